"""The pure function from a machine's observations to its stops."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

from rams.attribution import NEVER
from rams.stops.decisions import Decisions, in_force
from rams.stops.facts import facts_of
from rams.stops.matching import Group, match
from rams.stops.observations import (
    CLOCK_ERROR_S,
    DECISIONS,
    MOMENT_OF,
    TOLERANCE_S,
    Kind,
    Observation,
)
from rams.stops.sightings import pair_restarts, sightings_of


@dataclass(slots=True, eq=False)
class Stop:
    """One incident's facts, and the observations and decisions that they rest on."""

    observations: list[Observation]
    facts: dict[str, Any] = field(default_factory=dict)
    # An earlier stop that this one overlaps, where a person logged one and nobody has split them.
    overlaps: "Stop | None" = None


def derive(observations: Sequence[Observation]) -> list[Stop]:
    """Return one machine's stops in the order of their starts.

    Decisions must be given in the order in which they were made; the order of the others does not
    matter. An observation that is in no stop waits, as a restart does until its stop arrives.
    """
    reported = {one.key for one in observations if one.kind is Kind.STOP}
    decided = in_force([one for one in observations if one.kind in DECISIONS], reported)
    observed = sorted((one for one in observations if one.kind not in DECISIONS), key=_by_time)
    decisions = Decisions(decided)
    sightings = sightings_of((one for one in observed if one.kind is Kind.STOP), decisions)
    moments = [one for one in observed if one.kind in MOMENT_OF]
    overruled = {one for one in moments if _is_overruled(one, decisions)}
    moments = [one for one in moments if one not in overruled]
    unpaired = pair_restarts(sightings, (one for one in moments if one.kind is Kind.RESTART))
    groups = match(sightings, decisions)

    placing = _Placing(groups)
    for moment in (*unpaired, *(one for one in moments if one.kind is not Kind.RESTART)):
        placing.by_time(moment)
    for moment in overruled:
        placing.by_keys(moment, sorted(decisions.bindings[moment.key].keys))
    for one in (*(one for one in observed if one.kind is Kind.DESCRIPTION), *decided):
        placing.by_keys(one, one.about)

    stops, lone, order = [], set(unpaired), {one: n for n, one in enumerate((*observed, *decided))}
    for group in groups:
        members = sorted(placing.members[group], key=order.__getitem__)
        stops.append(Stop(members, facts_of(group, members, [m for m in members if m in lone])))
    _note_overlaps(groups, stops)
    return stops


def _by_time(one: Observation) -> tuple[int, bool, int, bool, str, str]:
    within_second = one.values.get("touched_ms", 0), one.values.get("follows", False)
    return one.at, one.kind is not Kind.STOP, *within_second, one.key, one.source


def _is_overruled(moment: Observation, decisions: Decisions) -> bool:
    """Whether a correction of A or D has left a tap or an event with nothing to say."""
    binding = decisions.bindings.get(moment.key)
    if binding is None:
        return False
    if moment.kind is Kind.RESTART and (binding.d is not None or moment.key in decisions.reopened):
        return True
    return not (binding.a or -NEVER) <= moment.at <= (binding.d or NEVER)


class _Placing:
    """Finds the stop of each observation that is not itself a stop."""

    def __init__(self, groups: list[Group]) -> None:
        self._groups = groups
        self._starts = [group.start for group in groups]
        self._reach = list(accumulate((group.end for group in groups), max))
        self.members = {
            group: [one for sighting in group.sightings for one in sighting.observations]
            for group in groups
        }
        self._group_of = {one.key: group for group, own in self.members.items() for one in own}

    def by_keys(self, observation: Observation, keys: Sequence[str]) -> None:
        """Put an observation into the stop that has most of these keys."""
        found = Counter(self._group_of[key] for key in keys if key in self._group_of)
        if found:
            self._put(observation, found.most_common(1)[0][0])

    def by_time(self, moment: Observation) -> None:
        """Put a B, C or D into the stop that was under way, or that had only just ended."""
        named = self._group_of.get(moment.about[0]) if moment.about else None
        if moment.about and not moment.by_person:
            candidates = [named] if named and named.start <= moment.at else []
        else:
            candidates = self._around(moment.at, named)
        if moment.kind is Kind.RESTART:  # had it ended an open stop, that would not be open
            candidates = [one for one in candidates if one.end != NEVER and one.start < moment.at]

        def rank(group: Group) -> tuple[bool, bool, bool, int]:
            is_under_way = group.start <= moment.at <= group.end
            return is_under_way, group is named, moment.source in group.sources, group.start

        if candidates:
            self._put(moment, max(candidates, key=rank))

    def _around(self, time: int, named: Group | None) -> list[Group]:
        """The stops near a time. The named one counts however long ago, if none has begun since."""
        last = bisect_right(self._starts, time + CLOCK_ERROR_S) - 1
        found = [named] if named and last >= 0 and self._groups[last] is named else []
        while last >= 0 and self._reach[last] >= time - TOLERANCE_S:
            group = self._groups[last]
            if group.end >= time - TOLERANCE_S and (group.start < group.end or group is named):
                found.append(group)
            last -= 1
        return found

    def _put(self, observation: Observation, group: Group) -> None:
        self.members[group].append(observation)
        self._group_of[observation.key] = group


def _note_overlaps(groups: list[Group], stops: list[Stop]) -> None:
    """Overlapping alarms are a control system's habit, but in people's entries they are a doubt."""
    longest: tuple[Group, Stop] | None = None
    for group, stop in zip(groups, stops, strict=True):
        if longest and group.start < min(group.end, longest[0].end):
            both = (*group.sightings, *longest[0].sightings)
            if any(one.by_person for one in both) and not group.is_kept_apart_from(longest[0]):
                stop.overlaps = longest[1]
        if longest is None or group.end > longest[0].end:
            longest = group, stop
