import json
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from acceptance.errors import DomainError, ForbiddenError
from acceptance.models import AcceptanceTest, AuditEntry
from incidents.tablet import follow_up, pairing, readiness
from incidents.tablet.models import Tablet
from tests.cast import make_cast
from tests.incidents.tablet.devices import incidents, stored

TOKEN = "t" * 40


def test_a_code_works_once_however_it_is_typed_and_survives_a_lost_reply(cast):
    code, place = pairing.offer_pairing(cast.user, "Aisle 1"), cast.installation.pk
    assert pairing.paired_tablet(place, code.replace("-", "")) is None
    tablet = pairing.pair(place, code.lower().replace("-", " "), TOKEN)
    assert pairing.pair(place, code, TOKEN) == tablet
    with pytest.raises(DomainError):
        pairing.pair(place, code, "u" * 40)


def test_a_code_expires_and_only_a_signatory_makes_one(cast):
    code = pairing.offer_pairing(cast.user, "Aisle 1")
    Tablet.objects.update(created_at=timezone.now() - timedelta(minutes=16))
    with pytest.raises(DomainError):
        pairing.pair(cast.installation.pk, code, TOKEN)
    with pytest.raises(ForbiddenError):
        pairing.offer_pairing(cast.operator, "Aisle 2")


def test_a_token_logs_for_its_own_side_and_installation_until_it_is_revoked(cast, one):
    strangers = make_cast("example.org").start_test()
    foreign = one.tap("stopped") | {"test": str(strangers.pk)}
    theirs = one.tap("stopped") | {"party": "supplier"}
    assert [answer["stored"] for answer in one.send(foreign, theirs)] == [False, False]
    with pytest.raises(ForbiddenError):
        pairing.revoke(cast.supplier, one.row)
    pairing.revoke(cast.user, one.row)
    assert one.post("taps", taps=[one.tap("stopped")]).status_code == 401


def test_a_members_sign_in_does_instead_but_only_with_json(cast, test, one, client_of):
    body = json.dumps({"device": one.id, "taps": [one.tap("stopped")]})
    address = f"/floor/{cast.installation.pk}/taps/"
    assert client_of(cast.observer).post(address, body, "application/json").status_code == 401
    assert client_of(cast.operator).post(address, body, "text/plain").status_code == 400
    assert client_of(cast.operator).post(address, body, "application/json").status_code == 200
    assert incidents(test) == ["09:00 - - -"]


def test_a_freeze_waits_for_each_tablet_to_report_or_be_waived(cast, test, one, two):
    Tablet.objects.update(paired_at=test.period[0])
    cast.close(test)
    assert len(readiness.obstacles(test)) == 2
    one.board(waiting=3)
    assert "3 entries to send" in readiness.obstacles(test)[0]
    one.board()
    readiness.waive(cast.supplier, test, two.row, "It was run over.")
    assert [row["state"] for row in readiness.tablets_record(test)] == ["reported", "waived"]
    assert readiness.obstacles(test) == []


def test_a_late_tap_is_shown_to_both_and_changes_nothing_until_a_reopening(
    cast, test, one, client_of
):
    AcceptanceTest.objects.update(state="frozen")
    trail = AuditEntry.objects.count()
    late = one.log("faulty_cycle")
    assert (incidents(test), AuditEntry.objects.count()) == ([], trail)
    for actor in (cast.user, cast.supplier):
        assert "Received late" in client_of(actor).get(f"/tests/{test.pk}/taps/").text
    AcceptanceTest.objects.update(state="in_review")
    client_of(cast.operator).post(f"/tests/{test.pk}/taps/{late['id']}/", {"retry": ""})
    assert len(incidents(test)) == 1


def test_setting_a_tap_aside_needs_its_own_side_and_a_reason(cast, test, one):
    held = stored(one.log("running"))
    with pytest.raises(ForbiddenError):
        follow_up.set_aside(cast.supplier, held, "No")
    with pytest.raises(DomainError):
        follow_up.set_aside(cast.operator, held, " ")
    follow_up.set_aside(cast.operator, held, "Wrong machine")
    assert AuditEntry.objects.last().after["reason"] == "Wrong machine"
    assert follow_up.taps_to_check(test) == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_saved_queue_is_imported_once(cast, test, one, client_of, encoding):
    sent = one.log("faulty_cycle", "08:00")
    queue = {"format": "quitus-queue/1", "installation": str(cast.installation.pk)}
    queue |= {"tablet": str(one.row.pk), "device": one.id, "taps": [sent, one.tap("stopped")]}
    for _ in range(2):
        file = SimpleUploadedFile("queue.json", json.dumps(queue).encode(encoding))
        client_of(cast.operator).post(f"/tests/{test.pk}/taps/", {"file": file})
    assert incidents(test) == ["08:00 08:00 08:00 08:00", "09:00 - - -"]
    with pytest.raises(DomainError, match="damaged"):
        follow_up.import_queue(cast.operator, json.dumps(queue).encode()[:-9])
