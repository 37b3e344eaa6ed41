"""The laws of docs/stops.md on the pure function. Withdrawal holds by its having no memory."""

from random import Random

import pytest

from rams.intervals import subtract
from rams.stops.derivation import derive
from rams.stops.witnesses import left_out
from tests.rams.stops.reports import SOURCES, figures, plant, said, tangle, told

SEEDS = range(400)
scenes = pytest.mark.parametrize("scene", [tangle, plant])


def observed(reports):
    return [one for report in reports for one in told(*report)]


def with_loose_ends(chance, reports):
    """Some stops stay open, and some moments come with no stop."""
    found = observed((s, a, d if chance.random() < 0.8 else None) for s, a, d in reports)
    stops = [one for one in found if one.kind == "stop"]
    for _ in range(chance.randint(0, 4)):
        kind = chance.choice(("arrival", "repair", "restart"))
        about = chance.sample(stops, chance.randint(0, 1))
        found.append(said(kind, chance.choice(SOURCES[:5]), chance.randrange(0, 2700, 30), about))
    return found


@scenes
def test_the_order_of_arrival_changes_nothing(scene):
    for seed in SEEDS:
        chance = Random(seed)
        observations = with_loose_ends(chance, scene(chance))
        stops = [(stop.facts, stop.observations) for stop in derive(observations)]
        chance.shuffle(observations)
        assert [(stop.facts, stop.observations) for stop in derive(observations)] == stops, seed


@scenes
def test_every_report_is_in_one_stop_whose_moments_are_in_order(scene):
    for seed in SEEDS:
        chance = Random(seed)
        observations = with_loose_ends(chance, scene(chance))
        stops = derive(observations)
        placed = [one for stop in stops for one in stop.observations]
        assert len(placed) == len(set(placed)), seed
        assert {one for one in observations if one.kind == "stop"} <= set(placed), seed
        for stop in stops:
            given = [stop.facts[name] for name in "abcd" if stop.facts[name] is not None]
            assert given == sorted(given), seed


@scenes
@pytest.mark.parametrize("source", ["T9", "P9", "A9", "F9"])
def test_a_stop_that_another_source_tells_again_changes_no_figure(scene, source):
    """In a tangle the repetition lies inside one report; in a plant, anywhere in an incident."""
    for seed in SEEDS:
        chance = Random(seed)
        reports = scene(chance)
        observations = observed(reports)
        stop = chance.choice(derive(observations))
        a, d = stop.facts["a"], stop.facts["d"]
        if scene is tangle:
            first = chance.choice([one for one in stop.observations if one.kind == "stop"])
            _source, start, end = reports[
                [o for o in observations if o.kind == "stop"].index(first)
            ]
            a, d = min(max(a, start), d), max(min(d, end), a)
        # A person who begins in the very first second may be the earlier witness of the restart.
        start = chance.choice((a, chance.randint(a, d))) if source[0] in "AF" else min(a + 1, d)
        again = told(source, start, chance.choice((d, chance.randint(start, d))))
        assert figures(observations + again) == figures(observations), seed


@scenes
def test_a_reported_second_is_in_an_incident_or_is_named_as_left_out(scene):
    named = 0
    for seed in SEEDS:
        chance = Random(seed)
        reports = scene(chance)
        observations = observed(reports)
        if chance.random() < 0.5:
            stop = chance.choice(derive(observations))
            shorter = {chance.choice("ad"): chance.randint(stop.facts["a"], stop.facts["d"])}
            observations.append(said("correction", "P1", 9999, stop.observations, **shorter))
        stops = derive(observations)
        missing = subtract((one[1:] for one in reports), figures(observations)[0])
        listed = [
            part for one in stops for _who, part, _why in left_out(one.observations, one.facts)
        ]
        assert subtract(missing, listed) == [], seed
        named += bool(missing)
    assert named > len(SEEDS) / 10
