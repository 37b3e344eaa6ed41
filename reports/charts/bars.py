"""Horizontal bars, each with its name before it and its value after it."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import cycle
from typing import NamedTuple
from xml.etree.ElementTree import Element

from django.utils.safestring import SafeString

from acceptance.display import decimal_text
from rams.display import significant
from reports.charts.drawing import (
    LINE,
    MUTED,
    PALETTE,
    Key,
    add,
    document,
    finish,
    legend,
    shortened,
    text_width,
    write,
)

_THICK, _THIN, _GAP = 16, 9, 10


class Bar(NamedTuple):
    """One row: a value of zero or more for each series. `text` replaces the printed values."""

    label: str
    values: Sequence[float]
    text: str = ""
    href: str = ""


def bar_chart(
    bars: Sequence[Bar],
    *,
    title: str,
    series: Sequence[Key] = (),
    stacked: bool = False,
    ranked: bool = True,
    width: int = 720,
) -> SafeString:
    """Draw every bar given, so cut a long list first. `series` names the values, for a legend.

    `ranked` puts the largest first: by the sum if stacked, else by the first series.
    """
    spare = cycle(PALETTE)
    keys = [key._replace(colour=key.colour or next(spare)) for key in series]
    colours = [key.colour for key in keys] or list(PALETTE)
    if ranked:
        bars = sorted(bars, key=lambda bar: -sum(bar.values if stacked else bar.values[:1]))
    texts = [bar.text or _values_text(bar, stacked) for bar in bars]
    left = min(max((text_width(bar.label) for bar in bars), default=0), width * 0.38) + 10
    room = max(width - left - max(map(text_width, texts), default=0) - 10, width * 0.1)
    longest = max((sum(b.values) if stacked else max(b.values, default=0) for b in bars), default=0)
    unit = room / float(longest) if longest > 0 else 0

    root = document(width, title)
    y = top = legend(root, keys, width)
    for bar, text in zip(bars, texts, strict=True):
        tip = f"{bar.label}: {text}"
        row = add(root, "a", tip, href=bar.href) if bar.href else add(root, "g", tip)
        lengths = [max(float(value) * unit, 1) if value > 0 else 0 for value in bar.values]
        draw = _stack if stacked or len(lengths) <= 1 else _side_by_side
        length, height = draw(row, left, y + _GAP / 2, list(zip(lengths, cycle(colours))))
        middle = y + (height + _GAP) / 2
        write(row, left - 8, middle, shortened(bar.label, left - 9), text_anchor="end")
        write(row, left + length + 6, middle, text, fill=MUTED)
        y += height + _GAP
    add(root, "line", x1=left, x2=left, y1=top, y2=y, stroke=LINE)
    return finish(root, max(y, 1))


def _stack(row: Element, x: float, y: float, parts: list[tuple[float, str]]) -> tuple[float, int]:
    reach = 0.0
    for length, colour in parts:
        if length:
            add(row, "rect", x=x + reach, y=y, width=length, height=_THICK, fill=colour)
            reach += length
    return reach, _THICK


def _side_by_side(
    row: Element, x: float, y: float, parts: list[tuple[float, str]]
) -> tuple[float, int]:
    for place, (length, colour) in enumerate(parts):
        add(row, "rect", x=x, y=y + place * _THIN, width=length, height=_THIN - 1, fill=colour)
    return max(length for length, _ in parts), _THIN * len(parts)


def _values_text(bar: Bar, stacked: bool) -> str:
    values = [sum(bar.values)] if stacked else bar.values
    return " / ".join(decimal_text(significant(Fraction(value))) for value in values)
