"""Reading the table: finding its headings, then its rows and what is wrong with them."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any, Final

from acceptance.element_table import cells
from acceptance.element_table.words import columns_in, looks_like_element
from acceptance.tables.lengths import unit_in
from acceptance.tables.reading import read_pasted, read_tables
from acceptance.tables.sheets import (
    HEADING_ROWS,
    Number,
    Problem,
    Sheet,
    TableError,
    fold,
    is_nothing,
)
from rams.messages import Message, gettext_noop

MOST_UNITS: Final = 2000
USUAL_ORDER: Final = ("number", "area", "type", "weight", "buffer_s")

_MOST_ROWS: Final = 10 * MOST_UNITS  # with empty rows, and the workbook's other sheets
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


@dataclass
class ElementTable:
    """The good rows, the problems of the others, and notes on what was assumed or left out."""

    rows: list[ElementRow] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)


def read_elements(source: bytes | str) -> ElementTable:
    """Read a file's bytes, or pasted text. Raises `TableError` if there is no such table."""
    if isinstance(source, str):
        sheets = [read_pasted(source, max_rows=_MOST_ROWS)]
    else:
        sheets = read_tables(source, max_rows=_MOST_ROWS)
    reader = _Reader(*_find_table(sheets, is_pasted=isinstance(source, str)))
    table = reader.read()
    if not table.rows and not table.problems:
        raise TableError(gettext_noop("The table has no row below its headings."))
    if len(table.rows) > MOST_UNITS:
        raise TableError(gettext_noop("The table has more than %(limit)s rows."), limit=MOST_UNITS)
    if len(sheets) > 1:
        note = gettext_noop("Only the sheet “%(name)s” was read.")
        table.notes.append(Message(note, {"name": reader.sheet.name}))
    return table


def unit_key(number: str) -> str:
    """Return what two spellings of one unit's number share: case and spacing do not count."""
    return " ".join(number.casefold().split())


def _find_table(sheets: Sequence[Sheet], *, is_pasted: bool) -> tuple[Sheet, int | None]:
    """Return the sheet and the index of the row that names most columns, or None for no row."""
    candidates = [
        (sheet, index, columns)
        for sheet in sheets
        for index, row in enumerate(sheet.rows[:HEADING_ROWS])
        # One heading alone may be chance, as in a row whose area is "Zone".
        if (columns := columns_in(row)) and (len(columns) > 1 or "number" in columns)
    ]
    if usable := [one for one in candidates if "number" in one[2]]:
        return max(usable, key=lambda one: (not one[0].hidden, len(one[2])))[:2]
    if not candidates and is_pasted:
        return sheets[0], None
    raise TableError(
        gettext_noop(
            "No column is headed “Element”. Head the columns Element, Area, Type, Weight and "
            "Buffer, in English, French or German. Only the first is needed."
        )
    )


