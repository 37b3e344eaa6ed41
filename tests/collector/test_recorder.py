from itertools import permutations

import pytest

from collector import counters
from collector.errors import CollectorError
from collector.recorder import Recorder
from collector.spool import Spool, micros
from tests.collector.spools import at, events, problems, stops


@pytest.fixture
def spool():
    return Spool()


@pytest.fixture
def recorder(spool):
    return Recorder(spool, "plc")


def test_a_went_ends_its_own_came_also_across_a_restart(tmp_path):
    first = Spool(tmp_path / "spool")
    Recorder(first, "plc").came("M1", "E1", at(0))
    Recorder(first, "plc").came("M1", "E2", at(5))
    first.close()
    spool = Spool(tmp_path / "spool")
    Recorder(spool, "renamed").went("M1", "E1", at(9))
    assert stops(spool) == [("M1", "E1", 0, 9), ("M1", "E2", 5, None)]
    assert [one.code for one in Recorder(spool, "plc").standing()] == ["E2"]


@pytest.mark.parametrize("order", list(permutations(range(4))))
def test_order_and_repeats_change_no_stop(spool, recorder, order):
    for second in order * 2:
        if second % 2:
            recorder.went("M1", "E1", at(second))
        else:
            recorder.came("M1", "E1", at(second))
    assert stops(spool) == [("M1", "E1", 0, 1), ("M1", "E1", 2, 3)]
    assert recorder.standing() == []


def test_a_state_that_is_told_again_with_new_times_is_one_stop(spool, recorder):
    recorder.went("M1", "E1", at(0))
    for second in (1, 2, 3):
        recorder.came("M1", "E1", at(second))
    for second in (4, 5):
        recorder.went("M1", "E1", at(second))
    assert stops(spool) == [("M1", "E1", 1, 4)]
    assert len(events(spool)) == 2


def test_ids_come_from_the_content(spool, recorder):
    other = Spool()
    Recorder(other, "other").came("M2", "E1", at(0))
    Recorder(other, "other").came("M1", "E1", at(0))
    recorder.came("M1", "E1", at(0))
    assert events(spool)[0] == events(other)[1] != events(other)[0]


def test_a_went_before_its_came_is_shown(spool, recorder):
    recorder.came("M1", "E1", at(10))
    recorder.went("M1", "E1", at(8))
    assert stops(spool) == [("M1", "E1", 10, None)]
    assert [kind for kind, _ in problems(spool)] == ["clock"]


def test_a_new_code_ends_the_one_before(spool, recorder):
    recorder.came("M1", "bit", at(0))
    for second, code in enumerate(["", "7", "7", "8", ""]):
        recorder.shows("M1", code, at(second))
    assert stops(spool) == [("M1", "7", 1, 3), ("M1", "8", 3, 4), ("M1", "bit", 0, None)]


def test_a_counter_is_logged_now_and_then_and_around_a_reset(spool, recorder):
    for second, value in [(0, 100), (1, 101), (2, 102), (1, 101), (3, 1), (4, 2), (5, 3)]:
        recorder.counter("M1", value, at(second))
    counters.log_due(spool, micros(at(2)))
    assert len(events(spool)) == 3
    counters.log_due(spool, micros(at(3)))
    logged = [(event["kind"], event["value"]) for event in events(spool)]
    assert logged == [("reading", 100), ("reading", 102), ("restart", 1), ("reading", 3)]


def test_a_clock_that_is_off_is_reported(spool, recorder):
    recorder.clock(4)
    assert problems(spool) == []
    recorder.clock(-3600)
    assert "-3600 s" in problems(spool)[0][1]


def test_a_failed_block_stores_nothing(spool, recorder):
    def fail():
        with recorder.together():
            recorder.came("M1", "E1", at(0))
            raise OSError

    with pytest.raises(OSError):  # noqa: PT011
        fail()
    assert (events(spool), recorder.standing()) == ([], [])


def test_two_collectors_cannot_share_a_spool(tmp_path):
    first = Spool(tmp_path / "spool")
    with pytest.raises(CollectorError, match="Another collector"):
        Spool(tmp_path / "spool")
    first.close()
