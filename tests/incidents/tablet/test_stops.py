import base64
import io
from itertools import permutations
from unittest import mock

import pytest
from django.utils import timezone
from PIL import Image

from acceptance.models import AuditEntry
from incidents.feed.events import Posted, post_events
from incidents.feed.tokens import actor_of, issue_token
from incidents.models import Attachment, Incident, Proposal
from incidents.tablet import settling
from incidents.tablet.models import Tap
from incidents.tablet.reading import milliseconds
from tests.cast import at
from tests.incidents.tablet.devices import Device, incidents, stored


def whole_stop(device):
    stop = device.tap("stopped", "09:00")
    moments = {"arrived": "09:05", "repairing": "09:10", "running": "09:30"}
    return [stop, *(device.tap(kind, clock, incident=stop) for kind, clock in moments.items())]


def test_four_taps_make_an_incident_and_a_resend_changes_nothing(test, one):
    taps = whole_stop(one)
    taps[0]["by"] = "Early shift"
    answers = one.send(*taps)
    assert [(one["id"], one["stored"]) for one in answers] == [(tap["id"], True) for tap in taps]
    trail = AuditEntry.objects.count()
    assert one.send(*taps, taps[0])[:4] == answers
    assert incidents(test) == ["09:00 09:05 09:10 09:30"]
    assert AuditEntry.objects.count() == trail
    incident = Incident.objects.get()
    assert (incident.logged_by, incident.via) == ("Early shift (Aisle 1)", "tablet")


def test_cleared_at_once_and_a_faulty_cycle(test, one):
    one.log("cleared", "09:02", incident=one.log("stopped", "09:00"))
    one.log("cleared", "10:00")
    one.log("faulty_cycle", "11:00")
    assert incidents(test) == [
        "09:00 09:00 09:00 09:02",
        "10:00 10:00 10:00 10:00",
        "11:00 11:00 11:00 11:00",
    ]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_three_tablets_that_never_heard_of_each_other_make_one_incident(cast, test, order):
    said = [("stopped", "09:00"), ("arrived", "09:05"), ("running", "09:30")]
    for place in order:
        Device(cast.user, test).log(*said[place])
    assert incidents(test) == ["09:00 09:05 - 09:30"]
    assert set(Tap.objects.values_list("status", flat=True)) == {"applied"}


def test_a_restart_moves_to_the_stop_that_it_really_ended(test, one, two):
    first = one.log("stopped", "08:00")
    two.log("running", "10:00", incident=first)
    one.send(one.tap("running", "08:10", incident=first), one.tap("stopped", "09:50"))
    assert incidents(test) == ["08:00 - - 08:10", "09:50 - - 10:00"]


def test_a_waiting_restart_moves_on_as_the_other_queue_comes_in(test, one, two):
    two.log("running", "10:00")
    first = one.tap("stopped", "08:00")
    one.send(first, waiting=2)
    assert incidents(test) == ["08:00 - - 10:00"]
    one.send(one.tap("running", "08:10", incident=first), one.tap("stopped", "09:50"))
    assert incidents(test) == ["08:00 - - 08:10", "09:50 - - 10:00"]


def test_a_waiting_restart_finds_a_stop_that_was_typed_in(cast, test, one):
    one.log("running", "09:30")
    assert one.board()["attention"][0]["status"] == "held"
    cast.log_incident(test, "09:00")
    one.board()
    assert incidents(test) == ["09:00 - - 09:30"]


def test_a_typed_time_is_not_overwritten_by_a_tap(cast, test, one):
    cast.log_incident(test, "09:00 09:05 09:10 09:30")
    assert stored(one.log("running", "09:29")).status == "repeated"
    assert stored(one.log("running", "09:31")).status == "repeated"
    assert incidents(test) == ["09:00 09:05 09:10 09:30"]


def test_one_stop_from_two_tablets_is_one_incident_that_both_can_find(test, one, two):
    first, second = one.log("stopped", "09:00"), two.log("stopped", "09:01")
    one.log("arrived", "09:06", incident=first)
    two.log("arrived", "09:05", incident=second)
    two.log("details", incident=second, symptom="Fork stuck")
    board = two.board()["test"]
    assert sorted(board["incidents"][0]["reports"]) == sorted([first["id"], second["id"]])
    assert board["twins"] == []
    two.log("running", "09:30", incident=second)
    assert incidents(test) == ["09:00 09:05 - 09:30"]
    assert Incident.standing(test).get().symptom == "Fork stuck"
    assert stored(two.log("merge", incident=first, other=second)).status == "repeated"


def test_a_late_report_finds_a_long_stop_behind_many_that_ended_sooner(test, one, two):
    stop = one.log("stopped", "09:00")
    one.log("running", "10:00", incident=stop)
    for minute in range(30, 38):
        one.log("faulty_cycle", f"09:{minute}")
    before = incidents(test)
    late = two.log("cleared", "09:10")
    assert (str(stored(late).entry_id), incidents(test)) == (stop["id"], before)


