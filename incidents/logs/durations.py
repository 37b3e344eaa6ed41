"""Lengths of time in their usual spellings."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Final

from acceptance.tables.numbers import decimal_mark, parse_number
from acceptance.tables.sheets import TableError, fold, is_nothing
from incidents.logs.results import CellError
from incidents.logs.stamps import overflown
from incidents.logs.zones import DAY
from rams.messages import gettext_noop

# Seconds, and by how many the writer may have rounded them.
Length = tuple[int, int]

_UNITS: Final = {
    name: seconds
    for seconds, names in (
        (Decimal("0.001"), "ms msec millis millisecond milliseconds millisecondes millisekunden"),
        (Decimal(1), "s sec secs sek second seconds seconde secondes sekunde sekunden \" '' ″"),
        (Decimal(60), "m mn min mins minute minutes minuten ' ′ ’"),
        (Decimal(3600), "h hr hrs hour hours heure heures std stunde stunden"),
        (Decimal(DAY), "d day days j jour jours t tag tage tagen"),
    )
    for name in names.split()
}
_COLONS = re.compile(
    r"(?:(\d{1,4})(?: ?(?:days?|d|jours?|j|tage?|t)\b,? ?\+?|[.: ](?=\d+:\d+:)))?"
    r"(\d{1,6}):([0-5]?\d)(?::([0-5]?\d))?(?:[.,]\d+)?(?: ?(h|std|min)\.?)?",
    re.ASCII,
)
_PART = re.compile(r"([0-9]{1,9}(?:[.,][0-9]{1,9})?) ?(?:([a-z]+|''|['\"′″’])\.?)?[ ,_:]*")
_ISO = re.compile(r"p(?:([\d.,]+d))?t?((?:[\d.,]+[hms])*)")
_NOISE = re.compile(r"^(?:l?t|time)#|\b(?:and|et|und) ")
_BARE = re.compile(r"[+-]?[\d.,](?:[\d.,\s]|['’](?=\d{3}))*(?:[eE][+-]?\d+)?")
_MINUTES_FIRST = re.compile(r"(?<![h:])\b(mm?|min):(ss?|se[ck])\b", re.IGNORECASE)
_GLUED_UNIT = re.compile(r"(?:duration|downtime|dauer|duree|zeit)(?:in|en)?([a-z]+)")
_LONGEST: Final = 3660 * DAY


def unit_in(header: str) -> Decimal | None:
    """The seconds in the unit that a header names, as in "Dauer [min]"."""
    if ":" in header.rstrip(": "):
        return None
    words = fold(header.replace("d'", "").replace("d’", "")).split()
    words = [match[1] if (match := _GLUED_UNIT.search(word)) else word for word in words]
    named = [word for word in words if word in _UNITS and word not in ("t", "d", "j")]
    return _UNITS[named[-1]] if named else None


def is_bare(cell: str) -> bool:
    """Whether a cell is a number with no unit."""
    return bool(_BARE.fullmatch(cell.strip())) and any(digit in cell for digit in "123456789")


class DurationReader:
    """Reads one column. `unit` is the seconds in one of its bare numbers."""

    def __init__(
        self, header: str, unit: Decimal | None, cells: Sequence[str], usual_mark: str | None
    ) -> None:
        bare = [cell for cell in set(cells[:5000]) if is_bare(cell)]
        self._unit = unit
        self._mark = decimal_mark(bare) or usual_mark
        short = unit is not None and unit <= 60 and not bare
        self._minutes_first = short or bool(_MINUTES_FIRST.search(header))
        self.read = lru_cache(100_000, typed=True)(self._read)

    def _read(self, cell: str) -> Length | CellError | None:
        if is_nothing(cell):
            return None
        cell = cell if cell.isascii() or "″" in cell else unicodedata.normalize("NFKC", cell)
        text = _NOISE.sub("", " ".join(cell.lower().split()))
        try:
            length = self._bare(cell) if _BARE.fullmatch(text) else self._spelled(text)
        except TableError as error:
            return CellError(error.message.text, **error.message.params)
        if length is None or not 0 <= length[0] <= _LONGEST:
            return CellError(gettext_noop("“%(value)s” is not a duration."), value=text[:60])
        return length

    def _bare(self, cell: str) -> Length | None:
        number = parse_number(cell, self._mark)
        if number <= 0:
            return None if number else (0, min(int(self._unit or 60), 360))
        if self._unit is None:
            raise CellError(gettext_noop("The duration “%(value)s” has no unit."), value=cell[:60])
        return _length(number, self._unit)

    def _spelled(self, text: str) -> Length | None:
        if match := _COLONS.fullmatch(text):
            days, hours, minutes, seconds = (int(part or 0) for part in match.groups()[:4])
            if match[4] is None and (match[5] == "min" or (self._minutes_first and not match[5])):
                return days * DAY + hours * 60 + minutes, 1
            return days * DAY + hours * 3600 + minutes * 60 + seconds, 1 if seconds else 60
        if (shown := overflown(text)) is not None:
            return shown, 60
        if match := _ISO.fullmatch(text):
            text = (match[1] or "") + match[2]
        return _sum_of_parts(text)


def _sum_of_parts(text: str) -> Length | None:
    """Read "1 h 36 min". A last number with no unit has the next smaller one, as in 1h30."""
    parts = list(_PART.finditer(text))
    if not parts or "".join(part[0] for part in parts) != text:
        return None
    total, step, last = 0, 1, Decimal(DAY + 1)
    for part in parts:
        unit = _UNITS.get(part[2]) if part[2] else last / 60 if last in (60, 3600) else None
        if unit is None or unit >= last:
            return None
        seconds, step = _length(Decimal(part[1].replace(",", ".")), unit)
        total, last = total + seconds, unit
    return total, step


def _length(number: Decimal, unit: Decimal) -> Length:
    """Fractions of a second are cut off, but 0.4166667 h is 25 minutes, and so is 0.4166666."""
    step = unit.scaleb(min(int(number.as_tuple().exponent), 0))
    slack = max(step, Decimal("0.001")) if unit > 1 and step < Decimal("0.5") else 0
    return int(number * unit + slack), max(min(int(step), 360), 1)
