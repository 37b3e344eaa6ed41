"""The machines of a log: which column could name them, and which unit a name means."""

import re
from collections.abc import Sequence
from typing import Final

from acceptance.tables.sheets import TICKS, fold
from incidents.logs import wincc, words
from incidents.logs.columns import Mapping, free_columns, quoted_names
from incidents.logs.layout import Column, Table
from incidents.logs.results import Problem
from incidents.logs.states import still_stands
from rams.messages import Message, gettext_noop

_LONGEST_NAME: Final = 60
_FEW_ROWS: Final = 12  # In so few, no machine needs to recur.
_SERIAL = re.compile(r"\b(id|no|nr|n|ref|number|nummer|numero|key)$")


def comparable(name: str) -> str:
    """Reduce a name so that "srm 01" and "SRM-1" are alike, but "1-11" and "11-1" are not."""
    pieces = re.findall(r"[0-9]+|[^0-9]+", re.sub(r"(?<!\d) | (?!\d)", "", fold(name)))
    return "".join(piece.lstrip("0") or "0" for piece in pieces)


def number_named(name: str, numbers: Sequence[str]) -> str | None:
    """The one unit that a name can mean. A bare number means the one that ends in it."""
    if name in numbers:
        return name
    plain = comparable(name)
    tests = (
        [number for number in numbers if plain and comparable(number) == plain],
        [number for number in numbers if re.findall(r"\d+", comparable(number)) == [plain]],
        [] if name else list(numbers),
    )
    found = next(filter(None, tests), [])
    return found[0] if len(found) == 1 else None


def passed_over(table: Table, mapping: Mapping) -> list[Problem]:
    """Say so if all rows fall on one machine, although a column could tell several apart."""
    chosen = mapping.get("machine")
    if wincc.is_wincc(table) or (chosen and len(set(chosen[0].sample)) > 1):
        return []
    free = [column for column in free_columns(table, mapping) if len(set(column.sample)) > 1]
    rivals = [column for column in free if words.heads("machine", column.name)]
    if not (chosen and chosen[0].sample):
        rivals += [column for column in free if column not in rivals and _could_name(column)]
    elif words.TEXT_HEADERS["machine"][0].fullmatch(fold(chosen[0].name)):
        return []
    if not rivals:
        return []
    text = gettext_noop(
        "All rows were read as one machine’s. If one of these columns names the machine, choose "
        "it: %(headers)s."
    )
    message = Message(text, {"headers": quoted_names(rivals)})
    return [Problem(table.sheet.name, table.header_row or 1, message, read=True, topic="machine")]


def _could_name(column: Column) -> bool:
    values = set(column.sample)
    recurs = len(values) < len(column.sample)
    if words.NO_MACHINE.search(fold(column.name)) or max(map(len, values)) > _LONGEST_NAME:
        return False
    if column.holds == "number":
        return recurs and all(value.strip().isdigit() for value in values)
    is_status = all(still_stands(one) is not None or fold(one) in TICKS for one in values)
    is_short = len(values) <= _FEW_ROWS and not _SERIAL.search(fold(column.name))
    return column.holds == "text" and not is_status and (recurs or is_short)
