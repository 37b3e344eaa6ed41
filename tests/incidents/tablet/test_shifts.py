import random

import pytest

from incidents.models import CycleCount, Period
from incidents.record import core_record
from incidents.services.protocol import change_entry
from incidents.tablet.models import UNSETTLED, Tap
from tests.cast import at
from tests.incidents.stops.witnesses import take_all
from tests.incidents.tablet.devices import Device, periods, stored

DAY = [
    ("shift_start", "08:00"),
    ("pause_start", "12:00"),
    ("pause_end", "12:30"),
    ("shift_end", "16:00"),
]


def day_of(device, day=2):
    return [device.tap(kind, clock, day, None) for kind, clock in DAY]


@pytest.mark.parametrize("seed", range(8))
def test_two_days_come_out_the_same_in_any_order_of_arrival(cast, test, one, seed):
    taps = [*day_of(one), *day_of(one, 3)]
    random.Random(seed).shuffle(taps)
    for tap in taps:
        one.send(tap)
    assert periods(test) == ["shift 08:00 16:00", "pause 12:00 12:30"] * 2
    assert not Tap.objects.filter(status__in=UNSETTLED).exists()


def test_of_two_tablets_the_earlier_touch_counts(test, one, two):
    one.send(*day_of(one))
    two.send(two.tap("shift_start", "07:58", 2, None), two.tap("shift_end", "16:03", 2, None))
    assert periods(test) == ["shift 07:58 16:00", "pause 12:00 12:30"]
    assert not Tap.objects.filter(status__in=UNSETTLED).exists()


def test_the_end_of_a_shift_ends_its_pause_and_can_be_undone(test, one):
    start, pause, _, end = day_of(one)
    one.send(start, pause, end)
    assert periods(test) == ["shift 08:00 16:00", "pause 12:00 16:00"]
    one.log("undo", target=end)
    assert periods(test) == ["shift 08:00 -", "pause 12:00 -"]


def test_an_undone_end_of_shift_gives_back_only_the_pauses_that_it_ended(test, one):
    start, pause, resume, end = day_of(one)
    one.send(start, pause, resume, one.tap("pause_start", "15:00", machine=1), end)
    assert periods(test)[1:] == ["pause 12:00 12:30", "pause 15:00 16:00"]
    one.log("undo", target=end)
    assert periods(test) == ["shift 08:00 -", "pause 12:00 12:30", "pause 15:00 -"]


def test_an_undone_end_of_shift_gives_a_shortened_pause_its_end_again(test, one, two):
    one.send(*day_of(one)[:3])
    slip = two.log("shift_end", "12:10", machine=None)
    assert periods(test) == ["shift 08:00 12:10", "pause 12:00 12:10"]
    two.log("undo", target=slip, machine=None)
    assert periods(test) == ["shift 08:00 -", "pause 12:00 12:30"]
    assert not Tap.objects.filter(status__in=UNSETTLED).exists()


def test_an_undone_end_of_shift_leaves_a_pause_that_someone_has_corrected(cast, test, one):
    start, pause, _, end = day_of(one)
    one.send(start, pause, end)
    typed = Period.objects.get(kind="pause")
    change_entry(cast.operator, typed, {"end": at("12:45")}, typed.version, "Forgotten")
    one.log("undo", target=end)
    assert periods(test) == ["shift 08:00 -", "pause 12:00 12:45"]


def test_a_suppliers_undone_end_of_shift_leaves_no_proposal_for_the_pause(cast, test, one):
    one.send(*day_of(one)[:2])
    theirs = Device(cast.supplier, test)
    end = theirs.log("shift_end", "16:00", machine=None)
    assert test.proposals.filter(status="waiting").count() == 2
    theirs.log("undo", target=end)
    assert not test.proposals.filter(status="waiting").exists()


@pytest.mark.parametrize("scope", [None, 1])
def test_a_moved_end_of_shift_takes_its_pause_along(test, one, scope):
    start, _, _, end = day_of(one)
    one.send(start, one.tap("pause_start", "12:00", machine=scope), end)
    for ago_s, clock in ((600, "15:50"), (120, "15:58")):
        one.log("correct", target=end, ago_s=ago_s)
        assert periods(test) == [f"shift 08:00 {clock}", f"pause 12:00 {clock}"]
    one.log("undo", target=end)
    assert periods(test) == ["shift 08:00 -", "pause 12:00 -"]


def test_a_suppliers_end_of_shift_ends_a_pause_that_it_has_only_proposed(cast, test):
    theirs = Device(cast.supplier, test)
    start, pause, _, end = day_of(theirs)
    theirs.send(start, pause, end)
    theirs.log("correct", target=end, ago_s=600)
    take_all(cast.user, test)
    assert periods(test) == ["shift 08:00 15:50", "pause 12:00 15:50"]


def test_a_suppliers_shift_is_one_proposal(cast, test):
    theirs = Device(cast.supplier, test)
    theirs.send(*day_of(theirs))
    assert periods(test) == []
    assert [sorted(one.values) for one in test.proposals.all()] == [
        ["end", "kind", "machine", "start"]
    ] * 2


def test_counter_readings_count_and_a_mistyped_one_is_mended(test, one):
    one.log("reading", "08:00", value=1000)
    slip = one.log("reading", "16:00", value=119)
    assert "backwards" in stored(slip).reason
    one.log("correct", target=slip, value=1190)
    assert CycleCount.objects.count() == 2
    assert core_record(test)["machines"][0]["correct_cycles"] == 190
