"""A timeline in a size that does not grow with the number of incidents, ready for JSON."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import chain, groupby, pairwise
from operator import attrgetter
from typing import Final, NotRequired, TypedDict

from rams.attribution import NEVER
from rams.breakdown import UNAGREED, Breakdown, Segment
from rams.days import WHOLE, Column, Ruler, columns, working_days, zone_of
from rams.intervals import Interval, intersect
from rams.losses import Loss, losses
from rams.record import EXCLUDED, SUPPLIER, USER, Record
from rams.silence import Silence
from rams.weighing import Weighing

HOLDERS: Final = (SUPPLIER, UNAGREED, USER, EXCLUDED)
"""Whose a second can be in a picture, in the order in which pictures stack them."""

_MOST_STOPS, _MOST_STOPS_IN_A_LANE = 800, 100
_MOST_BINS, _MOST_BINS_IN_A_LANE = 2400, 120
_UNSEEN_GAP = WHOLE // 800


class Stop(TypedDict):
    """One incident in a lane. Its parts are (start, end, holder) on the axis."""

    incident: str
    moment: int
    seconds: int
    parts: list[tuple[int, int, str]]


class Lane(TypedDict):
    """A row of the timeline. It has either single stops or, where they would blur, bins.

    The bins are equal parts of the axis, each with its seconds in the order of `HOLDERS`.
    """

    name: str
    running: list[Interval]
    stops: list[Stop]
    bins: list[list[int]]
    # For each column, its incidents and their seconds. Release 0.1 stored none.
    cells: NotRequired[list[tuple[int, int]]]
    # Where a source was not heard. Only `with_silence` adds this.
    silent: NotRequired[list[Interval]]


class Chronicle(TypedDict):
    """Every machine by day."""

    columns: list[Column]
    lanes: list[Lane]
    # The time that the axis shows. Release 0.1 stored none.
    windows: NotRequired[list[Interval]]


def chronicle(record: Record, detail: Breakdown) -> Chronicle:
    """A lane for each machine, over the days on which any of them ran."""
    lines = detail.timelines
    days = working_days({part for line in lines.values() for part in line.counted}, zone_of(record))
    if not days:
        return Chronicle(columns=[], lanes=[])
    ruler = Ruler(days.values())
    bins = 0
    if _would_blur(line.joint for line in lines.values()):
        bins = max(min(_MOST_BINS // len(lines), _MOST_BINS_IN_A_LANE), 1)
        bins = bins // len(days) * len(days) or bins
    lanes = [_lane(name, ruler, line.counted, line.joint, bins) for name, line in lines.items()]
    shown = columns(days)
    cuts = [*(days[date.fromisoformat(column["day"])][0] for column in shown), NEVER]
    for lane, line in zip(lanes, lines.values(), strict=True):
        cells = (seconds_within(line.joint, *column) for column in pairwise(cuts))
        lane["cells"] = [(len(cell), sum(cell.values())) for cell in cells]
    return Chronicle(columns=shown, lanes=lanes, windows=ruler.intervals)


def plant_chronicle(record: Record, detail: Breakdown, weighing: Weighing) -> Chronicle:
    """One lane, with no name: the downtime of a weighted plant, in the weighing's units."""
    days = working_days(weighing.clock.intervals, zone_of(record))
    if not days:
        return Chronicle(columns=[], lanes=[])
    ruler, shown = Ruler(days.values()), columns(days)
    count = _MOST_BINS_IN_A_LANE // len(days) * len(days) or _MOST_BINS_IN_A_LANE
    bins = [[0] * len(HOLDERS) for _ in range(count)]
    slots = {holder: slot for slot, holder in enumerate(HOLDERS)}
    for index, holder, _, units in plant_downtime(detail, weighing, ruler.cuts(count)[1:-1]):
        bins[index][slots[holder]] += units
    cells: list[dict[str, int]] = [defaultdict(int) for _ in shown]
    cuts = [days[date.fromisoformat(column["day"])][0] for column in shown[1:]]
    for index, _, incident, units in plant_downtime(detail, weighing, cuts):
        cells[index][incident] += units
    lane = Lane(name="", running=_places(ruler, weighing.clock.intervals), stops=[], bins=bins)
    lane["cells"] = [(len(cell), sum(cell.values())) for cell in cells]
    return Chronicle(columns=shown, lanes=[lane], windows=ruler.intervals)


