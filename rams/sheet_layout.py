"""Tables and lists in plain text."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import Final

from rams.messages import Message, gettext_noop

DASH: Final = "\N{EN DASH}"
PERCENT: Final = "%(value)s %%"
ENDS: Final = {"best": gettext_noop("Best case"), "worst": gettext_noop("Worst case")}
_WIDTH = 100

Say = Callable[[Message], str]
Row = tuple[str, str, str, str]  # label, symbol, best, worst


def range_table(rows: list[Row], say: Say) -> list[str]:
    """Aligned rows, with a second column of values only where the two ends differ."""
    if all(best == worst for _, _, best, worst in rows):
        return aligned([row[:3] for row in rows])
    return aligned([("", "", *(say(Message(head)) for head in ENDS.values())), *rows])


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows of the same length, in columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def bullets(messages: Iterable[Message], say: Say) -> list[str]:
    """A list of sentences, wrapped."""
    wrapper = textwrap.TextWrapper(_WIDTH, initial_indent="  - ", subsequent_indent="    ")
    return [line for message in messages for line in wrapper.wrap(say(message))]
