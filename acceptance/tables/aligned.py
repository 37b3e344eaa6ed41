"""Text whose columns are lined up with spaces, as a terminal or a printed report has them."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Final

from acceptance.tables.sheets import HEADING_ROWS

_RULE = re.compile(r"\s*[-=_─]{2,}[-=_─+\s]*")
_GAP = re.compile(r"(?<=\S) +(?=\S)")
_WIDE_GAP = re.compile(r" {2,}")
_CLOCK = re.compile(r"\d:\d\d")
_WIDEST: Final = 1000
_MOST: Final = 0.8


def find_splitter(head: Sequence[str]) -> Callable[[str], list[str]] | None:
    """Return what cuts a line into cells, if a text's first lines are a table made with spaces."""
    lines = [line.rstrip()[:_WIDEST] for line in head if line.strip()]
    has_times = any(map(_CLOCK.search, lines))
    cuts = _cuts(lines) if any("  " in line.strip() for line in lines) else []
    if has_times and len(lines) > 1:
        # The same number of gaps in every line makes a table too, lined up or not.
        for gap in (_WIDE_GAP, _GAP):
            counts = {len(gap.findall(line.strip())) for line in lines}
            if len(counts) == 1 and min(counts) > len(cuts) and not (cuts and gap is _GAP):
                return partial(_split_at_gaps, gap)
    # Two columns of words may be one column of names.
    return partial(_split_at_cuts, cuts) if len(cuts) > (not has_times) else None


def _cuts(lines: list[str]) -> list[int]:
    """The places between the columns, under the line that gives most."""
    best: list[int] = []
    for index, line in enumerate(lines[:HEADING_ROWS]):
        if _CLOCK.search(line) and best:
            break
        below = [one for one in lines[index + 1 :] if not _RULE.fullmatch(one)]
        below = [one for one in below if _CLOCK.search(one)] or below
        if below and not _CLOCK.search(line):
            best = max(best, _cuts_under(line, below), key=len)
    return best


def _split_at_gaps(gap: re.Pattern[str], line: str) -> list[str]:
    return gap.split(line.strip())


def _split_at_cuts(cuts: Sequence[int], line: str) -> list[str]:
    """Cut a line. One in which a long value has pushed the others on is split at its wide gaps."""
    line = line.rstrip()
    if _RULE.fullmatch(line):
        return []
    if all(_is_blank(line, cut) for cut in cuts):
        return [line[start:end].strip() for start, end in pairwise((0, *cuts, len(line)))]
    cells = _WIDE_GAP.split(line.strip())
    return cells if len(cells) == len(cuts) + 1 else [line.strip()]


def _cuts_under(heading: str, below: list[str]) -> list[int]:
    """In each gap between the heading's words, the place that the lines below leave free."""
    cuts = []
    for gap in _GAP.finditer(heading):
        blanks, wide, place = max(
            (
                sum(_is_blank(line, place) for line in below),
                sum("  " in line[place - 1 : place + 2] for line in below),
                place,
            )
            for place in range(*gap.span())
        )
        # A single space may be that of "Fault text", unless a column begins or ends at it.
        edges = (sum(not _is_blank(line, place + side) for line in below) for side in (-1, 1))
        is_edge = wide and blanks == len(below) and max(edges) >= _MOST * len(below)
        is_free = blanks >= min(_MOST * len(below), max(len(below) - 1, 2))
        if is_free and (len(gap[0]) > 1 or is_edge or _RULE.fullmatch(heading)):
            cuts.append(place)
    return cuts


def _is_blank(line: str, place: int) -> bool:
    return line[place : place + 1] in ("", " ")
