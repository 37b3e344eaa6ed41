"""A round trip is given as the milliseconds there and back, or as None if it is lost."""

import pytest

pytestmark = pytest.mark.browser

QUICK, SLOW = [(10, 10)] * 3, [(300, 100)] * 3  # the slow ones put the offset 100 ms too high


def measure(tablet, trips):
    """Measure as the link does, given the last measurement. Gives the offset and its error."""
    script = "async (trips) => (window.sync = await clock.measure(overTrips(trips), window.sync))"
    sync = tablet.run(script, [trip and list(trip) for trip in trips])
    return sync["offset_ms"], sync["error_ms"]


@pytest.mark.parametrize("place", range(3))
def test_the_quickest_of_three_round_trips_counts(tablet, place):
    trips = [(900, 100), (20, 400)]
    trips.insert(place, (30, 10))
    tablet.run("time.wall -= 60_000")
    assert measure(tablet, [*trips, (1, 1)]) == (60_010, 20)
    assert tablet.run("clock.trueTime(clock.stamp(), sync) - time.server") == 10


def test_one_round_trip_is_enough_but_two_lost_at_the_start_end_the_attempt(tablet):
    assert measure(tablet, [None, (10, 10), None]) == (0, 10)
    assert measure(tablet, [(5, 5), None, None]) == (0, 5)
    script = "clock.measure(overTrips([null, null, [1, 1]])).catch((error) => error.message)"
    assert tablet.run(script) == "Lost"


def test_without_a_measurement_the_device_s_own_time_counts(tablet):
    assert tablet.run("clock.trueTime(clock.stamp()) - time.wall") == 0
    assert not tablet.run("clock.isFresh(undefined)")


def test_a_measurement_is_fresh_for_thirty_seconds(tablet):
    tablet.run("time.wall += 3_600_000")
    measure(tablet, [(0, 0)] * 3)
    tablet.run("time.pass(29_999)")
    assert tablet.run("clock.isFresh(sync)")
    tablet.run("time.pass(1)")
    assert not tablet.run("clock.isFresh(sync)")


def test_a_good_measurement_outlasts_a_worse_one_until_drift_has_worn_it_out(tablet):
    measure(tablet, QUICK)
    tablet.run("time.pass(600_000)")
    assert measure(tablet, SLOW) == (0, 10 + 61)  # 0.1 ms a second, rounded up
    tablet.run("time.pass(1_800_000)")
    assert measure(tablet, SLOW) == (100, 200)


def test_a_good_measurement_is_dropped_when_the_server_contradicts_it(tablet):
    measure(tablet, QUICK)
    tablet.run("time.server += 1000")
    assert measure(tablet, SLOW) == (1100, 200)


@pytest.mark.parametrize("jump", [500, -3_600_000])
def test_a_jump_of_the_clock_shows_in_the_stamp_and_voids_the_measurement(tablet, jump):
    measure(tablet, QUICK)
    before = tablet.run("clock.stamp()")
    tablet.run("(jump) => { time.pass(1000); time.wall += jump }", jump)
    assert tablet.run("clock.stamp()") == {
        "device_ms": before["device_ms"] + 1000 + jump,
        "skew_ms": before["skew_ms"] + jump,
        "run": before["run"],
    }
    assert not tablet.run("clock.isFresh(sync)")
    assert measure(tablet, SLOW) == (100 - jump, 200)


def test_a_sleep_that_stops_the_monotonic_clock_voids_the_measurement(tablet):
    measure(tablet, QUICK)
    tablet.run("time.wall += 5000; time.server += 5000")
    assert not tablet.run("clock.isFresh(sync)")
    assert measure(tablet, SLOW) == (100, 200)


def test_a_measurement_from_before_a_reload_is_not_trusted(tablet):
    measure(tablet, QUICK)
    tablet.run("queue.keep('sync', sync)")
    tablet.reload()
    tablet.run("window.sync = queue.kept.sync")
    assert not tablet.run("clock.isFresh(sync)")
    assert measure(tablet, SLOW) == (100, 200)
