"""What a plant's tablet is sent."""

import json

import pytest

from tests.incidents.tablet.devices import Device
from tests.plants import PENALTY, small_plant


@pytest.fixture
def test(cast):
    return small_plant(cast).with_stops()


def test_the_list_of_machines_is_sent_only_when_the_device_lacks_it(one):
    first = one.board(machines_digest="")["test"]
    assert [(m["number"], m["area"]) for m in first["machines"][1:3]] == [
        ("CV-2", "Goods in"),
        ("LIFT", "Goods out"),
    ]
    known = {"machines_digest": first["machines_digest"]}
    one.log("stopped", "14:00")
    again = one.board(**known)["test"]
    assert "machines" not in again
    assert again["incidents"][-1]["d"] is None
    one.log("reading", "15:00", machine=3, value=7)
    assert one.board(**known)["test"]["machines"][3]["reading"] == 7


def test_a_screen_of_release_0_1_still_gets_each_machine_with_its_restart(one):
    board = one.board()["test"]
    restarted = {m["number"]: m["restarted"] for m in board["machines"]}
    assert (restarted["SRM-1"], restarted["SRM-2"]) == (board["incidents"][0]["d"], None)


def test_no_amount_of_money_reaches_a_tablet(cast, test, one):
    for device in (one, Device(cast.supplier, test, "Service")):
        board = json.dumps(device.board())
        for secret in ("penalty", PENALTY["currency"], f'"{PENALTY["contract_value"]}'):
            assert secret not in board
