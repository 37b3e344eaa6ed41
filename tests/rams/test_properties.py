import os
import random
from collections import Counter
from dataclasses import replace

import pytest

from rams.breakdown import breakdown, extents
from rams.intervals import intersect, subtract, total, union
from rams.reading import parse_record
from rams.sheet import text_sheet
from tests.rams.oracle import follow_machine, observed, random_contract, random_record, weighted
from tests.rams.records import SECOND, at, result_of

SEEDS = range(int(os.environ.get("QUITUS_TEST_SEEDS", "200")))
ENDS = ("best", "worst")


@pytest.fixture(scope="module")
def samples():
    records = [make(random.Random(n)) for make in (random_record, random_contract) for n in SEEDS]
    return [(data, result_of(data)) for data in records]


def test_the_engine_agrees_with_counting_second_by_second(samples):
    for data, result in samples:
        plant = {}
        for protocol, machine in zip(data["machines"], result.machines, strict=True):
            plant[machine.id], counts = follow_machine(data, protocol)
            for end in ENDS:
                figures, seconds = getattr(machine, end), Counter(plant[machine.id][end].values())
                assert figures.net_s == seconds["net"]
                assert figures.downtime_user_s == seconds["user"]
                assert figures.downtime_supplier_s == seconds["supplier"]
                assert figures.incidents == counts[end]["incidents"]
                assert figures.faulty_cycles_user == counts[end]["user"]
                assert figures.faulty_cycles_supplier == counts[end]["supplier"]
                assert figures.longest_supplier_stop_s == counts[end]["longest"]
        for end in ENDS:
            figures = getattr(result.installation, end)
            found = figures.observed_availability, figures.observed_supplier_availability
            structure = data["structure"]
            assert found == (observed(structure, plant, end) if structure else (None, None))
            if result.terms.basis == "weighted":
                found = figures.weighted_availability, figures.weighted_supplier_availability
                assert (*figures.weighted_times(), *found) == weighted(data, plant, end)


def test_both_editions_give_the_same_result_without_the_terms_of_the_second(samples):
    for data, result in samples[: len(SEEDS)]:
        assert result_of(data | {"rules": SECOND}) == replace(result, rules=SECOND)


def test_one_machine_of_weight_one_gives_its_own_figures(samples):
    for data, result in samples[: len(SEEDS)]:
        first, *others = data["machines"]
        machines = [first | {"weight": 1}, *(other | {"weight": 0} for other in others)]
        terms = data["terms"] | {"basis": "weighted"}
        plant = result_of(data | {"rules": SECOND, "machines": machines, "terms": terms})
        for end in ENDS:
            own, whole = getattr(result.machines[0], end), getattr(plant.installation, end)
            assert whole.weighted_availability == own.availability
            assert whole.weighted_supplier_availability == own.supplier_availability


def test_the_weighed_segments_and_the_machines_add_up_to_the_plant(samples):
    for data, result in samples:
        detail = breakdown(parse_record(data))
        for end in ENDS if detail.weighing else ():
            plant, lost = getattr(result.installation, end), Counter()
            for line in detail.timelines.values():
                for start, stop, owner, _, name in getattr(line, end):
                    lost[owner] += detail.weighing.seconds(name, start, stop, owner)
            assert lost["user"] == plant.weighted_downtime_user_s
            assert lost["excluded"] == plant.weighted_excluded_s
            assert lost["supplier"] == plant.weighted_downtime_supplier_s
            assert lost["supplier"] == sum(one.weighted_s for one in plant.weighted_machines)


def test_time_is_conserved_between_the_figures_and_the_timelines(samples):
    for data, result in samples:
        timelines = breakdown(parse_record(data)).timelines
        for machine in result.machines:
            line = timelines[machine.id]
            for end in ENDS:
                figures, segments = getattr(machine, end), getattr(line, end)
                parts = [figures.downtime_user_s, figures.downtime_supplier_s, figures.excluded_s]
                owners = ("user", "supplier", "excluded")
                assert [total(extents(segments, owner)) for owner in owners] == parts
                assert total(line.net) == figures.net_s == total(line.counted) - sum(parts)


def test_the_order_of_incidents_does_not_matter(samples):
    chance = random.Random(1)
    for data, result in samples:
        shuffled = chance.sample(data["incidents"], len(data["incidents"]))
        assert result_of({**data, "incidents": shuffled}) == result


def test_cutting_a_shift_in_two_changes_nothing(samples):
    chance = random.Random(2)

    def cut(protocol):
        (start, end), *others = protocol["operating"]
        middle = min(max(start, at(chance.randrange(70))), end)
        return {**protocol, "operating": [[middle, end], *others, [start, middle]]}

    for data, result in samples:
        assert result_of({**data, "machines": [cut(m) for m in data["machines"]]}) == result


def test_worst_is_never_better_than_best(samples):
    for _, result in samples[: len(SEEDS)]:
        for machine in result.machines:
            assert machine.worst.faulty_cycles_supplier >= machine.best.faulty_cycles_supplier
        for unit in (*result.machines, result.installation):
            if unit.best.supplier_availability is not None:
                assert unit.worst.supplier_availability <= unit.best.supplier_availability


def test_every_result_can_be_put_into_words(samples):
    for _, result in samples:
        sheet = text_sheet(result)
        assert "None" not in sheet
        assert sheet.count("\nMachine ") == sum(not one.element for one in result.machines)


def test_intervals_behave_as_sets_of_seconds():
    def seconds(intervals):
        return {second for start, end in intervals for second in range(start, end)}

    chance = random.Random(3)
    for _ in SEEDS:
        one, two = ([tuple(chance.choices(range(30), k=2)) for _ in range(6)] for _ in range(2))
        assert union(one) == union((second, second + 1) for second in seconds(one))
        assert seconds(subtract(one, two)) == seconds(one) - seconds(two)
        assert seconds(intersect(one, two)) == seconds(one) & seconds(two)
        assert total(one) == len(seconds(one))
