"""The one rule that says which sightings are the same stop.

Sightings of different sources are merged by their overlap, the greatest first. Then a stop absorbs
what lies wholly inside it, and last, stops that begin within the tolerance are merged. Only
absorbing puts two entries of one source together, so matches do not chain.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from rams.attribution import NEVER
from rams.stops.decisions import Binding, Decisions, Side
from rams.stops.observations import TOLERANCE_S
from rams.stops.sightings import Sighting


class Group:
    """Sightings that are one stop. Groups are merged as in a union-find structure."""

    __slots__ = ("_parent", "bindings", "end", "sides", "sightings", "sources", "start")

    def __init__(self, sighting: Sighting, decisions: Decisions) -> None:
        binding = decisions.bindings.get(sighting.key)
        self.sightings = [sighting]
        self.sources = frozenset(sighting.sources)
        self.sides: set[Side] = set(decisions.sides.get(sighting.key, ()))
        self.bindings: set[Binding] = {binding} if binding else set()
        self.start, self.end = sighting.a, sighting.end
        self._parent: Group | None = None

    @property
    def root(self) -> "Group":
        """The group that this one is part of by now."""
        group = self
        while group._parent is not None:
            group = group._parent
        return group

    @property
    def corrected_a(self) -> int | None:
        """The A that people set, which overrules every source."""
        return min((one.a for one in self.bindings if one.a is not None), default=None)

    @property
    def corrected_d(self) -> int | None:
        """The D that people set, which overrules every source."""
        return max((one.d for one in self.bindings if one.d is not None), default=None)

    def is_kept_apart_from(self, other: "Group") -> bool:
        """Whether a person has split these two."""
        return any((key, not side) in other.sides for key, side in self.sides)

    def merge(self, other: "Group") -> None:
        """Take in another root. A stop of no length does not stretch one that has a length."""
        if other is self:
            return
        ends = [(one.start, one.end) for one in (self, other) if one.start < one.end]
        ends = ends or [min((self.start, self.end), (other.start, other.end))]
        other._parent = self
        self.sightings += other.sightings
        self.sources |= other.sources
        self.sides |= other.sides
        self.bindings |= other.bindings
        a, d = self.corrected_a, self.corrected_d
        self.start = min(start for start, _end in ends) if a is None else a
        self.end = max(self.start, max(end for _start, end in ends) if d is None else d)

    def extend(self, other: "Group") -> None:
        """Take in another root, from the first start to the last end, whatever their lengths."""
        start, end = min(self.start, other.start), max(self.end, other.end)
        self.merge(other)
        self.start = start if self.corrected_a is None else self.start
        self.end = max(self.start, end) if self.corrected_d is None else self.end


def match(sightings: Sequence[Sighting], decisions: Decisions) -> list[Group]:
    """Group sightings into stops, in the order of their starts."""
    groups = [Group(one, decisions) for one in sightings]
    _merge_bound(groups)
    _merge_bursts(groups)
    _merge_folded(groups)
    for step in (_merge_overlapping, _absorb, _merge_near, _absorb):
        step(_in_order(groups))
    return _in_order(groups)


def _in_order(groups: Iterable[Group]) -> list[Group]:
    """The roots by start, with a stop before those that lie inside it. Keys only break ties."""
    return sorted(
        (one for one in groups if one.root is one),
        key=lambda one: (one.start, -one.end, -len(one.sources), one.sightings[0].key),
    )


def _merge_bound(groups: list[Group]) -> None:
    first_of: dict[Binding, Group] = {}
    for group, binding in [(one, binding) for one in groups for binding in one.bindings]:
        first_of.setdefault(binding, group).merge(group)


def _merge_bursts(groups: list[Group]) -> None:
    """Join the messages of each burst, unless a person has split them or cut the stop short."""
    parts: dict[tuple[str, str], list[Group]] = defaultdict(list)
    for group in groups:
        for row in group.sightings[0].observations:
            if burst := row.values.get("burst"):
                earlier = parts[row.source, burst]
                if head := next((one for one in earlier if _goes_on(one.root, group.root)), None):
                    head.root.extend(group.root)
                else:
                    earlier.append(group)


def _goes_on(earlier: Group, later: Group) -> bool:
    has_gap = later.start >= earlier.end
    is_cut = has_gap and (earlier.corrected_d is not None or later.corrected_a is not None)
    return earlier is later or not (
        is_cut or earlier.is_kept_apart_from(later) or _would_cut_off(earlier, later)
    )


def _merge_folded(groups: list[Group]) -> None:
    """Join a file's overlapping rows if it asks for that. An open row would swallow all others."""
    latest: dict[str, tuple[Group, int, int]] = {}
    for group, sighting in [(one, one.sightings[0]) for one in groups]:
        for row in sighting.observations:
            if not row.values.get("fold") or sighting.d is None:
                continue
            burst, start, reach = latest.get(row.source, (group, sighting.a, sighting.d))
            overlaps = sighting.a < reach or sighting.a == start
            if overlaps and not burst.root.is_kept_apart_from(group.root):
                burst.root.merge(group.root)
            else:
                burst, start = group, sighting.a
            latest[row.source] = burst, start, max(reach, sighting.d)


