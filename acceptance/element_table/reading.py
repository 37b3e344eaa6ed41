"""Reading the table: finding its headings, then its rows and what is wrong with them."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any, Final

from acceptance.element_table import cells
from acceptance.element_table.words import HEADINGS, looks_like_element
from acceptance.tables.lengths import unit_in
from acceptance.tables.listings import Listing, ListingReader, read_line
from acceptance.tables.sheets import Number, fold
from rams.messages import gettext_noop

MOST_UNITS: Final = 2000

_PERCENT = re.compile(r"%|percent|prozent|pct", re.IGNORECASE)
_TOTAL = re.compile(r"(grand |sub ?|sous )?(totals?|sum|(gesamt|zwischen)?summe|somme|gesamt)")


@dataclass(frozen=True)
class ElementRow:
    """One unit. `values` has the fields of `Machine` that the table states, and no others.

    They are `area`, `type`, `weight` ("0.25", "1/6" or ""), `buffer_s`, `element`, `payload_kg`
    and `order_number`.
    """

    number: str
    values: dict[str, Any] = field(default_factory=dict)

    @property
    def is_element(self) -> bool:
        """As the table states it; otherwise cranes are machines, and the rest are elements."""
        guess = looks_like_element(self.values.get("type", ""), self.number) is not False
        return bool(self.values.get("element", guess))


def read_elements(source: bytes | str) -> Listing[ElementRow]:
    """Read a file's bytes, or pasted text. Raises `TableError` if there is no such table."""
    return _Reader(source).read()


def unit_key(number: str) -> str:
    """Return what two spellings of one unit's number share: case and spacing do not count."""
    return " ".join(number.casefold().split())


class _Reader(ListingReader[ElementRow]):
    known = HEADINGS
    usual_order = ("number", "area", "type", "weight", "buffer_s")
    most_rows = MOST_UNITS
    no_headings_note = gettext_noop(
        "There are no headings, so the columns were read in this order: element, area, type, "
        "weight, buffer."
    )
    not_found_error = gettext_noop(
        "No column is headed “Element”. Head the columns Element, Area, Type, Weight and "
        "Buffer, in English, French or German. Only the first is needed."
    )
    surplus_cells_error = gettext_noop(
        "The row has more cells than headings. Put a decimal comma in quotation marks."
    )

    def cell_readers(self) -> Mapping[str, Callable[[str], Any]]:
        return {
            **{name: partial(read_line, limit=most) for name, most in cells.LONGEST_TEXTS.items()},
            "weight": partial(cells.read_weight, in_percent=self._is_in_percent()),
            "buffer_s": partial(cells.read_buffer, unit_s=self._buffer_unit()),
            "element": cells.read_kind,
            "payload_kg": cells.read_payload,
        }

    def build(self, place: int, values: dict[str, Any]) -> ElementRow | None:
        if (number := values.pop("number", None)) is None:
            return None
        self.require_new(place, number, unit_key(number))
        if values.get("element") is None:
            values.pop("element", None)
        return ElementRow(number, values)

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        return ((place, line) for place, line in super().lines() if not self._is_total(line))

    def _is_total(self, line: list[str]) -> bool:
        label = self.cell(line, "number").strip() or next(filter(str.strip, line), "")
        described = {self.cell(line, name) for name in ("type", "element")} - {label, ""}
        return not described and bool(_TOTAL.fullmatch(fold(label[:30])))

    def _is_in_percent(self) -> bool:
        """A workbook stores a cell that shows 25 % as 0.25, whatever the heading says."""
        if not _PERCENT.search(self.heading("weight")):
            return False
        bare = [cell for cell in self._column("weight") if cells.is_bare_number(cell)]
        if bare and all(isinstance(cell, Number) and Decimal(cell) <= 1 for cell in bare):
            self.note(gettext_noop("No weight is above 1, so 1 was read as 100 %%."))
            return False
        return True

    def _buffer_unit(self) -> Decimal:
        if "h:mm" in self.heading("buffer_s").lower():
            return Decimal(3600)
        if unit := unit_in(self.heading("buffer_s")):
            return unit
        if any(cells.is_bare_number(one) and one.strip(" 0.,") for one in self._column("buffer_s")):
            self.note(
                gettext_noop(
                    "Buffers without a unit were read as seconds. For minutes, head the column "
                    "“Buffer (min)”."
                )
            )
        return Decimal(1)

    def _column(self, name: str) -> list[str]:
        return [self.cell(line, name) for _place, line in self.lines()]
