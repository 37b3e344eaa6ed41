"""Each source's times of one stop, side by side: where they differ, and what was left out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rams.attribution import NEVER
from rams.intervals import Interval, subtract
from rams.stops.observations import DECISIONS, MOMENTS, TOLERANCE_S, Kind, Observation


@dataclass(frozen=True, slots=True)
class Witness:
    """All that one source said of a stop. `times` has its earliest A, B and C, and its last D."""

    source: str
    observations: list[Observation]
    times: dict[str, int]


def witnesses_of(observations: Iterable[Observation]) -> list[Witness]:
    """Sort a stop's observations by source, in the order in which the sources first appear."""
    by_source: dict[str, list[Observation]] = {}
    for one in observations:
        if one.kind not in DECISIONS:
            by_source.setdefault(one.source, []).append(one)
    return [Witness(source, own, _times(own)) for source, own in by_source.items()]


def differing_moments(observations: Sequence[Observation], facts: Mapping[str, Any]) -> str:
    """Name the moments, such as "ad", at which a source is too far from the incident's time.

    Once a person has corrected a moment, the observations that the person saw no longer count.
    """
    witnesses = _independent(witnesses_of(observations))
    return "".join(
        name
        for name in MOMENTS
        if any(_differs(one, name, facts) for one in _unseen(witnesses, name, observations))
    )


def left_out(
    observations: Sequence[Observation], facts: Mapping[str, Any]
) -> list[tuple[Witness, Interval, Observation | None]]:
    """List the time that a source reports as stopped and the incident does not hold.

    With each comes the correction that took it out, or None where it is the rule that the earliest
    of people's taps on one restart counts.
    """
    held = (facts["a"], NEVER if facts["d"] is None else facts["d"])
    corrections = [one for one in observations if one.kind is Kind.CORRECTION]
    found = []
    for witness in _independent(witnesses_of(observations)):
        if "a" not in witness.times:
            continue
        said = (witness.times["a"], witness.times.get("d", facts["a"]))
        for stretch in subtract([said], [held]):
            name = "a" if stretch[0] < facts["a"] else "d"
            by = [one for one in corrections if one.values.get(name) is not None]
            found.append((witness, stretch, by[-1] if by else None))
    return found


def _times(own: Sequence[Observation]) -> dict[str, int]:
    timed = [one for one in own if not one.is_instant] or own
    times: dict[str, int] = {}
    for one in timed:
        for name, time in one.moments.items():
            times[name] = (max if name == "d" else min)(time, times.get(name, time))
    return {name: times[name] for name in MOMENTS if name in times}


def _independent(witnesses: list[Witness]) -> list[Witness]:
    """Leave out stops of no length, and a file whose rows all stand in a fuller export."""
    timed = [one for one in witnesses if not all(said.is_instant for said in one.observations)]
    keys = [{said.key for said in one.observations} for one in timed]
    return [
        one for one, own in zip(timed, keys, strict=True) if not any(own < other for other in keys)
    ]


def _unseen(
    witnesses: list[Witness], name: str, observations: Sequence[Observation]
) -> list[Witness]:
    decided = (one for one in observations if one.kind is Kind.CORRECTION and name in one.values)
    seen = {key for correction in decided for key in correction.about}
    return [
        witness
        for witness in witnesses
        if any(one.key not in seen and one.moment(name) is not None for one in witness.observations)
    ]


def _differs(witness: Witness, name: str, facts: Mapping[str, Any]) -> bool:
    said, counted = witness.times.get(name), facts[name]
    if counted is None:  # as when staff arrived long after another source's restart
        counted = facts["d"] if name in "bc" else None
    return said is not None and counted is not None and abs(said - counted) > TOLERANCE_S
