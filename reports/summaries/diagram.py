"""A plant's structure as a block diagram: a way from left to right must stay open."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple
from xml.etree.ElementTree import Element

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from acceptance.display import number
from acceptance.terms_text import group_label
from rams.record import Node
from reports.charts import drawing
from reports.charts.drawing import ACCENT, LINE, MUTED, add, shortened, text_width, write

IN_LINE = ("series", "linked", "buffered")
_GAP, _PAD, _TITLE, _STACK_GAP = 18, 12, 22, 8
_NAME_WIDTH, _TALLEST_STACK = 170, 8
_Point = tuple[float, float]


class _Block(NamedTuple):
    """A drawing whose wire comes in on the left at the height `entry` and leaves at `exit`."""

    element: Element
    width: float
    height: float
    entry: float
    exit: float


def block_diagram(
    structure: Node | str,
    notes: Mapping[str, str] | None = None,
    marked: str | None = None,
    width: int = 720,
    tallest: int | None = None,
) -> SafeString:
    """Draw a structure, with a note under each unit's name and one unit marked.

    Long lines wrap at `width`. What is still wider, or taller than `tallest`, is scaled down.
    """
    block = _Painter(notes or {}, marked).unit(structure, width - 2 * _GAP)
    across, down = ceil(block.width + 2 * _GAP), ceil(block.height + 4)
    root = drawing.document(across, _("Block diagram of the installation"))
    _place(root, block, _GAP, 2)
    for x, inner, y in ((4, _GAP, block.entry + 2), (across - 4, across - _GAP, block.exit + 2)):
        _wire(root, (x, y), (inner, y))
        add(root, "circle", cx=x, cy=y, r=3.5, fill=MUTED)
    scale = min(1, width / across, (tallest or down) / down)
    root.set("class", "img-fluid")
    return drawing.finish(_scaled(root, across, scale), down * scale)


def _scaled(root: Element, across: int, scale: float) -> Element:
    parts = list(root)
    del root[:]
    add(root, "g", transform=f"scale({scale:.4f})").extend(parts)
    root.set("width", str(ceil(across * scale)))
    return root


@dataclass(frozen=True)
class _Painter:
    notes: Mapping[str, str]
    marked: str | None

    def unit(self, unit: Node | str, room: float, part: str = "") -> _Block:
        """Draw a unit in about `room` pixels. `part` is its share of its group's work."""
        if isinstance(unit, str):
            return self._machine(unit, part)
        inner = room - 2 * _PAD - 2 * _GAP
        pairs = zip(unit.of, _parts(unit), strict=True)
        blocks = [self.unit(child, inner, share) for child, share in pairs]
        content = _line(blocks, inner) if unit.kind in IN_LINE else _stacks(blocks, inner)
        return _framed(content, group_label(unit.kind, unit.k, len(unit.of)) + part)

    def _machine(self, name: str, part: str) -> _Block:
        label, note = shortened(name, _NAME_WIDTH) + part, self.notes.get(name, "")
        width = max(text_width(label) * 1.06, text_width(note), 56) + 18
        height = 40 if note else 28
        element = Element("g", {"text-anchor": "middle"})
        look = {"fill": "#e4f0ed", "stroke": ACCENT}
        if name == self.marked:
            look = {"fill": "#fdf0cd", "stroke": "#614a00", "stroke_width": "2.5"}
        add(element, "rect", name, width=width, height=height, rx=4, **look)
        write(element, width / 2, 13.5, label, font_weight="600")
        if note:
            write(element, width / 2, 29, note, font_size="12")
        return _Block(element, width, height, height / 2, height / 2)


def _parts(node: Node) -> list[str]:
    if not node.weights or len(set(node.weights)) == 1:
        return [""] * len(node.of)
    return [f" ({number(round(100 * one / sum(node.weights)), '%')})" for one in node.weights]


