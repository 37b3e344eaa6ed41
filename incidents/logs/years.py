"""Dates with no year, such as 13.03. or Mar 13, which take it from a known period."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Final

from acceptance.tables.sheets import fold
from incidents.logs import words
from incidents.logs.days import ANY_ORDER, readings
from incidents.logs.layout import Column, Table, with_cells
from incidents.logs.options import Options
from incidents.logs.results import QuestionError
from incidents.logs.zones import day_number
from rams.messages import gettext_noop

_YEARLESS = re.compile(
    r"(?P<day>(?:[^\W\d]{2,10}\.?,? )?"  # a weekday
    r"(?:\d\d?[./-]\d\d?\.?|\d\d?(?:er|st|nd|rd|th|\.)?[ -]?[^\W\d]{3,9}\.?"
    r"|[^\W\d]{3,9}\.?[ -]\d\d?))"
    r"(?:,? (?P<clock>\d\d? ?[:h] ?\d\d.*))?"
)
_LEAP_YEAR: Final = 2024
_ORDERS: Final = ("dmy", "mdy")
_EPOCH: Final = date(1970, 1, 1)


def with_years(table: Table, options: Options) -> Table:
    """Complete the dates of a table in which none has a year. Any other table stays as it is."""
    if any(column.holds in ("moment", "day") for column in table.columns):
        return table
    columns = {one.name: table.cells(one) for one in table.columns if _lacks_years(one)}
    parts = {cell: part for cells in columns.values() for cell in cells if (part := _parts(cell))}
    if not parts:
        return table
    texts = list(dict.fromkeys(day for day, _clock in parts.values()))
    period = _period(options, texts[0])
    days = {text: _nearest(text, period) for text in texts}
    order = options.dates or _order(days, period, options.usual_dates)
    whole = {
        cell: f"{_EPOCH + timedelta(days[text][order])} {clock}".strip()
        for cell, (text, clock) in parts.items()
        if order in days[text]
    }
    return with_cells(table, {name: [whole.get(c, c) for c in of] for name, of in columns.items()})


def _parts(cell: str) -> tuple[str, str] | None:
    match = _YEARLESS.fullmatch(" ".join(cell[:80].split()))
    if match is None or not readings(f"{match['day']} {_LEAP_YEAR}"):
        return None
    return match["day"], match["clock"] or ""


def _lacks_years(column: Column) -> bool:
    """With no time of day, 12.03 may be a clock time or a code, so the header must say "date"."""
    is_a_day = words.DAY_WORD.search(fold(column.name))
    found = [parts for cell in column.sample if (parts := _parts(cell)) and (is_a_day or parts[1])]
    return 2 * len(found) > len(column.sample)


def _period(options: Options, example: str) -> range:
    days = [day_number(date.fromisoformat(one)) for one in options.period]
    if not days or days[-1] - days[0] > 365:
        text = gettext_noop("“%(value)s” has no year, and no period of up to a year is known.")
        raise QuestionError("period", text, value=example)
    return range(days[0], days[-1] + 1)


def _nearest(text: str, period: range) -> dict[str, int]:
    """Under each order, the day of that name which lies in the period, or else nearest to it."""
    first = (_EPOCH + timedelta(period[0])).year
    years = [readings(f"{text} {year}") for year in range(first - 1, first + 3)]
    found = {
        order: [day for days in years if (day := days.get(ANY_ORDER) or days.get(order))]
        for order in _ORDERS
    }
    return {
        order: min(days, key=lambda day: max(period[0] - day, day - period[-1]))
        for order, days in found.items()
        if days
    }


def _order(days: dict[str, dict[str, int]], period: range, usual: str) -> str:
    """The order that reads most dates. Of two, the one that alone puts all into the period."""
    counts = {order: sum(order in one for one in days.values()) for order in _ORDERS}
    orders: Sequence[str] = [order for order in _ORDERS if counts[order] == max(counts.values())]
    doubtful = [text for text, one in days.items() if len({*map(one.get, orders)}) > 1]
    if not doubtful:
        return orders[0]
    inside = [o for o in orders if all(days[text].get(o, 0) in period for text in doubtful)]
    if len(inside) == 1 or usual in orders:
        return inside[0] if len(inside) == 1 else usual
    text = gettext_noop("Nothing says whether “%(value)s” has the day or the month first.")
    raise QuestionError("dates", text, value=doubtful[0])
