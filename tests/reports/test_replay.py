"""A record must follow from its history: in `quitus verify`, in copies, and at the freeze."""

import json
from copy import deepcopy
from datetime import time, timedelta
from unittest import mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from acceptance.errors import ConflictError, DomainError
from acceptance.services import lifecycle
from incidents.models import Incident, Period
from incidents.pattern import Shift
from incidents.services import shift_plans
from quitus.cli import main
from rams.replay.comparing import compare
from reports.export.record import whole_record
from reports.models import Report
from reports.services import freezing
from reports.services.differences import differences_in, digest_of, let_stand
from reports.verification.checking import verify, verify_file
from reports.verification.history import Receipt
from reports.verification.records import verify_record
from tests.cast import TECHNICAL, at
from tests.plants import small_plant
from tests.replaying import differences, said
from tests.reports.histories import chained
from tests.reports.records import pages_of
from tests.reports.scenes import settle, url
from tests.servers import ROOT

pytestmark = pytest.mark.one_database

KEPT = ROOT / "tests/releases/0.1/record.json"
RELEASED = json.loads(KEPT.read_bytes())
LATER = "2026-03-02T09:36:00+01:00"


def edited(path, value=..., record=RELEASED):
    """The record with a value at a path such as "incidents.0.d", or with nothing there."""
    record = part = deepcopy(record)
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        part = part[step]
    if value is ...:
        del part[last]
    else:
        part[last] = value
    return record


def checked(record, receipt=None):
    return verify_record(json.dumps(record).encode(), receipt)


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("incidents.2", ..., "Incident 3 SRM-1 is in the history, but not in the record."),
        ("incidents.0.id", "9", "Incident 9 is in the record, but not in the history."),
        ("incidents", RELEASED["incidents"][::-1], "not in the order"),
        ("incidents.0.d", LATER, "36:00+01:00 for “d”, but the history gives 2026-03-02 09:35:00+"),
        ("incidents.0.faulty_cycles", 0, "has 0 for “faulty_cycles”, but the history gives 1"),
        ("incidents.0.symptom", "Kicked", "“symptom”"),
        ("incidents.0.positions.user.t2", "user", "“positions.user”"),
        ("incidents.0.positions.supplier", ..., "“positions.supplier”"),
        ("incidents.0.by_catalogue", ["user"], "“by_catalogue”"),
        ("terms.availability", "0.9", "has 0.9 for “availability”, but the history gives 0.96"),
        ("terms.micro_stop_s", 600, "“micro_stop_s”"),
        ("rules", "quitus-rules/2", "“rules”"),
        ("machines.0.terms", {"availability": "0.9"}, "“terms.availability”"),
        ("machines.0.correction_factor", "0.9", "“correction_factor”"),
        ("machines.0.operating.0.1", "2026-03-02T18:00:00+01:00", "“operating”"),
        ("machines.0.pauses.0", ..., "“pauses”"),
        ("machines.0.correct_cycles", 9460, "“correct_cycles”"),
        ("machines.0.cycle_times_s", ["120"], "“cycle_times_s”"),
        ("protocol.periods.1", ..., "Shift or pause (pause"),
        ("protocol.cycle_counts.0.value", 9, "Cycle count"),
        ("test.ends_at", LATER, "“ends_at”"),
        ("test.starts_at", LATER, "“starts_at”"),
        ("test.own_keys", True, "“own_keys”"),
        ("report.decisions.0.decision", "rejected", "Decision: the record has"),
        ("supplier_version", {"proposals": []}, "The supplier’s version is in the record"),
        ("history", RELEASED["history"][:-1], "“revision”"),
        ("history", ..., "its history was removed"),
        ("protocol", ..., "cannot be compared"),
        ("history.6.after.d", LATER, "breaks at entry 7"),
    ],
    ids=lambda value: value if isinstance(value, str) and " " not in value else "",
)
def test_each_edit_of_a_released_record_is_named(path, value, words):
    found = checked(edited(path, value))
    assert found.status == "altered"
    assert words in " ".join(one.render() for each in found.checks.values() for one in each)


def test_the_record_of_release_0_1_is_checked_whole_and_its_report_but_for_form_1():
    assert (checked(RELEASED).status, checked(RELEASED).unchecked) == ("intact", [])
    report = verify(KEPT.with_name("report.pdf").read_bytes())
    assert [one.render()[:18] for one in report.unchecked] == ["The rows of Form 1"]


def test_the_command_takes_a_record(tmp_path, capsys):
    bare = {key: RELEASED[key] for key in ("format", "terms", "machines", "incidents")}
    for name, record, status, words in [
        ("r.json", RELEASED, 0, "Intact: this record follows from its history"),
        ("r.json", edited("incidents.2"), 1, "- Incident 3 SRM-1 is in the history"),
        ("r.json", bare, 1, "Not checked\n     - The record carries no history."),
        ("r.json", edited("terms"), 2, "cannot be evaluated"),
        ("r.json", [], 2, "not a Quitus report"),
        ("r.pdf", RELEASED, 2, "not a Quitus report"),
    ]:
        (tmp_path / name).write_text(json.dumps(record))
        assert main(["--language", "en", "verify", str(tmp_path / name)]) == status
        assert words in capsys.readouterr().out
    assert verify_file(KEPT.with_name("report.pdf").read_bytes(), "-").status == "signed"