def with_silence(whole: Chronicle, silences: Sequence[Silence]) -> list[Lane]:
    """The lanes, each with the silence of its machine's sources. The plant's has that of all."""
    ruler = Ruler(whole.get("windows", ()))
    placed = [(one.machines, _places(ruler, one.stretches)) for one in silences if ruler.total]
    lanes = [lane.copy() for lane in whole["lanes"]]
    for lane in lanes:
        name = lane["name"]
        own = (places for named, places in placed if not name or named is None or name in named)
        # However short a silence is, it keeps a place on the axis.
        marks = (
            (start - 1, end + 1) if start == end else (start, end) for start, end in chain(*own)
        )
        if silent := intersect(marks, lane["running"]):
            lane["silent"] = silent
    return lanes


def plant_downtime(detail: Breakdown, weighing: Weighing, cuts: Sequence[int]) -> Iterator[Loss]:
    """The plant's `losses`, without those of excluded time."""
    costed = chain.from_iterable(line.costed for line in detail.timelines.values())
    return (loss for loss in losses(weighing, costed, cuts) if loss[1] != EXCLUDED)


def seconds_within(segments: Sequence[Segment], start: int, end: int) -> dict[str, int]:
    """The seconds that each incident holds between two moments. Segments are in order of time."""
    first = bisect_right(segments, start, key=attrgetter("end"))
    inside = segments[first : bisect_left(segments, end, key=attrgetter("start"))]
    seconds: dict[str, int] = defaultdict(int)
    for low, high, _, _, incident in inside:
        seconds[incident] += high - low
    if inside:
        seconds[inside[0].incident] -= max(start - inside[0].start, 0)
        seconds[inside[-1].incident] -= max(inside[-1].end - end, 0)
    return seconds


def _would_blur(lanes: Iterable[Sequence[Segment]]) -> bool:
    stops = 0
    for segments in lanes:
        count = len({segment.incident for segment in segments})
        stops += count
        if count > _MOST_STOPS_IN_A_LANE or stops > _MOST_STOPS:
            return True
    return False


def _lane(
    name: str, ruler: Ruler, counted: Sequence[Interval], segments: Sequence[Segment], bins: int
) -> Lane:
    return Lane(
        name=name,
        running=_places(ruler, counted),
        stops=[] if bins else _stops(ruler, segments),
        bins=_bins(ruler.cuts(bins), segments) if bins else [],
    )


def _places(ruler: Ruler, intervals: Iterable[Interval]) -> list[Interval]:
    """Sorted intervals on the axis, joined where the gap would be too narrow to see."""
    places: list[Interval] = []
    for start, end in intervals:
        low = ruler.place(start)
        if places and low - places[-1][1] <= _UNSEEN_GAP:
            low = places.pop()[0]
        places.append((low, ruler.place(end)))
    return places


def _stops(ruler: Ruler, segments: Sequence[Segment]) -> list[Stop]:
    stops = []
    for incident, group in groupby(segments, attrgetter("incident")):
        held = list(group)
        parts = [
            (start, end, holder)
            for holder, run in groupby(held, attrgetter("owner"))
            for start, end in _places(ruler, ((part.start, part.end) for part in run))
        ]
        seconds = sum(part.end - part.start for part in held)
        stops.append(Stop(incident=incident, moment=held[0].start, seconds=seconds, parts=parts))
    return stops


def _bins(cuts: list[int], segments: Sequence[Segment]) -> list[list[int]]:
    bins = [[0] * len(HOLDERS) for _ in cuts[1:]]
    slots = {holder: slot for slot, holder in enumerate(HOLDERS)}
    index = 0  # The segments are in order of time, so the bin only ever moves on.
    for begin, end, holder, _, _ in segments:
        start = begin
        while end > (cut := cuts[index + 1]):
            if start < cut:
                bins[index][slots[holder]] += cut - start
                start = cut
            index += 1
        bins[index][slots[holder]] += end - start
    return bins