class _Reader:
    """Reads the rows below a sheet's headings. Without headings, columns are in `USUAL_ORDER`."""

    def __init__(self, sheet: Sheet, heading_index: int | None) -> None:
        self.sheet, self.table = sheet, ElementTable()
        self.first = 0 if heading_index is None else heading_index + 1
        self.lines = sheet.rows[self.first :]
        if heading_index is None:
            width = max(map(len, self.lines), default=0)
            self.headings = []
            self.columns = {name: index for index, name in enumerate(USUAL_ORDER[:width])}
            self._note(
                gettext_noop(
                    "There are no headings, so the columns were read in this order: element, "
                    "area, type, weight, buffer."
                )
            )
        else:
            self.headings = [text.strip() for text in sheet.rows[heading_index]]
            self.columns = columns_in(self.headings)
        unused = [
            h[:60] for at, h in enumerate(self.headings) if h and at not in self.columns.values()
        ]
        if unused:
            self._note(
                gettext_noop("These columns were not read: %(names)s."), names=", ".join(unused)
            )
        self.readers: dict[str, Callable[[str], Any]] = {
            **{name: partial(cells.read_text, name) for name in cells.LONGEST_TEXTS},
            "weight": partial(cells.read_weight, in_percent=self._is_in_percent()),
            "buffer_s": partial(cells.read_buffer, unit_s=self._buffer_unit()),
            "element": cells.read_kind,
            "payload_kg": cells.read_payload,
        }

    def read(self) -> ElementTable:
        first_rows: dict[str, int] = {}
        for place, line in self._unit_lines():
            known_problems = len(self.table.problems)
            values = self._values(place, line)
            number = values.pop("number", None)
            if number == "":
                self._refuse(place, "number", Message(gettext_noop("The cell is empty.")))
            elif number and (first := first_rows.setdefault(unit_key(number), place)) != place:
                twice = gettext_noop("“%(number)s” is already in row %(row)s.")
                self._refuse(place, "number", Message(twice, {"number": number, "row": first}))
            if len(self.table.problems) == known_problems:
                self.table.rows.append(ElementRow(number, values))
        return self.table

    def _unit_lines(self) -> Iterator[tuple[int, list[str]]]:
        """Skip empty rows, totals, repeated headings, and the fences of Markdown."""
        for place, line in enumerate(self.lines, self.first + 1):
            texts = [self._cell(line, name).removeprefix("```") for name in self.columns]
            is_heading = [text.strip() for text in line] == self.headings
            if not (all(map(is_nothing, texts)) or is_heading or self._is_total(line)):
                yield place, line

    def _is_total(self, line: list[str]) -> bool:
        label = self._cell(line, "number").strip() or next(filter(str.strip, line), "")
        described = {self._cell(line, name) for name in ("type", "element")} - {label, ""}
        return not described and bool(_TOTAL.fullmatch(fold(label[:30])))

    def _values(self, place: int, line: list[str]) -> dict[str, Any]:
        values = {}
        if self.sheet.separator == "," and self.headings and any(line[len(self.headings) :]):
            problem = gettext_noop(
                "The row has more cells than headings. Put a decimal comma in quotation marks."
            )
            self._refuse(place, "number", Message(problem))
        for name in self.columns:
            try:
                values[name] = self.readers[name](self._cell(line, name))
            except TableError as error:
                self._refuse(place, name, error.message)
        if values.get("element") is None:
            values.pop("element", None)
        return values

    def _is_in_percent(self) -> bool:
        """A workbook stores a cell that shows 25 % as 0.25, whatever the heading says."""
        if not _PERCENT.search(self._heading("weight")):
            return False
        bare = [cell for cell in self._column("weight") if cells.is_bare_number(cell)]
        if bare and all(isinstance(cell, Number) and Decimal(cell) <= 1 for cell in bare):
            self._note(gettext_noop("No weight is above 1, so 1 was read as 100 %%."))
            return False
        return True

    def _buffer_unit(self) -> Decimal:
        if "h:mm" in self._heading("buffer_s").lower():
            return Decimal(3600)
        if unit := unit_in(self._heading("buffer_s")):
            return unit
        if any(cells.is_bare_number(one) and one.strip(" 0.,") for one in self._column("buffer_s")):
            self._note(
                gettext_noop(
                    "Buffers without a unit were read as seconds. For minutes, head the column "
                    "“Buffer (min)”."
                )
            )
        return Decimal(1)

    def _cell(self, line: list[str], name: str) -> str:
        index = self.columns.get(name, len(line))
        return line[index] if index < len(line) else ""

    def _column(self, name: str) -> list[str]:
        return [self._cell(line, name) for _place, line in self._unit_lines()]

    def _heading(self, name: str) -> str:
        return self._cell(self.headings, name)

    def _refuse(self, place: int, name: str, cause: Message) -> None:
        column = self._heading(name) or "ABCDE"[self.columns[name]]
        self.table.problems.append(Problem(place, column, cause))

    def _note(self, text: str, **params: object) -> None:
        self.table.notes.append(Message(text, params))
