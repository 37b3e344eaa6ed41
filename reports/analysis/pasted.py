"""Reading a failure history as people type it or paste it from a spreadsheet. Times are hours."""

import re
from collections.abc import Sequence
from math import fsum, isclose
from typing import NamedTuple

from django.utils.translation import gettext as _

from acceptance.errors import DomainError, translated
from acceptance.tables.numbers import decimal_mark, parse_number
from acceptance.tables.reading import read_pasted
from acceptance.tables.sheets import TableError, fold

MOST_FAILURES, LONGEST_H = 10_000, 10_000_000
_SHORTEST_H = 1e-6
_BOM = "\ufeff"
_BLANKS = re.compile(r",? +")
_TYPED_PAIR = re.compile(r" *[-\d.,e]+ +[-\d.,e]+ *")
_PER_HOUR = {
    **dict.fromkeys(("min", "mn", "minutes", "minuten"), 60),
    **dict.fromkeys(("s", "sec", "seconds", "secondes", "sekunden"), 3600),
    **dict.fromkeys(("d", "j", "days", "jours", "tage"), 1 / 24),
}
_Cell = tuple[int, str]  # With the number of its line.


class Pairs(NamedTuple):
    """Times between failures and to repair. `had_totals` says that a last line was left out."""

    between: list[float]
    repairs: list[float]
    had_totals: bool


def read_pairs(text: str) -> Pairs:
    """Read two columns, or those headed TBF and TTR out of a wider table."""
    rows = _rows(text.removeprefix(_BOM))
    heading = next((place for place, (_n, cells) in enumerate(rows) if _columns(cells)), None)
    if heading is None:
        rows, titles = _two_columns(rows)
        columns = [0, 1]
    else:
        titles, rows = rows[heading][1], rows[heading + 1 :]
        columns = _columns(titles)
    _check_count(len(rows))
    mark = decimal_mark(cell for _n, cells in rows for cell in cells)
    between, repairs = (
        _hours([(n, "".join(cells[at : at + 1])) for n, cells in rows], mark, titles[at])
        for at in columns
    )
    if len(rows) > 3 and all(isclose(fsum(one[:-1]), one[-1]) for one in (between, repairs)):
        return Pairs(between[:-1], repairs[:-1], had_totals=True)
    return Pairs(between, repairs, had_totals=False)


def read_ages(text: str) -> list[float]:
    """Read a list of running hours, which must not decrease."""
    text = text.removeprefix(_BOM)
    if text.count(",") > 1 and not re.search(r"[\s;]", text.strip()):
        text = text.replace(",", " ")
    cells = [
        (number, cell)
        for number, line in enumerate(text.splitlines(), start=1)
        for cell in re.split(r",?(?:[ \t]+|$)|;", line.strip())
        if cell
    ]
    _check_count(len(cells))
    ages = _hours(cells, decimal_mark(cell for _n, cell in cells))
    for (line, _cell), earlier, age in zip(cells[1:], ages, ages[1:], strict=False):
        if age < earlier:
            raise _refusal(line, _("Total running hours cannot decrease."))
    return ages


def _rows(text: str) -> list[tuple[int, list[str]]]:
    lines = text.splitlines()
    try:
        if not re.search(r"[\t;|]", text) and any(map(_TYPED_PAIR.fullmatch, lines)):
            table = [_typed_heading(_BLANKS.split(line.strip())) for line in lines]
        else:
            table = read_pasted(text, max_rows=MOST_FAILURES).rows
    except TableError as error:
        raise DomainError(translated(error.message), "text") from error
    return [(n, cells) for n, cells in enumerate(table, start=1) if "".join(cells).strip()]


def _typed_heading(words: list[str]) -> list[str]:
    """Blanks also stand inside a heading such as "TBF (h) TTR (min)"."""
    if not (columns := _columns(words)):
        return words
    return [" ".join(words[: max(columns)]), " ".join(words[max(columns) :])]


def _columns(cells: Sequence[str]) -> list[int]:
    """Where the headings TBF and TTR stand, if both do."""
    words = [fold(cell).split() for cell in cells]
    found = [[at for at, one in enumerate(words) if name in one] for name in ("tbf", "ttr")]
    return [found[0][0], found[1][0]] if all(found) and found[0][0] != found[1][0] else []


def _two_columns(
    rows: list[tuple[int, list[str]]],
) -> tuple[list[tuple[int, list[str]]], list[str]]:
    """The rows of a table with no known heading, and its own titles if it has any."""
    rows = [(n, [cell for cell in cells if cell.strip()]) for n, cells in rows]
    titles = ["", ""]
    while rows and not re.search(r"\d", "".join(rows[0][1])):
        cells = rows.pop(0)[1]
        titles = cells if len(cells) == 2 else titles
    for line, cells in rows:
        if len(cells) != 2:
            problem = _("Give two times, TBF and TTR, or a first line that names those columns.")
            raise _refusal(line, problem)
    return rows, titles


def _hours(cells: list[_Cell], mark: str | None, title: str = "") -> list[float]:
    per_hour = next((_PER_HOUR[word] for word in fold(title).split() if word in _PER_HOUR), 1)
    times = []
    for line, cell in cells:
        if not cell.strip():
            raise _refusal(line, _("A time is missing."))
        try:
            time = float(parse_number(cell, mark)) / per_hour
        except TableError as error:
            raise _refusal(line, translated(error.message)) from error
        if time < 0:
            raise _refusal(line, _("A time or a count cannot be negative."))
        if time and not _SHORTEST_H <= time <= LONGEST_H:
            raise _refusal(line, _("This cannot be a time in hours."))
        times.append(time)
    return times


def _check_count(count: int) -> None:
    if not 0 < count <= MOST_FAILURES:
        message = _("Give from 1 to %(limit)s failures.") % {"limit": MOST_FAILURES}
        raise DomainError(message, "text")


def _refusal(line: int, problem: str) -> DomainError:
    return DomainError(_("Line %(line)s: %(problem)s") % {"line": line, "problem": problem}, "text")