def _framed(content: _Block, title: str) -> _Block:
    width = max(content.width, text_width(title)) + 2 * _PAD
    height = content.height + _TITLE + _PAD
    element = Element("g")
    add(element, "rect", width=width, height=height, rx=6, fill="none", stroke=LINE)
    write(element, _PAD, _TITLE / 2 + 1, title, fill=MUTED, font_size="12")
    left = (width - content.width) / 2
    _place(element, content, left, _TITLE)
    entry, leave = content.entry + _TITLE, content.exit + _TITLE
    _wire(element, (0, entry), (left, entry))
    _wire(element, (left + content.width, leave), (width, leave))
    return _Block(element, width, height, entry, leave)


def _line(blocks: Sequence[_Block], room: float) -> _Block:
    """One after the other, going on below like a text when the room is used up."""
    rows = [_row(row) for row in _wrapped(blocks, room)]
    if len(rows) == 1:
        return rows[0]
    element, top, margin = Element("g"), 0.0, _GAP / 2
    width = max(row.width for row in rows) + 2 * margin
    way: list[_Point] = [(0, rows[0].entry)]
    for row in rows:
        _place(element, row, margin, top)
        _wire(element, *way, (0, top + row.entry), (margin, top + row.entry))
        leave, turn = top + row.exit, top + row.height + margin
        way = [(margin + row.width, leave), (width, leave), (width, turn), (0, turn)]
        top += row.height + _GAP
    _wire(element, *way[:2])
    return _Block(element, width, top - _GAP, rows[0].entry, leave)


def _wrapped(blocks: Sequence[_Block], room: float) -> Iterator[list[_Block]]:
    row: list[_Block] = []
    for block in blocks:
        if row and sum(one.width + _GAP for one in row) + block.width > room:
            yield row
            row = []
        row.append(block)
    yield row


def _row(blocks: Sequence[_Block]) -> _Block:
    tops, level = [], 0.0
    for block in blocks:
        tops.append(level - block.entry)
        level += block.exit - block.entry
    element, x, lift = Element("g"), 0.0, -min(tops)
    for block, top in zip(blocks, tops, strict=True):
        if x:
            _wire(element, (x - _GAP, lift + top + block.entry), (x, lift + top + block.entry))
        _place(element, block, x, lift + top)
        x += block.width + _GAP
    height = max(lift + top + block.height for block, top in zip(blocks, tops, strict=True))
    return _Block(element, x - _GAP, height, lift, lift + level)


def _stacks(blocks: Sequence[_Block], room: float) -> _Block:
    """Side by side between two rails. Many units stand in several columns."""
    fitting = max(int(room // (max(block.width for block in blocks) + 2 * _GAP)), 1)
    size = ceil(len(blocks) / min(ceil(len(blocks) / _TALLEST_STACK), fitting))
    columns = [_stack(blocks[first : first + size]) for first in range(0, len(blocks), size)]
    if len(columns) == 1:
        return columns[0]
    element, x, margin = Element("g"), 0.0, _GAP / 2
    width = sum(column.width + _GAP for column in columns) - _GAP
    height = max(column.height for column in columns) + 2 * margin
    for column in columns:
        _place(element, column, x, margin)
        _wire(element, (0, 2), (x, 2), (x, margin + column.entry))
        x += column.width
        _wire(element, (x, margin + column.exit), (x, height), (width, height))
        x += _GAP
    return _Block(element, width, height, columns[0].entry + margin, columns[-1].exit + margin)


def _stack(blocks: Sequence[_Block]) -> _Block:
    element, top = Element("g"), 0.0
    width = max(block.width for block in blocks) + _GAP
    height = sum(block.height + _STACK_GAP for block in blocks) - _STACK_GAP
    for block in blocks:
        left = (width - block.width) / 2
        _place(element, block, left, top)
        entry, leave = top + block.entry, top + block.exit
        _wire(element, (0, height / 2), (0, entry), (left, entry))
        _wire(element, (left + block.width, leave), (width, leave), (width, height / 2))
        top += block.height + _STACK_GAP
    return _Block(element, width, height, height / 2, height / 2)


def _place(parent: Element, block: _Block, x: float, y: float) -> None:
    block.element.set("transform", f"translate({x:.1f} {y:.1f})")
    parent.append(block.element)


def _wire(parent: Element, *points: _Point) -> None:
    add(parent, "polyline", points=drawing.path(points), fill="none", stroke=MUTED)
