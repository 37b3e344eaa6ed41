"""Tables that list one thing in each row, under headings of known names."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

from acceptance.tables.reading import read_pasted, read_tables
from acceptance.tables.sheets import HEADING_ROWS, Problem, Sheet, TableError, is_nothing
from rams.messages import Message, gettext_noop

Row = TypeVar("Row")

_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_SPACE = re.compile(r"\s*[^\S ]\s*")  # a tab, a line break or a no-break space
_INVISIBLE = re.compile(r"[\x00-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\ufeff]")


@dataclass
class Listing(Generic[Row]):
    """The good rows, the problems of the others, and notes on what was assumed or left out."""

    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)


class Headings:
    """The headings of each field, folded and joined by "|". Of two that fit, the first is taken.

    `spellings` gives the folded forms under which a heading is looked up.
    """

    def __init__(self, names: Mapping[str, str], spellings: Callable[[str], Sequence[str]]) -> None:
        self._spellings = spellings
        self._known = {
            heading: (name, rank)
            for name, headings in names.items()
            for rank, heading in enumerate(headings.split("|"))
        }

    def columns_in(self, row: Sequence[str]) -> dict[str, int]:
        """Return the index of each field's column, if this row were the headings."""
        found = [
            (*self._known[spelling], index)
            for index, text in enumerate(row)
            if len(text) <= 100
            for spelling in self._spellings(text)
            if spelling in self._known
        ]
        columns: dict[str, int] = {}
        for name, _rank, index in sorted(found):
            columns.setdefault(name, index)
        return dict(sorted(columns.items(), key=lambda column: column[1]))


def without_brackets(heading: str) -> str:
    """Drop a heading's hints, such as "(min)" or "[yes/no]"."""
    return _BRACKETS.sub(" ", heading)


def read_line(cell: str, limit: int) -> str:
    """Read a text as a single line of at most `limit` characters."""
    text = _INVISIBLE.sub("", unicodedata.normalize("NFC", _SPACE.sub(" ", cell))).strip()
    if len(text) > limit:
        raise TableError(gettext_noop("Use at most %(limit)s characters."), limit=limit)
    return "" if is_nothing(text) else text


class ListingReader(Generic[Row]):
    """Finds a listing in a file's bytes or in pasted text, and reads it row by row.

    A subclass describes its table, and builds a row from its values. `TableError` means that
    there is no such table.
    """

    known: ClassVar[Headings]
    usual_order: ClassVar[Sequence[str]]  # for pasted text with no headings; the first is needed
    most_rows: ClassVar[int]
    no_headings_note: ClassVar[str]
    not_found_error: ClassVar[str]
    surplus_cells_error: ClassVar[str]

    def __init__(self, source: bytes | str) -> None:
        limit = 10 * self.most_rows  # with empty rows, and the workbook's other sheets
        if isinstance(source, str):
            self._sheets = [read_pasted(source, max_rows=limit)]
        else:
            self._sheets = read_tables(source, max_rows=limit)
        self.table: Listing[Row] = Listing()
        self._first_places: dict[object, int] = {}
        self.sheet, self._first = self._find(is_pasted=isinstance(source, str))
        self._lines = self.sheet.rows[self._first :]
        if self._first:
            self.headings = [text.strip() for text in self.sheet.rows[self._first - 1]]
            self.columns = self.known.columns_in(self.headings)
        else:
            width = max(map(len, self._lines), default=0)
            self.headings = []
            self.columns = {name: index for index, name in enumerate(self.usual_order[:width])}
            self.note(self.no_headings_note)
        used = self.columns.values()
        if unused := [h[:60] for at, h in enumerate(self.headings) if h and at not in used]:
            text = gettext_noop("These columns were not read: %(names)s.")
            self.note(text, names=", ".join(unused))

    def cell_readers(self) -> Mapping[str, Callable[[str], Any]]:
        """Return each field's reader, which raises `TableError` with the cause."""
        raise NotImplementedError

    def build(self, place: int, values: dict[str, Any]) -> Row | None:
        """Make a row of the cells that could be read, or `refuse` it."""
        raise NotImplementedError

    def read(self) -> Listing[Row]:
        """Read every row below the headings."""
        table, readers = self.table, self.cell_readers()
        for place, line in self.lines():
            known_problems = len(table.problems)
            row = self.build(place, self._values(place, line, readers))
            if row is not None and len(table.problems) == known_problems:
                table.rows.append(row)
        if not table.rows and not table.problems:
            raise TableError(gettext_noop("The table has no row below its headings."))
        if len(table.rows) > self.most_rows:
            text = gettext_noop("The table has more than %(limit)s rows.")
            raise TableError(text, limit=self.most_rows)
        if len(self._sheets) > 1:
            self.note(gettext_noop("Only the sheet “%(name)s” was read."), name=self.sheet.name)
        return table

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        """Skip empty rows, repeated headings, and the fences of Markdown."""
        for place, line in enumerate(self._lines, self._first + 1):
            texts = [self.cell(line, name).removeprefix("```") for name in self.columns]
            if not all(map(is_nothing, texts)) and [one.strip() for one in line] != self.headings:
                yield place, line

    def require_new(self, place: int, name: str, key: object) -> None:
        """Refuse a row whose first field is empty, or whose `key` an earlier row has."""
        if not name:
            self.refuse(place, self.usual_order[0], gettext_noop("The cell is empty."))
        elif (first := self._first_places.setdefault(key, place)) != place:
            twice = gettext_noop("“%(number)s” is already in row %(row)s.")
            self.refuse(place, self.usual_order[0], twice, number=name, row=first)

    def cell(self, line: list[str], name: str) -> str:
        """Return a field's cell, which is empty if the table or the line lacks it."""
        index = self.columns.get(name, len(line))
        return line[index] if index < len(line) else ""

    def heading(self, name: str) -> str:
        """Return a field's heading as the table spells it."""
        return self.cell(self.headings, name)

    def refuse(self, place: int, name: str, text: str, /, **params: object) -> None:
        """Record a problem with a field of a row."""
        column = self.heading(name) or chr(ord("A") + self.columns[name])
        self.table.problems.append(Problem(place, column, Message(text, params)))

    def note(self, text: str, **params: object) -> None:
        """Record what was assumed or left out."""
        self.table.notes.append(Message(text, params))

    def _find(self, *, is_pasted: bool) -> tuple[Sheet, int]:
        """Return the sheet whose headings name most columns, and the index of the row below."""
        needed = self.usual_order[0]
        candidates = [
            (sheet, below, columns)
            for sheet in self._sheets
            for below, row in enumerate(sheet.rows[:HEADING_ROWS], 1)
            # One heading alone may be chance, as in a row whose area is "Zone".
            if (columns := self.known.columns_in(row)) and (len(columns) > 1 or needed in columns)
        ]
        if usable := [one for one in candidates if needed in one[2]]:
            return max(usable, key=lambda one: (not one[0].hidden, len(one[2])))[:2]
        if not candidates and is_pasted:
            return self._sheets[0], 0
        raise TableError(self.not_found_error)

    def _values(
        self, place: int, line: list[str], readers: Mapping[str, Callable[[str], Any]]
    ) -> dict[str, Any]:
        values = {}
        if self.sheet.separator == "," and self.headings and any(line[len(self.headings) :]):
            self.refuse(place, self.usual_order[0], self.surplus_cells_error)
        for name in self.columns:
            try:
                values[name] = readers[name](self.cell(line, name))
            except TableError as error:
                self.refuse(place, name, error.message.text, **error.message.params)
        return values
