"""Reading an FMECA from a file: finding its header, then its rows and what is wrong with them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from acceptance.tables.reading import read_tables
from acceptance.tables.sheets import (
    HEADING_ROWS,
    Problem,
    Sheet,
    TableError,
    fold,
    is_nothing,
    too_many_rows,
)
from rams.messages import gettext_noop
from rams.studies import fmeca
from studies.worksheet.cells import CellError, Value, read_cell
from studies.worksheet.columns import LEVEL_COLUMNS, MAX_ROWS, NEW_RATINGS, RATINGS, column_named

_NOT_TAKEN = (*LEVEL_COLUMNS, "component", "number", "rpn", "new_rpn")  # an RPN is worked out anew
_TOTALS = re.compile(r"(grand |sub ?|sous )?(totals?|sum|summe|somme|gesamt|average|moyenne)")

Places = dict[str, int]  # the index of each known column


@dataclass
class Row:
    """A row of a file. `values` holds the columns that the file has, but for its faulty cells."""

    number: int
    path: list[str]
    values: dict[str, Value] = field(default_factory=dict)
    problems: dict[str, Problem] = field(default_factory=dict)

    @property
    def rpn(self) -> int | None:
        """None while a rating is missing or faulty."""
        return fmeca.rpn(self._ratings(RATINGS))

    @property
    def new_rpn(self) -> int | None:
        """After the action. A faulty new rating does not fall back on the old one."""
        if self.problems.keys() & set(NEW_RATINGS):
            return None
        return fmeca.rpn(fmeca.after_action(self._ratings(RATINGS), self._ratings(NEW_RATINGS)))

    def _ratings(self, columns: Sequence[str]) -> fmeca.Ratings:
        values = map(self.values.get, columns)
        return fmeca.Ratings(*(value if isinstance(value, int) else None for value in values))


@dataclass(frozen=True)
class Table:
    """The rows of a worksheet, and the headers that mean nothing to it."""

    rows: list[Row]
    unknown_headers: list[str]

    @property
    def problems(self) -> list[Problem]:
        """All faulty cells, in the file's order."""
        return [problem for row in self.rows for problem in row.problems.values()]


def read_worksheet(data: bytes) -> Table:
    """Read the sheet whose header names the most columns. Raises `TableError`."""
    candidates = (
        (sheet, index, _places(cells))
        for sheet in read_tables(data)
        for index, cells in enumerate(sheet.rows[:HEADING_ROWS])
    )
    sheet, index, places = max(
        candidates, key=lambda one: (_is_enough(one[2]), not one[0].hidden, len(one[2]))
    )
    if not _is_enough(places):
        raise TableError(
            gettext_noop(
                "No header row was found. It must name the columns Severity, Detectability and "
                "Frequency, in English, French or German."
            )
        )
    rows = list(_rows(sheet, index, places))
    if len(rows) > MAX_ROWS:
        raise too_many_rows(MAX_ROWS)
    others = (
        text.strip() for at, text in enumerate(sheet.rows[index]) if at not in places.values()
    )
    return Table(rows, list(filter(None, others)))


def _places(header: Sequence[str]) -> Places:
    """A rating that is named twice is the new one the second time, as in the guide's sheet."""
    places: Places = {}
    for index, text in enumerate(header):
        if len(text) < 100 and (column := column_named(text)):
            is_repeated = column in places and column in (*RATINGS, "rpn")
            places.setdefault(f"new_{column}" if is_repeated else column, index)
    return places


def _is_enough(places: Places) -> bool:
    return places.keys() >= set(RATINGS)


def _rows(sheet: Sheet, header_index: int, places: Places) -> Iterator[Row]:
    header, path = sheet.rows[header_index], list[str]()
    for number, line in enumerate(sheet.rows[header_index + 1 :], header_index + 2):
        cells = {name: line[at].strip() if at < len(line) else "" for name, at in places.items()}
        if line == header or _is_total(line, cells):
            continue
        row = Row(number, path := _path(cells, path))
        taken = {name: text for name, text in cells.items() if name not in _NOT_TAKEN}
        for name, text in taken.items():
            try:
                row.values[name] = read_cell(name, text)
            except CellError as error:
                row.problems[name] = Problem(number, header[places[name]].strip(), error.message)
        if not all(map(is_nothing, taken.values())):
            yield row


def _is_total(line: Sequence[str], cells: dict[str, str]) -> bool:
    first = next(filter(str.strip, line), "")
    said = {cells.get(name, "") for name in ("cause", "failure", "consequence")} - {first, ""}
    return not said and bool(_TOTALS.fullmatch(fold(first[:30])))


def _path(cells: dict[str, str], above: list[str]) -> list[str]:
    """Empty levels on the left repeat the row above, as merged cells do. A dash is no level."""
    names = [cells[column] for column in LEVEL_COLUMNS if column in cells]
    names += map(str.strip, re.split(r"›| > ", cells["component"])) if "component" in cells else []
    repeated = len(list(takewhile(lambda name: not name, names)))
    if repeated == len(names):
        return above
    return [*above[:repeated], *(name for name in names if not is_nothing(name))]
