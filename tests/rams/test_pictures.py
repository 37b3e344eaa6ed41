"""What the charts are drawn from must add up to the figures of the result."""

import random
from fractions import Fraction

import pytest

from rams import lanes
from rams.breakdown import UNAGREED, breakdown, extents
from rams.course import course
from rams.days import WHOLE
from rams.evaluation import evaluate
from rams.intervals import intersect, total
from rams.lanes import plant_chronicle
from rams.pareto import phase_seconds, ranking, totals, weights
from rams.reading import parse_record
from tests.rams.oracle import random_record
from tests.rams.records import case, incident, machine, position, record


def followed(data):
    parsed = parse_record(data)
    return parsed, evaluate(parsed), breakdown(parsed)


@pytest.fixture(scope="module")
def samples():
    return [followed(random_record(random.Random(seed))) for seed in range(40)]


def test_a_second_has_an_owner_only_where_both_positions_give_it_the_same(samples):
    for _record, _result, detail in samples:
        for line in detail.timelines.values():
            by_user = [part for entry in line.entries for part in entry.user.segments]
            by_supplier = [part for entry in line.entries for part in entry.supplier.segments]
            for owner in ("user", "supplier", "excluded"):
                both = intersect(extents(by_user, owner), extents(by_supplier, owner))
                assert total(extents(line.joint, owner)) == total(both)
            held = extents(line.joint, "user", "supplier", "excluded", UNAGREED)
            assert total(held) + total(line.net) == total(line.counted)


def test_each_curve_ends_on_the_figure_of_the_result(samples):
    for parsed, result, detail in samples:
        curves = course(parsed, detail)["machines"]
        for one in result.machines:
            ends = (one.worst.supplier_availability, one.best.supplier_availability)
            if None not in ends:
                assert curves[one.id][-1][1:] == pytest.approx(tuple(map(float, ends)), abs=1e-6)


@pytest.mark.parametrize("name", ["parallel-observed", "series"])
def test_a_plants_curve_ends_on_the_figure_that_is_judged(name):
    data = case(name)
    data["terms"]["basis"] = "observed" if "observed" in name else "formula"
    parsed, result, detail = followed(data)
    judged = result.machines[0].worst_judgement.availability
    assert course(parsed, detail)["plant"][-1][1] == pytest.approx(float(judged), abs=1e-5)


def test_the_pareto_and_the_phases_of_a_dispute():
    _record, _result, detail = followed(case("dispute-decides"))
    assert weights(detail, "minutes") == {"1": [4200, 0, 0], "2": [0, 3000, 0]}
    assert weights(detail, "count") == {"1": [1, 0, 0], "2": [0, 1, 0]}
    phases = phase_seconds(detail.timelines["SRM-1"].joint)
    assert phases == {"t1": [0, 0, 0], "t2": [600, 600, 0], "t3": [3600, 2400, 0]}


def test_a_ranking_adds_up_the_small_groups_but_never_hides_a_single_one():
    groups = totals((name, [size, 0, 1]) for size, name in enumerate("abcd"))
    assert ranking(groups, most=2) == {
        "groups": [("d", [3, 0, 1]), ("c", [2, 0, 1])],
        "others": 2,
        "rest": [1, 0, 2],
    }
    assert ranking(groups, most=3)["others"] == 0


def test_the_timeline_leaves_out_the_nights():
    parsed, _result, detail = followed(case("dispute-decides"))
    whole = lanes.chronicle(parsed, detail)
    assert [column["start"] for column in whole["columns"]] == [0, 2000, 4000, 6000, 8000]
    first, second = whole["lanes"][0]["stops"]
    assert first["parts"] == [(250, int(WHOLE * Fraction(130, 2400)), "supplier")]
    assert (second["incident"], second["parts"][0][2]) == ("2", UNAGREED)


def test_many_stops_are_added_up_in_bins_and_no_second_is_lost():
    silent = {"user": position()}
    stops = [incident(n * 40, n * 40 + 7, positions=silent) for n in range(200)]
    parsed, _result, detail = followed(record(*stops))
    (lane,) = lanes.chronicle(parsed, detail)["lanes"]
    assert lane["stops"] == []
    assert [sum(column) for column in zip(*lane["bins"], strict=True)] == [0, 1400, 0, 0]


def test_a_record_with_no_shift_has_empty_pictures():
    parsed, _result, detail = followed(record(machines=[machine(operating=())]))
    assert lanes.chronicle(parsed, detail)["lanes"] == []
    assert course(parsed, detail)["machines"] == {}


@pytest.mark.parametrize("name", ["weighted", "weighted-buffer", "weighted-summed"])
def test_a_weighted_plants_curve_ends_on_its_figure_and_its_lane_holds_its_downtime(name):
    parsed = parse_record(case(name))
    detail, plant = breakdown(parsed), evaluate(parsed).installation
    ends = [float(end.weighted_supplier_availability) for end in (plant.worst, plant.best)]
    assert course(parsed, detail)["plant"][-1][1:] == pytest.approx(ends, abs=1e-6)
    (lane,) = plant_chronicle(parsed, detail, detail.weighing)["lanes"]
    lost = sum(plant.worst.weighted_times()[1:]) * detail.units_per_second
    assert sum(map(sum, lane["bins"])) == sum(units for _count, units in lane["cells"]) == lost