def test_reports_that_are_kept_apart_are_two_and_are_not_offered(test, one, two):
    first, second = one.log("stopped", "09:00"), two.log("stopped", "09:01")
    two.log("stopped", "09:01", machine=1)
    one.log("keep_apart", incident=first, other=second)
    assert one.board()["test"]["twins"] == []
    assert len(incidents(test)) == 3


def test_undo_puts_back_one_step_at_a_time(test, one):
    taps = whole_stop(one)
    one.send(*taps)
    one.log("undo", target=taps[3])
    assert incidents(test) == ["09:00 09:05 09:10 -"]
    one.send(*(one.tap("undo", target=tap) for tap in taps[2::-1]))
    assert incidents(test) == []
    assert Incident.objects.get().withdrawn_reason == "Undone on the tablet."


def test_a_slip_undone_before_it_is_sent_leaves_no_incident(one):
    slip = one.tap("stopped")
    one.send(slip, one.tap("undo", target=slip))
    assert not Incident.objects.exists()
    assert stored(slip).status == "undone"


def test_a_late_tap_moves_back_from_its_touch(test, one):
    stop = one.log("stopped", "09:10")
    one.log("correct", target=stop, ago_s=600)
    one.log("correct", target=stop, ago_s=300)
    end = one.log("running", "09:20", incident=stop)
    too_far = one.log("correct", target=end, ago_s=1800)
    assert incidents(test) == ["09:05 - - 09:20"]
    assert "lies before" in stored(too_far).reason


def test_a_refused_tap_is_kept_with_its_reason_blocks_nothing_and_can_be_mended(test, one):
    late = one.tap("stopped", "00:04", day=7)
    broken = one.tap("stopped") | {"stamp": None}
    answers = one.send(late, broken, "nonsense", one.tap("faulty_cycle", "11:00"), language="fr")
    assert [answer["stored"] for answer in answers] == [True, True, False, True]
    reasons = [tap["reason"] for tap in one.board()["attention"]]
    assert "essai" in reasons[0]
    assert "stamp" in reasons[1]
    one.send(one.tap("correct", target=late, ago_s=300), one.tap("undo", target=broken))
    assert incidents(test) == ["11:00 11:00 11:00 11:00", "23:59 - - -"]
    assert one.board()["attention"] == []


def test_a_fault_of_the_server_costs_no_other_tap(test, one):
    taps = [one.tap("reading", value=5), one.tap("stopped")]
    with mock.patch.dict(settling.HANDLERS, reading=mock.Mock(side_effect=KeyError)):
        one.send(*taps)
    assert [stored(tap).status for tap in taps] == ["refused", "applied"]


def test_texts_and_photos_follow_later_and_become_the_short_list(test, one):
    stop = one.log("stopped")
    one.log("details", incident=stop, cause_found="Dirty <lens>\0", category="sensor")
    picture = io.BytesIO()
    Image.new("RGB", (8, 8)).save(picture, "jpeg")
    photo = one.tap("photo", incident=stop) | {
        "photo": base64.b64encode(picture.getvalue()).decode()
    }
    one.send(photo)
    assert str(Attachment.objects.get().incident_id) == stop["id"]
    assert stored(photo).photo is None
    assert one.board()["words"]["causes"] == {
        "Dirty <lens>": {"category": "sensor", "component": ""}
    }


def test_a_suppliers_tablet_only_proposes_and_sees_its_own_proposals(cast, test, one):
    theirs = Device(cast.supplier, test)
    theirs.send(*whole_stop(theirs))
    assert incidents(test) == []
    assert sorted(Proposal.objects.get().values) == ["a", "b", "c", "d", "machine"]
    assert len(theirs.board()["test"]["incidents"]) == 1
    assert one.board()["test"]["incidents"] == []

    ours = one.log("stopped", "11:00")
    arrival = theirs.log("arrived", "11:05", incident=ours)
    assert stored(theirs.log("undo", target=ours)).status == "refused"
    theirs.log("undo", target=arrival)
    assert Proposal.objects.get(entry_id=ours["id"]).status == "retracted"
    assert incidents(test) == ["11:00 - - -"]


def test_b_and_c_are_added_at_a_chosen_time_to_a_stop_that_the_feed_has_ended(
    cast, test, one, monkeypatch
):
    feed = actor_of(issue_token(cast.user, "PLC", "operator")[1])
    told = [Posted("1", "stop", "SRM-1", at("09:00")), Posted("2", "restart", "SRM-1", at("09:30"))]
    post_events(feed, test, told)
    monkeypatch.setattr(timezone, "now", lambda: at("11:30"))
    (stop,) = one.board()["test"]["incidents"]
    assert stop["is_to_complete"]
    arrived = one.log("arrived", "11:00", incident=stop, at_ms=milliseconds(at("09:05")))
    one.log("repairing", "11:00", incident=stop, at_ms=milliseconds(at("09:10")))
    one.log("correct", "11:01", target=arrived, ago_s=120)
    one.log("details", "11:02", incident=stop, cause_found="Bent pallet")
    assert incidents(test) == ["09:00 09:03 09:10 09:30"]
    assert not one.board()["test"]["incidents"][0]["is_to_complete"]
