"""Timelines: a lane for each machine, with each stop in the colour of its owner."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from rams.breakdown import Breakdown, breakdown
from rams.days import WHOLE, Column
from rams.display import duration
from rams.lanes import HOLDERS, Lane, chronicle, with_silence
from rams.record import EXCLUDED, USER, Record
from rams.silence import Silence
from reports.charts.downtime import holder_keys, rough_duration
from reports.charts.drawing import (
    MUTED,
    RUNNING,
    SILENT,
    Key,
    add,
    document,
    finish,
    legend,
    short,
    shortened,
    text_width,
    write,
)

_EDGE = "#9aa4ab"
_HEADER = 24
_ROOM_FOR_A_NAME = 80
_PLANT_PITCH = 120
_THINNEST = 1.6
# Colour is never the only cue: these owners' marks are lower too.
_HEIGHTS = {USER: 0.6, EXCLUDED: 0.3}
_Box = tuple[float, float, float, float]


class Heading(NamedTuple):
    """A column of the axis. `key` is what its link is made from."""

    start: int
    end: int
    label: str
    key: str = ""


class Links(NamedTuple):
    """Addresses: of an incident by its id, and of a cell by its lane's name and column's key."""

    incident: Callable[[str], str] | None
    cell: Callable[[str, str], str] | None = None


def timeline_chart(
    record: Record,
    *,
    machines: Collection[str] | None = None,
    width: int = 720,
    detail: Breakdown | None = None,
    silences: Sequence[Silence] = (),
) -> SafeString:
    """A record's machines, or some of them, by day."""
    whole = chronicle(record, detail or breakdown(record))
    marked = with_silence(whole, silences)
    lanes = [lane for lane in marked if machines is None or lane["name"] in machines]
    return lanes_chart(lanes, day_headings(whole["columns"]), width=width)


def day_headings(columns: Sequence[Column]) -> list[Heading]:
    """Name the columns by their days."""
    # Translators: a date format of Django: the short weekday, the day and the short month.
    pattern = _("D j M") if len(columns) <= 7 else _("j M")
    return [
        Heading(c["start"], c["end"], date_format(date.fromisoformat(c["day"]), pattern), c["day"])
        for c in columns
    ]


def lanes_chart(
    lanes: Sequence[Lane],
    headings: Sequence[Heading],
    *,
    links: Links | None = None,
    width: int = 720,
    units_per_second: int = 1,
) -> SafeString:
    """Draw lanes below their headings. All the marks of one colour are a single path.

    A lane with no name is the whole plant's.
    """
    root = document(width, _("Timeline of the stops, by owner"))
    tallest = max((sum(amounts) for lane in lanes for amounts in lane["bins"]), default=0)
    top = legend(root, _keys(lanes, Fraction(tallest, units_per_second)), width) + _HEADER
    longest = max((text_width(lane["name"]) for lane in lanes), default=0)
    left = min(longest, max(width / 6, _ROOM_FOR_A_NAME)) + 12
    pitch = 44 if len(lanes) <= 2 else 30 if len(lanes) <= 12 else 20
    if lanes and not lanes[0]["name"]:
        left, pitch = 1, _PLANT_PITCH
    grid = _Grid(left, width - left - 1, top, pitch)
    bottom = top + pitch * len(lanes)

    boxes: dict[str, list[_Box]] = defaultdict(list)
    along_the_top = 1 - min(0.3, 10 / pitch), 1.0
    for row, lane in enumerate(lanes):
        if name := shortened(lane["name"], max(left - 11, 0)):
            write(root, left - 10, top + pitch * (row + 0.5), name, text_anchor="end")
        boxes[""] += [grid.box(row, start, end) for start, end in lane["running"]]
        # Only a thin bar, so that it cannot be taken for a stop.
        boxes["silent"] += [grid.box(row, *part, *along_the_top) for part in lane.get("silent", ())]
        for holder, box in _marks(grid, row, lane, tallest):
            boxes[holder].append(box)
    colours = {"": RUNNING, "silent": SILENT}
    colours |= {name: key.colour for name, key in reversed(holder_keys().items())}
    for holder, colour in colours.items():
        if boxes[holder]:
            add(root, "path", d=_outline(boxes[holder]), fill=colour)
    _draw_headings(root, grid, headings, bottom)
    if links:
        _draw_links(root, grid, lanes, headings, links, units_per_second)
    return finish(root, bottom + 2)


