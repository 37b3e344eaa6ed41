"""Text whose columns are lined up with spaces, as a terminal or a printed report has them."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Final

from acceptance.tables.sheets import HEADING_ROWS

_RULE = re.compile(r"\s*[-=_─]{2,}[-=_─+\s]*")
_GAP = re.compile(r"(?<=\S) +(?=\S)")
_WIDE_GAP = re.compile(r" {2,}")
_CLOCK = re.compile(r"\d:\d\d")
_WIDEST: Final = 1000
_MOST: Final = 0.8


def find_cuts(head: Sequence[str]) -> list[int]:
    """Return the places between the columns of a table's first lines: two at least, or none."""
    lines = [line.rstrip()[:_WIDEST] for line in head if line.strip()]
    best: list[int] = []
    if not any(_GAP.search(line) and "  " in line.strip() for line in lines):
        return best
    for index, line in enumerate(lines[:HEADING_ROWS]):
        if _CLOCK.search(line) and best:
            break
        below = [one for one in lines[index + 1 :] if not _RULE.fullmatch(one)]
        below = [one for one in below if _CLOCK.search(one)] or below
        if below and not _CLOCK.search(line):
            best = max(best, _cuts_under(line, below), key=len)
    return best if len(best) > 1 else []


def split_aligned(line: str, cuts: Sequence[int]) -> list[str]:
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
