"""How a visit to the server can end."""

from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path

from rams.messages import Message


class Status(IntEnum):
    """The values are the exit statuses of `quitus follow`. Only `ALTERED` accuses the server."""

    UNCHANGED = 0
    ALTERED = 1
    UNUSABLE = 2  # the arguments or the folder
    NO_ANSWER = 3
    TOKEN_REFUSED = 4
    BUSY = 5


@dataclass(frozen=True)
class Outcome:
    """A headline, and under it what is new or what was altered."""

    status: Status
    headline: Message
    details: list[Message] = field(default_factory=list)
    evidence: Path | None = None


class WitnessError(Exception):
    """The visit cannot go on. Takes a text that was marked with `gettext_noop`, and its values."""

    def __init__(self, status: Status, text: str, /, **params: object) -> None:
        self.outcome = Outcome(status, Message(text, params))
        super().__init__(self.outcome.headline.render())