@dataclass(frozen=True)
class _Grid:
    left: float
    width: float
    top: float
    pitch: int

    def x(self, place: float) -> float:
        return self.left + self.width * place / WHOLE

    def box(self, row: int, start: float, end: float, low: float = 0, high: float = 1) -> _Box:
        """A rectangle in a lane, between two shares of its height."""
        height = self.pitch * 0.76
        length = max(self.x(end) - self.x(start), _THINNEST)
        y = self.top + self.pitch * (row + 0.88) - height * high
        return min(self.x(start), self.x(WHOLE) - length), y, length, height * (high - low)


def _keys(lanes: Sequence[Lane], tallest: Fraction) -> list[Key]:
    used = {part[2] for lane in lanes for stop in lane["stops"] for part in stop["parts"]}
    bins = [amounts for lane in lanes for amounts in lane["bins"]]
    used |= {holder for slot, holder in enumerate(HOLDERS) if any(one[slot] for one in bins)}
    keys = [Key(_("Counted time"), RUNNING)]
    keys += [key for holder, key in holder_keys().items() if holder in used]
    if any("silent" in lane for lane in lanes):
        keys.append(Key(_("Control system not heard"), SILENT, "line"))
    if tallest:
        scale = _("Stops are added up: a full column is %(time)s.")
        keys.append(Key(scale % {"time": rough_duration(tallest)}, "none"))
    return keys


def _marks(grid: _Grid, row: int, lane: Lane, tallest: int) -> Iterable[tuple[str, _Box]]:
    for stop in lane["stops"]:
        for start, end, holder in stop["parts"]:
            yield holder, grid.box(row, start, end, high=_HEIGHTS.get(holder, 1))
    for index, amounts in enumerate(lane["bins"]):
        step, low = WHOLE / len(lane["bins"]), 0.0
        for holder, seconds in zip(HOLDERS, amounts, strict=True):
            if seconds:
                high = low + seconds / tallest
                yield holder, grid.box(row, (index + 0.1) * step, (index + 0.9) * step, low, high)
                low = high


def _outline(boxes: list[_Box]) -> str:
    return "".join(
        f"M{short(x)} {short(y)}h{short(w)}v{short(max(h, 0.3))}h-{short(w)}z"
        for x, y, w, h in boxes
    )


def _draw_headings(root: Element, grid: _Grid, headings: Sequence[Heading], bottom: float) -> None:
    free = 0.0
    for heading in headings:
        x = grid.x(heading.start)
        top = grid.top - (_HEADER - 4 if x >= free else 0)  # A line stops short of a label.
        add(root, "line", x1=x, x2=x, y1=top, y2=bottom, stroke=_EDGE)
        reach = x + 5 + text_width(heading.label)
        if x >= free and reach <= grid.x(WHOLE):
            write(root, x + 5, grid.top - _HEADER / 2, heading.label, fill=MUTED)
            free = reach


def _draw_links(
    root: Element,
    grid: _Grid,
    lanes: Sequence[Lane],
    headings: Sequence[Heading],
    links: Links,
    units_per_second: int,
) -> None:
    """Clear areas for the pointer. The page has a list that leads the keyboard to the same."""
    areas = add(root, "g", fill="transparent")

    def link(href: str, tip: str, box: _Box) -> None:
        x, y, width, height = box
        anchor = add(areas, "a", tip, href=href, tabindex="-1")
        add(anchor, "rect", x=x - 1, y=y, width=width + 2, height=height)

    zone, day_text = timezone.get_current_timezone(), cache(date_format)
    for row, lane in enumerate(lanes):
        cells = lane.get("cells", ())
        totals = (_cell_total(count, Fraction(time, units_per_second)) for count, time in cells)
        for start, end, label, key in headings:
            if links.cell:
                tip = " · ".join(filter(None, (lane["name"], label, next(totals, ""))))
                link(links.cell(lane["name"], key), tip, grid.box(row, start, end))
        if links.incident is None:
            continue
        for stop in lane["stops"]:
            local = datetime.fromtimestamp(stop["moment"], zone)
            moment = f"{day_text(local.date())} {local:%H:%M}"
            tip = f"#{stop['incident']} · {moment} · {duration(stop['seconds'])}"
            box = grid.box(row, stop["parts"][0][0], stop["parts"][-1][1])
            link(links.incident(stop["incident"]), tip, box)


def _cell_total(count: int, seconds: Fraction) -> str:
    if not count:
        return ""
    text = ngettext("%(count)s incident, %(time)s", "%(count)s incidents, %(time)s in all", count)
    return text % {"count": count, "time": duration(seconds)}
