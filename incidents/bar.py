"""Laying out an incident as a bar from A to D. Places are per cent of the bar, as SVG text."""

from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import groupby, pairwise

from acceptance.display import clock
from incidents.surroundings import Surroundings
from rams.attribution import PHASES
from rams.breakdown import Share
from rams.intervals import Clock, Interval, total
from rams.record import EXCLUDED, OWNERS
from rams.stop_costs import stated_as_suppliers

# The kind of the seconds that the cap on a stop excludes, unlike those that a position does.
CAPPED = "capped"
# A night would dwarf the minutes around it, so all that does not count gets at most this share.
MOST_UNCOUNTED = 0.25
# In per cent of the bar: the room that a letter with its time needs.
_MARK_ROOM = 13
# In pixels: a row of labels, and the tick under the lowest.
_ROW, _TICK = 18, 8


@dataclass(frozen=True)
class Block:
    """A stretch of the bar. `kind` is a partial time, an owner, or `CAPPED`, or a gap."""

    kind: str
    start: datetime
    end: datetime
    seconds: int
    left: float
    width: float


@dataclass(frozen=True)
class Mark:
    """One or more of the moments A to D. Its tick runs from `top` to `bottom`, in pixels."""

    letters: str
    time: str
    left: float
    anchor: str
    top: int
    bottom: int


@dataclass(frozen=True)
class Lane:
    """One position: who owns each second, and the seconds of each owner that has any."""

    blocks: list[Block]
    totals: list[tuple[str, int]]


class Bar:
    """The common scale of an incident's moments and of the positions on it."""

    def __init__(self, around: Surroundings) -> None:
        self.around = around
        self._start, self._end = around.phases[0][0], around.phases[2][1]
        self._idle = Clock(around.uncounted)
        counted, idle = self._end - self._start - self._idle.total, self._idle.total
        room = counted * MOST_UNCOUNTED / (1 - MOST_UNCOUNTED)
        self._idle_scale = min(1.0, room / idle) if counted and idle else 1.0
        self._length = counted + idle * self._idle_scale

    @property
    def has_length(self) -> bool:
        """Whether there is anything to draw: a faulty cycle with no stop has no bar."""
        return self._end > self._start

    @property
    def is_shortened(self) -> bool:
        """Whether the time that does not count is drawn shorter than it was."""
        return self._idle_scale < 1

    def phases(self) -> list[Block]:
        """Return those of t1, t2 and t3 that took any time."""
        named = zip(PHASES, self.around.phases, strict=True)
        return [self._block(name, extent) for name, extent in named if extent[0] < extent[1]]

    def phase_totals(self) -> list[tuple[str, int]]:
        """Return the seconds that count in each partial time."""
        return [(phase, total(self.around.held(phase))) for phase in PHASES]

    def gaps(self) -> list[Block]:
        """Return what the incident does not hold: pauses, nights and earlier incidents' time."""
        overlaps = [part for parts in self.around.earlier.values() for part in parts]
        return [
            *(self._block("uncounted", part) for part in self.around.uncounted),
            *(self._block("overlap", part) for part in overlaps),
        ]

    def uncounted_s(self) -> int:
        """Return the seconds in pauses and outside the shifts."""
        return self._idle.total

    def marks(self) -> list[Mark]:
        """Return the moments that were recorded; those that coincide share a mark."""
        incident = self.around.own.incident
        given = [(moment, name.upper()) for name in "abcd" if (moment := getattr(incident, name))]
        labels = [
            (" ".join(name for _moment, name in alike), moment)
            for moment, alike in groupby(given, key=lambda pair: pair[0])
        ]
        places = [self._place(moment) for _letters, moment in labels]
        spots = arrange(places)
        height = _TICK + _ROW * (1 + max(row for _anchor, row in spots))
        return [
            Mark(
                letters, clock(_instant(moment)), left, anchor, height - _TICK - _ROW * row, height
            )
            for (letters, moment), left, (anchor, row) in zip(labels, places, spots, strict=True)
        ]

    def lane(self, share: Share) -> Lane:
        """Return one position, with neighbouring seconds of one owner joined."""
        around = self.around
        stated = Clock(stated_as_suppliers(share, around.own.incident, around.record.terms))
        runs: list[tuple[str, int, int]] = []
        seconds = dict.fromkeys((*OWNERS, CAPPED), 0)
        for start, end, owner, _phase, _incident in share.segments:
            kind = CAPPED if owner == EXCLUDED and stated.covers(start, end) else owner
            joins = bool(runs) and runs[-1][0] == kind and runs[-1][2] == start
            runs.append((kind, runs.pop()[1] if joins else start, end))
            seconds[kind] += end - start
        totals = [pair for pair in seconds.items() if pair[1]]
        return Lane([self._block(owner, (start, end)) for owner, start, end in runs], totals)

    def _block(self, kind: str, extent: Interval) -> Block:
        start, end = extent
        left, right = self._place(start), self._place(end)
        return Block(
            kind, _instant(start), _instant(end), end - start, left, round(right - left, 3)
        )

    def _place(self, moment: int) -> float:
        drawn = moment - self._start - self._idle.read(moment) * (1 - self._idle_scale)
        return round(100 * drawn / self._length, 3) if self._length else 0


def arrange(places: list[float]) -> list[tuple[str, int]]:
    """Give the label at each of these rising places its anchor and its row, 0 being the lowest.

    Neighbours run the same way and form stairs, so that a label passes above the next one's tick.
    """
    groups: list[list[float]] = []
    for place in places:
        if not groups or place - groups[-1][-1] >= 2 * _MARK_ROOM:
            groups.append([])
        groups[-1].append(place)
    spots: list[tuple[str, int]] = []
    for group in groups:
        leftwards = group[-1] > 100 - _MARK_ROOM
        rows = [0]
        for lower, upper in pairwise(group if leftwards else group[::-1]):
            rows.append(rows[-1] + 1 if abs(upper - lower) < _MARK_ROOM else 0)
        spots += (
            [("end", row) for row in rows] if leftwards else [("start", row) for row in rows[::-1]]
        )
    return spots


def _instant(moment: int) -> datetime:
    return datetime.fromtimestamp(moment, UTC)
