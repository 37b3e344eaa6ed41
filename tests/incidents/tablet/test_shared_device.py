"""Two people on one device, as the server sees them. test_hand_over.py has the screen."""

import json

import pytest
from django.contrib.sessions.models import Session
from django.test import Client

from incidents.tablet import follow_up, readiness
from incidents.tablet.models import Tablet
from incidents.tablet.sign_ins import COOKIE
from tests.cast import PASSWORD
from tests.incidents.tablet.devices import incidents, stored


def post(client, device, route, *, paired=True, **body):
    headers = {"Authorization": f"Bearer {device.token}"} if paired else {}
    address = f"/floor/{device.test.installation_id}/{route}/"
    body = {"device": device.id, "test": str(device.test.pk), **body}
    return client.post(address, body, "application/json", headers=headers).json()


def technicians(device):
    return device.tap("stopped", "10:00", machine=1) | {"party": "supplier", "by": "Tom"}


def test_a_member_of_the_other_side_goes_before_the_pairing(cast, one, client_of):
    client = client_of(cast.reviewer)
    post(client, one, "taps", taps=[technicians(one)])
    board = post(client, one, "board")
    assert (board["person"], board["tablet"]["party"]) == ("Supplier Reviewer", "supplier")
    assert board["paired"]["tablet"]["name"] == "Aisle 1"
    assert [len(seen["test"]["incidents"]) for seen in (board, board["paired"])] == [1, 0]


@pytest.mark.parametrize("member", ["reviewer", "operator", "observer"])
def test_waiting_taps_keep_their_name_and_side_whoever_signs_in(cast, test, one, client_of, member):
    named, nameless = one.tap("stopped") | {"by": "Olga"}, one.tap("arrived", "09:05")
    taps = [named, technicians(one), nameless]
    answers = post(client_of(getattr(cast, member)), one, "taps", taps=taps)["taps"]
    assert [answer["stored"] for answer in answers] == [True, member == "reviewer", True]
    assert [stored(tap).logged_by for tap in (named, nameless)] == ["Olga (Aisle 1)", "Aisle 1"]
    assert incidents(test) == ["09:00 09:05 - -"]
    assert test.proposals.count() == (member == "reviewer")


def test_a_browser_is_called_by_the_name_of_its_present_member(cast, one, client_of):
    for member in (cast.operator, cast.user):
        board = post(client_of(member), one, "board", paired=False)
        assert (board["tablet"]["name"], board["paired"]) == (member.name, None)


def test_the_other_sides_tap_leaves_the_device_once_that_side_has_imported_it(cast, one):
    tap = technicians(one)
    assert not one.send(tap)[0]["stored"]
    queue = {"format": "quitus-queue/1", "installation": str(cast.installation.pk)}
    queue |= {"tablet": str(one.row.pk), "device": one.id, "taps": [tap]}
    follow_up.import_queue(cast.reviewer, json.dumps(queue).encode())
    assert one.send(tap)[0]["stored"]
    assert stored(tap).status == "proposed"


def test_a_tablet_reports_for_a_member_who_has_signed_out(cast, test, one, client_of):
    post(client_of(cast.reviewer), one, "taps", taps=[technicians(one)], waiting=1)
    Tablet.objects.filter(pk=one.row.pk).update(paired_at=test.period[0])
    cast.close(test)
    assert len(readiness.obstacles(test)) == 2
    one.board()
    assert readiness.obstacles(test) == []


def test_the_cookie_follows_sign_ins_and_sign_outs_but_not_an_expiry(cast, one):
    client = Client()

    def sign_in(name):
        client.post("/sign-in/", {"username": f"{name}@example.com", "password": PASSWORD})
        held = client.cookies[COOKIE].value
        assert post(client, one, "board")["sign_in"] == held
        return held

    first, second = sign_in("user.operator"), sign_in("supplier.reviewer")
    assert first != second
    Session.objects.all().delete()
    assert (post(client, one, "board")["sign_in"], client.cookies[COOKIE].value) == (None, second)
    third = sign_in("user.operator")
    client.post("/sign-out/")
    assert client.cookies[COOKIE].value == f"{third}.ended"


def test_the_screen_signs_out_only_the_sign_in_that_was_left(cast, one, client_of):
    client = client_of(cast.reviewer)
    post(client, one, "sign-out", sign_in="an earlier one")
    present = post(client, one, "board")["sign_in"]
    assert present
    assert "sign_in" in post(client, one, "sign-out")["error"]
    post(client, one, "sign-out", sign_in=present)
    assert post(client, one, "board")["person"] == ""
    assert client.cookies[COOKIE].value == f"{present}.ended"
