"""Stops that still stand, whose duration is only how long they had lasted at the export."""

import re
from collections.abc import Sequence
from typing import Final

from acceptance.tables.lengths import Length
from acceptance.tables.sheets import TICKS, fold, is_nothing
from incidents.logs import words
from incidents.logs.columns import Mapping, free_columns
from incidents.logs.layout import Table
from incidents.logs.results import CellError, Moments
from incidents.logs.states import still_stands
from rams.messages import Message, gettext_noop

_TAKEN_AS_OPEN: Final = gettext_noop(
    "The stop has no end, and its duration seems to be still running, so it was left open."
)
_TAKEN_AS_OVER: Final = gettext_noop(
    "The stop has no end, so its duration ended it. Check that it does not still stand."
)
_SO_FAR = re.compile(r"so far|to date|bisher|laufend|current|actuelle|en cours")
_MOST_STATUSES: Final = 8


def reopen(
    table: Table,
    mapping: Mapping,
    moments: list[Moments | CellError],
    lengths: Sequence[Length | CellError | None],
    ends: Sequence[object],
) -> dict[int, Message]:
    """Take the end off each row that has it from a running duration, and return the doubts.

    `ends` has what each row's own cell for the end holds, or None.
    """
    endless = [
        (index, row, length)
        for index, (row, length, end) in enumerate(zip(moments, lengths, ends, strict=True))
        if end is None and isinstance(row, tuple) and isinstance(length, tuple)
    ]
    if not endless:
        return {}
    statuses = _statuses(table, mapping, ends)
    ended = [length for length, end in zip(lengths, ends, strict=True) if end is not None]
    # People write an end or a duration. A program writes both, and no end while the stop stands.
    is_computed = bool(ended) and all(length is not None for length in ended)
    latest = max(
        (row[3] if end else row[0]) or 0
        for row, end in zip(moments, ends, strict=True)
        if isinstance(row, tuple)
    )
    doubts = {}
    for index, row, (seconds, step) in endless:
        said = statuses[index]
        reaches_export = not seconds or (row[3] or 0) + max(step, 60) >= latest
        if said is False or (said is None and not is_computed):
            continue
        if reaches_export or (said and "d" in mapping):
            moments[index] = (*row[:3], None)
            if said is None and seconds and not _SO_FAR.search(fold(mapping["duration"][0].name)):
                doubts[index] = Message(_TAKEN_AS_OPEN)
        else:
            doubts[index] = Message(_TAKEN_AS_OVER)
    return doubts


def _statuses(table: Table, mapping: Mapping, ends: Sequence[object]) -> list[bool | None]:
    """Whether each row says that its stop stands: in place of its end, or in another column."""
    said: list[bool | None] = [None] * len(table.rows)
    for column in (*mapping.get("d", ()), *free_columns(table, mapping)):
        if column in mapping.get("d", ()):
            pairs = zip(table.cells(column), ends, strict=True)
            meanings = {cell: still_stands(cell) for cell, end in pairs if end is None}
        elif len(set(column.sample)) <= _MOST_STATUSES:
            meanings = _meanings(column.name, table.cells(column), ends, "d" in mapping)
        else:
            continue
        cells = table.cells(column)
        said = [meanings.get(c) if old is None else old for old, c in zip(said, cells, strict=True)]
    return said


def _meanings(
    header: str, cells: list[str], ends: Sequence[object], has_ends: bool
) -> dict[str, bool | None]:
    """Which of a column's values say that a stop stands, and which that it is over."""
    values = {cell for cell in set(cells) if not is_nothing(cell)}
    if (asks := still_stands(header)) is not None:  # "Active": yes
        return {one: TICKS[fold(one)] == asks for one in values if fold(one) in TICKS}
    meanings = {one: still_stands(one) for one in values}
    of_ended = {cell for cell, end in zip(cells, ends, strict=True) if end is not None}
    if of_ended and all(meanings.get(one) is False for one in of_ended):
        # Where all that ended are "Closed", one that is "New" or "Assigned" is not.
        return {one: meaning is not False for one, meaning in meanings.items()}
    # "Active" in every row of a log with no ends is the kind of row, not its status.
    is_status = {True, False} <= {*meanings.values()} or (has_ends and words.heads("state", header))
    return meanings if is_status else {}
