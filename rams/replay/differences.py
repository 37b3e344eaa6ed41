"""A place at which a record departs from its history, and how that is said."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from rams.messages import Message, gettext_noop

Json = Mapping[str, Any]

DIFFERS = gettext_noop(
    "%(subject)s: the record has %(recorded)s for “%(key)s”, but the history gives %(replayed)s."
)
MISSING = gettext_noop("%(subject)s is in the history, but not in the record.")
UNFOUNDED = gettext_noop("%(subject)s is in the record, but not in the history.")
MORE = gettext_noop("Further differences: %(count)s")
_LONGEST = 120


@dataclass(frozen=True)
class Difference:
    """`place` says where it is, and `recorded` what the record has there."""

    place: str
    recorded: Any
    message: Message

    @property
    def mark(self) -> str:
        """What the history quotes when a party lets it stand. It holds for this value alone."""
        text = json.dumps([self.place, self.recorded], sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:32]


def of_values(place: str, subject: Message, recorded: Json, replayed: Json) -> Iterator[Difference]:
    """Name each key whose values differ. A missing key is the same as null."""
    if recorded == replayed:
        return
    for key in {**replayed, **recorded}:
        ours, theirs = recorded.get(key), replayed.get(key)
        if ours != theirs:
            if isinstance(ours, datetime) and isinstance(theirs, datetime):
                theirs = theirs.astimezone(ours.tzinfo or UTC)
            values = {"recorded": shown(ours), "replayed": shown(theirs), "key": shown(key)}
            message = Message(DIFFERS, {"subject": subject, **values})
            yield Difference(f"{place}.{key}", ours, message)


def missing(place: str, subject: Message) -> Difference:
    """Something that the record has lost."""
    return Difference(place, None, Message(MISSING, {"subject": subject}))


def unfounded(place: str, subject: Message, recorded: Any) -> Difference:
    """Something that nobody logged."""
    return Difference(place, recorded, Message(UNFOUNDED, {"subject": subject}))


def at_most(messages: Sequence[Message], most: int = 200) -> list[Message]:
    """Name the first differences, and count the rest."""
    more = len(messages) - most
    return [*messages[:most], *([Message(MORE, {"count": more})] if more > 0 else [])]


def shown(value: Any) -> str:
    """Write a value of a record briefly."""
    if value is None or value == "":
        return "–"
    if isinstance(value, datetime | Decimal):
        value = str(value)
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
    text = text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"
    return text.encode(errors="replace").decode()  # JSON can hold half a character
