"""What statistics need from a record beyond its figures: each machine's stops and their trend.

Where the parties disagree, the worst case for the supplier is taken.
"""

from collections.abc import Sequence
from math import ceil
from typing import Final, TypedDict

from rams.breakdown import Breakdown, Timeline, breakdown
from rams.record import EXCLUDED, SUPPLIER, Record
from rams.trend import crow_amsaa, laplace

HOUR_S: Final = 3600
_CURVE_POINTS: Final = 50


class Sample(TypedDict):
    """One machine, small enough to store as JSON. The fit is of ages in hours."""

    stops: int
    supplier_stops: int
    end: float
    curve: list[tuple[float, int]]  # Ages, and the stops up to each; thinned out if many.
    laplace: float | None
    beta: float | None
    scale: float | None


def samples_of(record: Record, detail: Breakdown | None = None) -> dict[str, Sample]:
    """Each machine's sample by its id. Pass the record's breakdown if it is at hand."""
    timelines = (detail or breakdown(record)).timelines
    return {name: _sample(timeline) for name, timeline in timelines.items()}


def failure_ages(timeline: Timeline) -> tuple[list[float], float]:
    """The net running hours before each incident with downtime, and those of the whole test."""
    clock = timeline.net_clock
    # This clock stands still during an incident, so any of its segments tells the age.
    starts = {name: start for start, _, owner, _, name in timeline.worst if owner != EXCLUDED}
    return [clock.read(start) / HOUR_S for start in starts.values()], clock.total / HOUR_S


def sample_of(ages: Sequence[float], end: float | None, supplier_stops: int = 0) -> Sample:
    """The sample of failures at these ascending ages. With no `end`, the last one ends it."""
    fit = crow_amsaa(ages, end)
    counts = range(len(ages), 0, -max(ceil(len(ages) / _CURVE_POINTS), 1))
    return Sample(
        stops=len(ages),
        supplier_stops=supplier_stops,
        end=ages[-1] if end is None else end,
        curve=[(ages[count - 1], count) for count in reversed(counts)],
        laplace=laplace(ages, end),
        beta=fit.beta if fit else None,
        scale=fit.scale if fit else None,
    )


def _sample(timeline: Timeline) -> Sample:
    stops = {name for _, _, owner, _, name in timeline.worst if owner == SUPPLIER}
    return sample_of(*failure_ages(timeline), supplier_stops=len(stops))