def _may_merge(one: Group, other: Group) -> bool:
    return one.sources.isdisjoint(other.sources) and not one.is_kept_apart_from(other)


def _merge_overlapping(groups: list[Group]) -> None:
    def rank(pair: tuple[Group, Group]) -> tuple[bool, int, int]:
        """Equal times first, then the greatest overlap, then the longer stop."""
        first, second = pair
        differ = (first.start, first.end) != (second.start, second.end)
        overlap = min(first.end, second.end) - second.start
        return differ, -overlap, -max(first.end - first.start, second.end - second.start)

    pairs = [
        (earlier, group)
        for group, standing in _with_those_standing(groups)
        for earlier in standing
        if earlier.sources.isdisjoint(group.sources)
        # A stop of no length overlaps only its like, or it could link two stops that touch.
        and (group.start < min(earlier.end, group.end) or earlier.start == earlier.end == group.end)
    ]
    for first, second in sorted(pairs, key=rank):
        if _may_merge(first.root, second.root) and not _would_cut_off(first.root, second.root):
            first.root.merge(second.root)


def _would_cut_off(one: Group, other: Group) -> bool:
    """Whether a corrected end only reaches into a neighbour, and would erase the most of it."""
    first, second = sorted((one, other), key=lambda group: group.start)
    before, after = second.start - first.start, second.end - first.end
    cut = max(
        before if second.corrected_a is not None and first.corrected_a is None else 0,
        after if first.corrected_d is not None and second.corrected_d is None else 0,
    )
    return min(before, after) > TOLERANCE_S and cut > max(first.end - second.start, 0)


def _absorb(groups: list[Group]) -> None:
    for group, standing in _with_those_standing(groups):
        if outer := next((one for one in standing if _absorbs(one, group)), None):
            outer.merge(group)


def _absorbs(outer: Group, inner: Group) -> bool:
    """Whether a stop holds another, and not merely because one source nests its own entries."""
    if outer.root is not outer or outer.end < inner.end or outer.is_kept_apart_from(inner):
        return False
    own = [one for one in outer.sightings if not inner.sources.isdisjoint(one.sources)]
    if own and outer.start == outer.end:
        return False
    start = min((one.a for one in own), default=NEVER)
    return start > outer.start or max(one.end for one in own) < outer.end


def _merge_near(groups: list[Group]) -> None:
    for first, second in sorted(pairwise(groups), key=lambda pair: pair[1].start - pair[0].start):
        earlier, later = first.root, second.root
        if (
            later.start - earlier.start <= TOLERANCE_S
            and _may_merge(earlier, later)
            # A stop with no D is not ended by a D before its start.
            and later.end != NEVER
            # A corrected end would cut the other stop off whole.
            and earlier.corrected_d is None
            and later.corrected_a is None
        ):
            earlier.merge(later)


def _with_those_standing(groups: list[Group]) -> Iterator[tuple[Group, list[Group]]]:
    """Give each group with the earlier ones that reach its start and have another source.

    They are kept by their sources, so that a file's own burst of alarms costs no comparisons.
    """
    by_sources: dict[frozenset[str], list[Group]] = defaultdict(list)
    places = {group: place for place, group in enumerate(groups)}
    for group in groups:
        standing = []
        for sources, earlier in list(by_sources.items()):
            if not sources <= group.sources:
                earlier[:] = [one for one in earlier if one.end >= group.start]
                standing += earlier
            if not earlier:
                del by_sources[sources]
        yield group, sorted(standing, key=places.__getitem__)
        by_sources[group.sources].append(group)
