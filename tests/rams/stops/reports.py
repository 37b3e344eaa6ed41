"""Made-up observations. A source's letter is its kind: Tablet, Person at a desk, API or File."""

from itertools import count

from rams.intervals import union
from rams.stops.derivation import derive
from rams.stops.observations import Kind, Observation

SOURCES = ("T1", "T2", "P1", "P2", "A1", "F1", "F2")
_keys = count()


def said(kind, source, at, about=(), **values):
    keys = tuple(one.key for one in about)
    return Observation(f"{next(_keys):09}", Kind(kind), source, source[0] in "TP", at, values, keys)


def told(source, a, d, **values):
    """A whole stop as this kind of source sends it. Without `d` it stays open."""
    if source[0] in "PF":
        return [said("stop", source, a, **values, **({} if d is None else {"d": d}))]
    stop = said("stop", source, a, **values)
    return [stop] if d is None else [stop, said("restart", source, d, [stop])]


def spans(*reports):
    """The A and D of the stops that reports such as ("T1", 0, 600) make."""
    stops = derive([one for report in reports for one in told(*report)])
    return [(stop.facts["a"], stop.facts["d"]) for stop in stops]


def figures(observations):
    """Downtime, the number of incidents, and faulty cycles."""
    facts = [stop.facts for stop in derive(observations)]
    down = union((one["a"], one["d"] or 10**9) for one in facts)
    return down, len(facts), sum(one["faulty_cycles"] for one in facts)


def tangle(chance):
    """Stops that overlap in any way, on a coarse grid so that times often tie."""
    starts = [chance.randrange(30, 1800, 30) for _ in range(chance.randint(1, 7))]
    lengths = (0, 30, 60, 90, 300, 600, 900)
    return [(chance.choice(SOURCES), a, a + chance.choice(lengths)) for a in starts]


def plant(chance):
    """Three real stops, each seen by up to three sources whose times are a little off."""
    reports, end = [], 0
    for _ in range(3):
        start = end + chance.choice((30, 60, 300, 900))
        end = start + chance.choice((30, 100, 300, 900))
        reports += [
            (source, start + chance.randint(-14, 14), end + chance.randint(-14, 14))
            for source in chance.sample(SOURCES, chance.randint(1, 3))
        ]
    return reports
