"""Whether 02/03/2026 is in March or in February. The whole file has one order."""

import re
from collections.abc import Sequence
from typing import Final

from acceptance.tables.lengths import unit_in
from incidents.logs.columns import Mapping, holds_times
from incidents.logs.days import ANY_ORDER, readings
from incidents.logs.durations import DurationReader
from incidents.logs.layout import Column, Table
from incidents.logs.options import TIME_KEYS, Options
from incidents.logs.results import QuestionError
from incidents.logs.stamps import StampReader, day_texts
from incidents.logs.zones import DAY, UNIVERSAL
from rams.messages import gettext_noop

_BOTH: Final = ("dmy", "mdy")
_MASKS: Final = {
    "dmy": re.compile(r"\b(dd?|jj|tt)[./-]mm?[./-]", re.IGNORECASE),
    "mdy": re.compile(r"(?<![./-])\bmm?[./-](dd?|jj|tt)[./-]", re.IGNORECASE),
    "ymd": re.compile(r"(?<![./-])\b(yy|aa|jj)[./-]mm[./-](dd|jj|tt)\b", re.IGNORECASE),
}

Parts = Sequence[tuple[Table, Mapping]]


def day_order(parts: Parts, options: Options) -> str:
    """Return the order, which is empty if no date needs one, or ask for it."""
    if options.dates:
        return options.dates
    dated = [(table, column) for table, mapping in parts for column in _dated(mapping)]
    texts = _open_texts(dated)
    if not texts:
        return ""
    masked = {o for _, c in dated for o, mask in _MASKS.items() if mask.search(c.hint)}
    if len(masked) == 1:
        return masked.pop()
    proven = _proven(texts)
    if _year_may_be_first(texts):
        if options.usual_dates:
            return options.usual_dates
        text = gettext_noop("“%(value)s” may begin with the year. Say in which order dates are.")
        raise QuestionError("dates", text, value=texts[0])
    if len(proven) == 2:
        text = gettext_noop(
            "“%(first)s” has the day first, but “%(second)s” the month. Say which order is right."
        )
        raise QuestionError("dates", text, first=proven["dmy"], second=proven["mdy"])
    doubtful = [text for text in texts if len({readings(text).get(o) for o in _BOTH}) == 2]
    if proven or not doubtful:
        return next(iter(proven), "dmy")
    if order := _by_other_columns(parts) or options.usual_dates:
        return order
    text = gettext_noop("Nothing says whether “%(value)s” has the day or the month first.")
    raise QuestionError("dates", text, value=doubtful[0])


def _dated(mapping: Mapping) -> list[Column]:
    sources = (mapping[key] for key in ("date", *TIME_KEYS) if key in mapping)
    return [source[0] for source in sources if source[0].holds not in ("number", "nothing")]


def _open_texts(dated: Sequence[tuple[Table, Column]]) -> list[str]:
    texts = (text for table, column in dated for text in day_texts(table.cells(column)))
    return [text for text in dict.fromkeys(texts) if ANY_ORDER not in readings(text)]


def _proven(texts: list[str]) -> dict[str, str]:
    """For each order, a date that no other order reads."""
    proven: dict[str, str] = {}
    for text in texts:
        orders = [order for order in _BOTH if order in readings(text)]
        if len(orders) == 1:
            proven.setdefault(orders[0], text)
    return proven


def _year_may_be_first(texts: list[str]) -> bool:
    """26-03-02 and 26-03-05 lie days apart with the year first, and years apart otherwise."""
    spreads = {}
    for order in ("dmy", "mdy", "ymd"):
        days = [readings(text)[order] for text in texts if order in readings(text)]
        spreads[order] = max(days) - min(days) if len(days) == len(texts) else None
    first, others = spreads.pop("ymd"), [s for s in spreads.values() if s is not None]
    return first is not None and all(spread > first + 300 for spread in others)


def _by_other_columns(parts: Parts) -> str:
    """The order that a column which is not read proves, or in which the durations add up."""
    table, mapping = parts[0]
    dated = _dated(mapping)
    others = [column for column in table.columns if column not in dated]
    worded = [(table, column) for column in others if column.holds in ("day", "moment")]
    if len(proven := _proven(_open_texts(worded))) == 1:
        return next(iter(proven))
    scores = (
        {order: _agreement(dated[0], others, mapping, order) for order in _BOTH} if dated else {}
    )
    best = [order for order, score in scores.items() if score == max(scores.values())]
    return best[0] if len(best) == 1 else ""


def _agreement(dated: Column, others: list[Column], mapping: Mapping, order: str) -> int:
    """In how many rows another column names the same day, or the duration fits start and end."""
    days = [wall and wall // DAY for wall in _walls(dated, order)]
    score = 0
    for column in (column for column in others if holds_times(column) in ("day", "moment")):
        pairs = zip(days, _walls(column, ANY_ORDER), strict=True)
        score += sum(bool(wall) and day == (wall or 0) // DAY for day, wall in pairs)
    if {"a", "d", "duration"} <= mapping.keys():
        column = mapping["duration"][0]
        reader = DurationReader(column.hint, unit_in(column.hint), column.sample, None)
        starts, ends = (_walls(mapping[key][0], order) for key in "ad")
        for start, end, length in zip(starts, ends, map(reader.read, column.aligned), strict=True):
            if start and end and isinstance(length, tuple):
                score += abs(end - start - length[0]) <= DAY
    return score


def _walls(column: Column, order: str) -> list[int | None]:
    stamps = StampReader(order, UNIVERSAL, column.sample).column(column.aligned)
    return [s[0] * DAY + (s[1] or 0) if isinstance(s, tuple) and s[0] else None for s in stamps]
