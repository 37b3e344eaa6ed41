import pytest

from rams.stops.derivation import derive
from rams.stops.witnesses import differing_moments
from tests.rams.stops.reports import said, spans, told

CASES = {
    "the earliest A and the latest D": ([("T1", 10, 600), ("A1", 0, 590)], [(0, 600)]),
    "starts 2 minutes apart": ([("A1", 0, 30), ("T1", 120, 300)], [(0, 300)]),
    "starts further apart": ([("A1", 0, 30), ("T1", 121, 300)], [(0, 30), (121, 300)]),
    "one source's close stops": ([("A1", 0, 30), ("A1", 40, 60)], [(0, 30), (40, 60)]),
    "one source's overlapping stops": ([("F1", 0, 600), ("F1", 60, 90)], [(0, 600), (60, 90)]),
    "the greater overlap wins, and does not chain": (
        [("A1", 0, 600), ("A1", 700, 1500), ("T1", 500, 1000)],
        [(0, 600), (500, 1500)],
    ),
    "two entries inside another source's stop": (
        [("A1", 10, 300), ("A1", 400, 590), ("T1", 0, 600)],
        [(0, 600)],
    ),
    "nested alarms that two sources report": (
        [("A1", 1, 600), ("A1", 100, 200), ("F1", 0, 601), ("F1", 101, 201)],
        [(0, 601), (100, 201)],
    ),
    "an open stop ends at a later D": ([("T1", 50, None), ("A1", 0, 600)], [(0, 600)]),
    "but not at an earlier one": ([("T1", 50, None), ("A1", 0, 50)], [(0, 50), (50, None)]),
    "nor at its own source's": ([("F1", 0, None), ("F1", 50, 60)], [(0, None), (50, 60)]),
    "nor at a faulty cycle": ([("T1", 0, None), ("P1", 50, 50)], [(0, None)]),
    "a faulty cycle moves no time": ([("P1", 0, 0), ("A1", 60, 600)], [(60, 600)]),
    "the slower of two people": ([("T1", 0, 600), ("T2", 20, 630)], [(0, 600)]),
    "a person's entry inside another's": ([("T1", 0, 600), ("P1", 20, 580)], [(0, 600)]),
    "two people far apart at the end": ([("T1", 0, 600), ("T2", 20, 721)], [(0, 721)]),
}


@pytest.mark.parametrize(("reports", "expected"), CASES.values(), ids=CASES)
def test_matching(reports, expected):
    assert spans(*reports) == expected


def only(observations, names="abcd"):
    (stop,) = derive(observations)
    return [stop.facts[name] for name in names]


def test_b_and_c_are_the_peoples_earliest_or_else_the_control_systems():
    moments = [("arrival", "A1", 50), ("arrival", "T1", 90), ("arrival", "T2", 80)]
    observations = [*told("A1", 0, 600), said("repair", "A1", 200)]
    assert only(observations + [said(*one) for one in moments]) == [0, 80, 200, 600]


def test_faulty_cycles_are_the_greatest_count():
    observations = told("T1", 0, 600) + told("F1", 0, 600, faulty_cycles=3) + told("A1", 0, 600)
    assert only(observations, ["faulty_cycles"]) == [3]


@pytest.mark.parametrize(("opener", "closer"), [("T1", "A1"), ("A1", "T1"), ("T1", "T2")])
def test_a_lone_restart_outranks_the_end_of_a_report_inside_the_stop(opener, closer):
    observations = [said("stop", opener, 0), said("restart", closer, 1800)]
    assert only(observations + told("F1", 300, 600), "ad") == [0, 1800]


@pytest.mark.parametrize("source", ["T1", "A1"])
def test_a_restart_is_not_for_an_old_stop_that_another_source_ended(source):
    observations = [said("stop", source, 0), *told("F1", 5, 600), said("stop", source, 3000)]
    stops = derive([*observations, said("restart", source, 3600)])
    assert [(one.facts["a"], one.facts["d"]) for one in stops] == [(0, 600), (3000, 3600)]


@pytest.mark.parametrize(("end", "differing"), [(720, ""), (721, "d")])
def test_sources_differ_by_over_two_minutes(end, differing):
    (stop,) = derive(told("T1", 0, 600) + told("A1", 0, end))
    assert differing_moments(stop.observations, stop.facts) == differing


def corrected(observations, **values):
    return [*observations, said("correction", "P9", 9999, observations, **values)]


def test_a_lone_restart_ends_a_stop_of_its_own_second_unless_an_earlier_one_is_meant():
    taps = [said("stop", "T1", 600), said("restart", "T2", 600)]
    assert only(taps, "ad") == [600, 600]
    for earlier in (told("T1", 0, 600), told("T1", 0, 590), told("F1", 0, 600)):
        assert derive(earlier + taps)[-1].facts["d"] is None


@pytest.mark.parametrize(
    ("values", "expected"), [({"a": 0}, [0, 600, 600, 600]), ({"d": 900}, [600, 600, 600, 900])]
)
def test_a_stop_of_no_length_can_be_corrected_to_have_one(values, expected):
    assert only(corrected(told("P1", 600, 600, b=600, c=600), **values)) == expected


@pytest.mark.parametrize("c", [30, None])
def test_correcting_c_of_a_stop_that_was_cleared_at_once_changes_only_c(c):
    taps = [said("stop", "T1", 0), said("restart", "T1", 60, at_once=True)]
    assert only(corrected(taps, c=c)) == [0, 0, c, 60]


@pytest.mark.parametrize(
    ("values", "moved"), [({"a": 2900}, (2900, 4000)), ({"d": 4400}, (3100, 4400))]
)
def test_an_end_that_is_moved_into_a_neighbour_does_not_erase_it(values, moved):
    neighbours = told("A1", 0, 3000) + told("A1", 4300, 9000)
    stops = derive(neighbours + corrected(told("P1", 3100, 4000), **values))
    assert [(one.facts["a"], one.facts["d"]) for one in stops] == [(0, 3000), moved, (4300, 9000)]
    assert any(one.overlaps for one in stops)


def test_a_correction_keeps_the_other_corrected_ends_of_both_reports():
    first, second = told("P1", 0, 900), told("P2", 100, 1000)
    both = corrected(first, d=600) + corrected(second, a=50)
    assert only(both, "ad") == [50, 600]
    assert only([*both, said("correction", "P1", 9999, first + second, a=40)], "ad") == [40, 600]


def test_a_correction_whose_stop_was_undone_overrules_no_restart():
    _undone, *rest = corrected([said("stop", "T1", 0), said("restart", "T2", 600)], d=300)
    assert only([*rest, said("stop", "A1", 5)], "ad") == [5, 600]
