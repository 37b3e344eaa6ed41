"""Writing many units' names in little room."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

from django.utils.translation import gettext as _

T = TypeVar("T", bound=Hashable)

SHORTEST_RUN = 4
MOST_BRIEFLY = 6
_LAST_NUMBER = re.compile(r"\d+(?=\D*$)", re.ASCII)


def in_full(names: Sequence[str]) -> str:
    """Name every unit. Those that are numbered without a gap read "FT001 … FT020"."""
    return ", ".join(text for text, _count in _runs(names))


def briefly(names: Sequence[str]) -> str:
    """Name the first few units or runs of units, and count the others."""
    runs = _runs(names)
    shown = ", ".join(text for text, _count in runs[:MOST_BRIEFLY])
    if more := sum(count for _text, count in runs[MOST_BRIEFLY:]):
        return _("%(names)s and %(count)s more") % {"names": shown, "count": more}
    return shown


def grouped(units: Iterable[tuple[str, T]]) -> dict[T, list[str]]:
    """Collect the names of the units that have the same value, in the order given."""
    groups = defaultdict(list)
    for name, value in units:
        groups[value].append(name)
    return dict(groups)


def _runs(names: Sequence[str]) -> list[tuple[str, int]]:
    """Return a text for each run or single name, and how many units it stands for."""
    runs: list[list[str]] = []
    for name in names:
        if runs and name == _next_name(runs[-1][-1]):
            runs[-1].append(name)
        else:
            runs.append([name])
    texts = []
    for run in runs:
        if len(run) < SHORTEST_RUN:
            texts += [(name, 1) for name in run]
        else:
            texts.append((f"{run[0]}\u00a0… {run[-1]}", len(run)))
    return texts


def _next_name(name: str) -> str:
    return _LAST_NUMBER.sub(lambda digits: str(int(digits[0]) + 1).zfill(len(digits[0])), name)
