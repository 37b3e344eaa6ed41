"""Scales and axes. leather chooses the ticks and draws the grid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from types import ModuleType
from xml.etree.ElementTree import Element

from acceptance.display import decimal_text
from reports.charts.drawing import FONT, FONT_SIZE, LINE, MUTED, text_width


@dataclass(frozen=True)
class Axis:
    """How one direction of a plot reads. What is left out follows from the data.

    `low` and `high` are the exact ends; marks beyond them are drawn at the edge. `ticks` are
    pairs of a value and its label.
    """

    label: str = ""
    unit: str = ""
    low: float | None = None
    high: float | None = None
    log: bool = False
    ticks: Sequence[tuple[float, str]] | None = None


class Scale:
    """An axis fitted to its values. It has the methods that leather asks of a scale."""

    def __init__(self, axis: Axis, values: Sequence[float]) -> None:
        self._log = axis.log
        known = [float(v) for v in (*values, axis.low, axis.high) if v is not None and self.has(v)]
        low = min(known, default=1 if axis.log else 0) if axis.low is None else float(axis.low)
        high = max(known, default=1) if axis.high is None else float(axis.high)
        if math.isclose(low, high) or low > high:
            low, high = _around(axis, low, high)
        if axis.ticks is None:
            steps = _decades(low, high) if axis.log else _round_steps(low, high)
            low = float(steps[0]) if axis.low is None else low
            high = float(steps[-1]) if axis.high is None else high
            ticks = [(float(step), _label(step, axis.unit)) for step in steps]
        else:
            ticks = list(axis.ticks)
        self.low, self.high = low, high
        self._labels = {value: str(label) for value, label in ticks if low <= value <= high}

    def has(self, value: float) -> bool:
        """Whether the value has a place on this kind of scale."""
        return math.isfinite(value) and (value > 0 or not self._log)

    def project(self, value: float, start: float, end: float) -> float:
        """Where the value lies between two pixel positions."""
        low, at, high = self.low, min(max(float(value), self.low), self.high), self.high
        if self._log:
            low, at, high = math.log(low), math.log(at), math.log(high)
        return round(start + (end - start) * (at - low) / (high - low), 1)

    def ticks(self) -> list[float]:
        """The values that have a grid line."""
        return list(self._labels)

    def format_tick(self, value: float, _index: int = 0, _count: int = 0) -> str:
        """A tick's label."""
        return self._labels[value]

    def label_width(self) -> float:
        """The room that the widest label needs."""
        return max(map(text_width, self._labels.values()), default=0)

    def thin_out(self, length: float) -> None:
        """Drop ticks until their labels fit side by side."""
        fitting = max(int(length // (self.label_width() + 10)), 1)
        self._labels = dict(list(self._labels.items())[:: len(self._labels) // (fitting + 1) + 1])

    def grid(self, width: float, height: float, side: str) -> Element:
        """The grid lines and their labels, for the `left` or the `bottom` side."""
        drawn: Element = _leather().Axis().to_svg(width, height, self, side)
        return drawn


@cache
def _leather() -> ModuleType:
    import leather

    theme = leather.theme
    theme.tick_font_family, theme.tick_font_size = FONT, FONT_SIZE - 1
    theme.label_color, theme.tick_color, theme.zero_color = MUTED, "#eceff0", LINE
    module: ModuleType = leather
    return module


def _around(axis: Axis, low: float, high: float) -> tuple[float, float]:
    """A range for data that has none."""
    if axis.log:
        return low / 10, low * 10
    if axis.low is None and axis.high is not None:
        return high - (abs(high) / 20 or 1), high
    return low, low + (abs(low) / 20 or 1)


def _round_steps(low: float, high: float) -> list[Decimal]:
    return list(_leather().Linear(Decimal(f"{low:.12g}"), Decimal(f"{high:.12g}")).ticks())


def _decades(low: float, high: float) -> list[Decimal]:
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    factors = (1, 2, 5) if last - first <= 2 else (1,)
    steps = [factor * Decimal(10) ** power for power in range(first, last) for factor in factors]
    return [*steps, Decimal(10) ** last]


def _label(value: Decimal, unit: str) -> str:
    return decimal_text(value + 0, unit)  # Adding zero turns −0 into 0.
