"""The board with the device's own taps laid over it. Times are in seconds."""

import pytest

pytestmark = pytest.mark.browser


def row(name, kind, second=0, state="shown", party="user", machine=1, **values):
    tap = {"id": name, "test": "test", "party": party, "kind": kind, "machine": machine}
    return {"state": state, "tap": {**tap, "stamp": {"device_ms": second * 1000}, "values": values}}


def undo(target):
    return row(f"undo {target}", "undo", state="waiting", target=target)


def stop(name, *reports, a=100, d=None):
    known = {"reports": reports} if reports else {}
    return {"id": name, "machine": 1, "a": a * 1000, "b": None, "c": None, "d": d, **known}


def picture(tablet, rows, incidents=(), periods=(), attention=(), party="user"):
    test = {
        "id": "test",
        "machines": [],
        "twins": [],
        "incidents": incidents,
        "periods": [*periods],
    }
    board = {"test": test, "attention": [*attention], "tablet": {"party": "user"}}
    script = "async (given) => (await import('/static/floor/picture.js')).pictureOf(...given)"
    return tablet.run(script, [board, rows, party])


def undone(seen):
    return [entry["id"] for entry in seen["entries"] if entry["isUndone"]]


@pytest.mark.parametrize("state", ["waiting", "shown"])
def test_an_undone_stop_takes_its_later_moments_with_it(tablet, state):
    kinds = {"b": "arrived", "c": "repairing", "d": "running"}
    later = [row(name, kind, 110, "waiting", incident="a") for name, kind in kinds.items()]
    held = {"id": "held", "machine": 1, "at": 110_000, "values": {"incident": "a"}}
    rows = [row("a", "stopped", 100, state), *later, undo("a")]
    seen = picture(tablet, rows, [stop("a")] if state == "shown" else [], attention=[held])
    assert (seen["incidents"], seen["attention"], undone(seen)) == ([], [], ["a", "b", "c", "d"])


@pytest.mark.parametrize("name", ["mine", "theirs"])
def test_an_undone_stop_stays_if_another_tablet_has_reported_it(tablet, name):
    arrived = row("b", "arrived", 110, "waiting", incident="mine")
    rows = [row("mine", "stopped", 100), arrived, undo("mine")]
    seen = picture(tablet, rows, [stop(name, "theirs", "mine")])
    assert [(one["b"], one["d"]) for one in seen["incidents"]] == [(110_000, None)]
    assert undone(seen) == ["mine"]


def test_a_correction_moves_the_shared_stop_and_opens_no_other(tablet):
    def starts(ago_s, incidents):
        earlier = row("earlier", "correct", state="waiting", target="mine", ago_s=ago_s)
        seen = picture(tablet, [row("mine", "stopped", 130), earlier], incidents)
        return [one["a"] / 1000 for one in seen["incidents"]]

    assert starts(60, [stop("theirs", "theirs", "mine")]) == [70]
    assert starts(10, [stop("theirs", "theirs", "mine")]) == [100]
    assert starts(10, [stop("mine")]) == [120]  # a board of release 0.1
    assert starts(60, []) == []  # too old for the board to list


def test_the_second_tablet_can_describe_the_shared_stop(tablet):
    typed = row("text", "details", state="waiting", incident="mine", symptom="Jam")
    seen = picture(tablet, [row("mine", "stopped"), typed], [stop("theirs", "theirs", "mine")])
    assert [one["symptom"] for one in seen["incidents"]] == ["Jam"]


def test_each_side_revises_its_own_taps_and_the_user_sees_no_proposal(tablet):
    rows = [row(side, "stopped", state="waiting", party=side) for side in ("user", "supplier")]
    for party, stops in (("user", ["user"]), ("supplier", ["user", "supplier"])):
        seen = picture(tablet, rows, party=party)
        assert [one["id"] for one in seen["incidents"]] == stops
        assert [one["id"] for one in seen["entries"]] == [party]


def test_the_end_of_a_shift_takes_its_pauses_and_an_undo_gives_them_back(tablet):
    shift = {"kind": "shift", "machine": None, "start": 0}
    pause = {"kind": "pause", "machine": 1, "start": 5000}
    end = row("end", "shift_end", 9, machine=None, since=0, pauses=[pause])
    waiting = {**end, "state": "waiting"}
    assert picture(tablet, [waiting], periods=[shift, pause])["periods"] == []
    assert picture(tablet, [waiting, undo("end")], [], [shift, pause])["periods"] == [shift, pause]
    assert picture(tablet, [end, undo("end")])["periods"] == [shift, pause]
    start = row("start", "shift_start", machine=None)
    assert shift not in picture(tablet, [start, end, undo("end"), undo("start")])["periods"]
