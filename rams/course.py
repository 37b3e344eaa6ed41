"""The supplier availability as it stood at each moment, counted from the start of the test."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import accumulate, chain, pairwise
from typing import TypedDict

from rams.breakdown import Breakdown, Segment, Timeline, costs_of, extents
from rams.days import Column, Ruler, columns, working_days, zone_of
from rams.figures import ratio
from rams.intervals import Clock
from rams.losses import losses
from rams.record import EXCLUDED, OWNERS, SUPPLIER, USER, Node, Record, Terms
from rams.structure import by_formula, running_seconds
from rams.weighing import Weighing
from rams.weighted import supplier_figure

_SAMPLES = 80
_PRECISION = 10**6

Curve = list[tuple[int, float, float]]
"""(place on the axis of days, worst, best). These are for drawing, never for judging."""
_Values = list[Fraction | None]


class Course(TypedDict):
    """A curve for each machine, and the plant's where that is what the guarantee is about.

    The elements of a weighted plant have none: only what they cost the plant is judged.
    """

    columns: list[Column]
    machines: dict[str, Curve]
    plant: Curve


def course(record: Record, detail: Breakdown) -> Course:
    """Sample η_TL evenly over the working days. Each curve ends on the figure of the result."""
    counted = {part for line in detail.timelines.values() for part in line.counted}
    days = working_days(counted, zone_of(record))
    if not days:
        return Course(columns=[], machines={}, plant=[])
    ruler, last = Ruler(days.values()), max(end for _, end in counted)
    moments = [*(moment for moment in ruler.cuts(_SAMPLES) if moment < last), last]
    places = [ruler.place(moment) for moment in moments]
    drawn = [one.id for one in record.machines if not (one.element and detail.weighing)]
    machines = {name: _machine(detail.timelines[name], moments) for name in drawn}
    plant: Curve = []
    if detail.weighing:
        plant = _curve(places, *_weighted(record.terms, detail, detail.weighing, moments))
    elif record.structure is not None and record.terms.basis == "observed":
        plant = _curve(places, *_observed(record.structure, detail, moments))
    elif record.structure is not None and record.terms.basis == "formula":
        worst, best = ({name: ends[end] for name, ends in machines.items()} for end in (0, 1))
        plant = _curve(places, _formula(record.structure, worst), _formula(record.structure, best))
    curves = {name: _curve(places, *ends) for name, ends in machines.items()}
    return Course(columns=columns(days), machines=curves, plant=plant)


def _curve(places: list[int], worst: _Values, best: _Values) -> Curve:
    return [
        (place, round(float(low), 6), round(float(high), 6))
        for place, low, high in zip(places, worst, best, strict=True)
        if low is not None and high is not None
    ]


def _machine(line: Timeline, moments: list[int]) -> tuple[_Values, _Values]:
    net = list(map(line.net_clock.read, moments))

    def values(segments: Iterable[Segment]) -> _Values:
        down = Clock(extents(segments, SUPPLIER))
        return [ratio(up, up + down.read(at)) for up, at in zip(net, moments, strict=True)]

    worst = values(line.worst)
    return worst, worst if line.best == line.worst else values(line.best)


def _formula(structure: Node | str, machines: Mapping[str, _Values]) -> _Values:
    values: _Values = []
    for sample in zip(*machines.values(), strict=True):
        # Short fractions keep the formula of a large plant quick.
        short = [Fraction(round(v * _PRECISION), _PRECISION) for v in sample if v is not None]
        known = dict(zip(machines, short, strict=False))
        values.append(by_formula(structure, known) if len(short) == len(sample) else None)
    return values


def _observed(
    structure: Node | str, detail: Breakdown, moments: list[int]
) -> tuple[_Values, _Values]:
    def running(clocks: Mapping[str, Clock]) -> list[Fraction]:
        steps = (
            running_seconds(structure, {name: one.clip(*step) for name, one in clocks.items()})
            for step in pairwise(moments)
        )
        return list(accumulate(steps, initial=Fraction(0)))

    lines = detail.timelines.items()
    net = running({name: line.net_clock for name, line in lines})
    worst, best = (
        running({name: line.but_for_supplier[end] for name, line in lines})
        for end in ("worst", "best")
    )
    return list(map(ratio, net, worst)), list(map(ratio, net, best))


def _weighted(
    terms: Terms, detail: Breakdown, weighing: Weighing, moments: list[int]
) -> tuple[_Values, _Values]:
    def lost(costed: Iterable[tuple[Segment, int]]) -> dict[str, list[int]]:
        """By owner, the units that the plant had lost by each moment."""
        steps = {owner: [0] * (len(moments) + 1) for owner in OWNERS}
        for index, owner, _, units in losses(weighing, costed, moments):
            steps[owner][index] += units
        return {owner: list(accumulate(units)) for owner, units in steps.items()}

    disputed = {name: one for name, one in detail.incidents.items() if one.user is not one.supplier}
    joint = chain.from_iterable(line.costed for line in detail.timelines.values())
    common = lost(part for part in joint if part[0].incident not in disputed)

    def values(end: str) -> _Values:
        segments = [part for one in disputed.values() for part in getattr(one, end).segments]
        own = lost(zip(segments, costs_of(segments, weighing), strict=True))

        def seconds(owner: str, index: int) -> Fraction:
            return Fraction(common[owner][index] + own[owner][index], weighing.whole)

        return [
            supplier_figure(
                terms,
                weighing.clock.read(moment) - seconds(EXCLUDED, index),
                seconds(USER, index),
                seconds(SUPPLIER, index),
            )
            for index, moment in enumerate(moments)
        ]

    return values("worst"), values("best")