def test_only_a_receipt_shows_a_record_whose_history_was_rewritten_with_it():
    test, entries = RELEASED["test"]["id"], RELEASED["history"]
    kept = [one for one in entries if one["label"] != "#3 SRM-1"]
    forged = edited("test.revision", len(kept), edited("incidents.2"))
    forged["history"] = chained(test, kept)
    assert checked(forged).status == "intact"
    assert "Only a receipt" in checked(forged).trust_note.render()
    early, late = (Receipt(test, n, {n: entries[n - 1]["hash"]}) for n in (30, 36))
    assert [checked(forged, one).status for one in (early, late)] == ["altered", "not_checked"]
    assert [checked(RELEASED, one).status for one in (early, late)] == ["intact", "intact"]


def test_a_copy_and_the_verify_page_name_a_deleted_incident(cast, client_of):
    client, content = client_of(cast.user), json.dumps(edited("incidents.2")).encode()
    for address, field in (("/copies/", "file"), ("/verify/", "report")):
        page = client.post(address, {field: SimpleUploadedFile("r.json", content)}, follow=True)
        assert "Altered: do not rely" in page.text
        assert "Incident 3 SRM-1 is in the history, but not in the record." in page.text


def test_a_plants_weights_and_buffers_are_those_that_were_agreed(cast):
    record = whole_record(small_plant(cast).with_stops())
    assert said(compare(record)) == []
    for key, value in (("weight", "0.01"), ("buffer_s", 9999)):
        (text,) = said(compare(edited(f"machines.0.{key}", value, record)))
        assert f"has {value} for “{key}”" in text


def test_a_running_shift_is_replayed_up_to_the_moment_of_export(cast):
    with mock.patch.object(timezone, "now", return_value=at("07:00")) as now:
        test = cast.start_test()
        draft = shift_plans.PlanDraft([Shift(range(5), (time(8), time(16)))])
        plan = shift_plans.propose_plan(cast.user, test, draft, 0)
        shift_plans.agree_plan(cast.supplier, test, plan.pk)
        now.return_value = at("10:17:03", 3)
        record = whole_record(test)
    found = compare(record)
    assert (said(found), len(record["machines"][0]["operating"])) == ([], 2)
    assert "still running" in found.unchecked[0].render()
    assert "“operating”" in said(compare(edited("machines.0.operating.0", ..., record)))[0]
    assert "Shift plan" in said(compare(edited("protocol.shift_plans", ..., record)))[0]


def test_an_early_end_is_checked_to_the_second_and_in_an_older_history_to_the_minute(cast):
    with mock.patch.object(timezone, "now", return_value=at("12:00:30")):
        test = cast.start_test()
        motion = lifecycle.make_motion(cast.user, test, "close_early", "Enough")
        lifecycle.agree_motion(cast.supplier, motion)
    record = whole_record(test)
    older = edited(f"history.{len(record['history']) - 1}.after.closed_at", ..., record)
    assert (said(compare(record)), compare(record).unchecked) == ([], [])
    assert "only to a minute" in compare(older).unchecked[0].render()
    for one, seconds, count in ((record, 1, 1), (older, 1, 0), (older, 61, 1)):
        end = (at("12:00:30") - timedelta(seconds=seconds)).isoformat()
        assert len(said(compare(edited("test.ends_at", end, one)))) == count


def test_a_later_edit_does_not_hide_a_change_to_the_database(cast, running):
    incident = cast.log_incident(running)
    Incident.objects.update(supplier_position=TECHNICAL)
    cast.state(cast.user, incident)
    (text,) = differences(running)
    assert "(#1 SRM-1) starts from" in text


def test_a_record_that_differs_is_frozen_only_if_both_sides_let_that_stand(
    cast, closed, client_of, django_capture_on_commit_callbacks, tmp_path
):
    Incident.objects.filter(number=1).update(symptom="By hand")
    proposal, user = settle(cast, closed), client_of(cast.user)
    page = user.post(url("freeze", closed), {"version": proposal.pk}, follow=True)
    assert page.redirect_chain == [(url("differences", closed), 302)]
    assert "Incident 1: the record has By hand for “symptom”" in page.text
    seen = page.context["form"]["shown"].value()
    sent = {"reason": "True", "shown": seen, "version": 0}
    assert user.post(url("differences", closed), sent).status_code == 302
    with pytest.raises(DomainError, match="does not follow from its history"):
        freezing.freeze(cast.user, closed)
    assert not Report.objects.exists()
    with pytest.raises(ConflictError):
        let_stand(cast.supplier, closed, "True", digest_of([]))
    let_stand(cast.supplier, closed, "True", seen)
    with django_capture_on_commit_callbacks(execute=True):
        freezing.freeze(cast.user, closed)
    report = Report.objects.get()
    findings = verify(bytes(report.pdf))
    assert findings.intact
    assert "with differences that the signatories let stand" in findings.headline.render()
    assert "the record has By hand" in pages_of(report.pdf, tmp_path)[0]
    assert checked(edited("incidents.0.symptom", "Other", report.record)).status == "altered"


def test_a_fault_of_the_replay_can_be_let_stand_but_only_for_these_facts(cast, closed):
    with mock.patch("rams.replay.comparing.replay", side_effect=KeyError("fault")):
        seen = digest_of(differences_in(whole_record(closed)))
        for actor in (cast.user, cast.supplier):
            assert "cannot be compared" in differences(closed)[0]
            let_stand(actor, closed, "A fault of Quitus", seen)
        assert differences(closed) == []
        Period.objects.filter(kind="pause").delete()
        assert "cannot be compared" in differences(closed)[0]
