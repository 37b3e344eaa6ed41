"""Comparing a history with the one that a witness has kept."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from rams.history import SEALED_KEYS
from rams.key_history import HeldKey
from rams.messages import Message, gettext_noop
from reports.verification.findings import Findings
from reports.verification.running import check

Entry = Mapping[str, Any]
SeenKeys = Mapping[HeldKey, datetime]

OTHER_TEST = gettext_noop("The witness follows another test (%(test)s).")
CHANGED = gettext_noop("Entry %(number)s (%(entry)s) is not as the witness saw it: %(changes)s")
SEEN_IN_PART = gettext_noop(
    "The witness has seen only the first %(seen)s of the history’s %(length)s entries."
)
OLDER = gettext_noop(
    "The witness has seen %(seen)s entries, and the record has only %(length)s. "
    "Either it is older, or its history was cut short."
)
MOST_CHANGES, LONGEST_VALUE = 4, 80


@dataclass(frozen=True)
class Testimony:
    """What a witness knows of a test: its history, and when it first saw each passkey."""

    test: str
    history: Sequence[Entry]
    keys: SeenKeys


def check_witness(findings: Findings, record: Mapping[str, Any], witness: Testimony) -> None:
    """Add the check `witness`. Either history may be the longer one."""
    with check(findings, "witness") as problems:
        lengths = {"seen": len(witness.history), "length": len(record["history"])}
        if record["test"]["id"] != witness.test:
            problems.append(Message(OTHER_TEST, {"test": witness.test}))
        elif change := first_change(witness.history, record["history"]):
            problems.append(change)
        elif lengths["seen"] < lengths["length"]:
            findings.unchecked.append(Message(SEEN_IN_PART, lengths))
        elif lengths["seen"] > lengths["length"] and not findings.report:
            # A report's history ends with its issuing, which the witness has then confirmed.
            findings.unchecked.append(Message(OLDER, lengths))
            findings.is_inconclusive = True


def first_change(seen: Sequence[Entry], offered: Sequence[Entry]) -> Message | None:
    """Name the first entry that both have and that differs, with what differs in it."""
    for number, (old, new) in enumerate(zip(seen, offered, strict=False), start=1):
        if old == new:
            continue
        changes = [one for key in SEALED_KEYS for one in _changes(key, old.get(key), new.get(key))]
        if changes := changes or list(_changes("hash", old.get("hash"), new.get("hash"))):
            told = "; ".join(changes[:MOST_CHANGES]) + (" …" * (len(changes) > MOST_CHANGES))
            return Message(CHANGED, {"number": number, "entry": described(old), "changes": told})
    return None


def described(entry: Entry) -> str:
    """Say which entry this is: when, who, what and about what."""
    parts = (entry.get(key) for key in ("at", "actor", "action", "label"))
    return ", ".join(str(part)[:LONGEST_VALUE] for part in parts if part)


def _changes(place: str, old: Any, new: Any) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict) and old.keys() == new.keys():
        for key in old:
            yield from _changes(f"{place}.{key}", old[key], new[key])
    elif old != new:
        yield f"{place} {_shown(old)} → {_shown(new)}"


def _shown(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= LONGEST_VALUE else f"{text[:LONGEST_VALUE]}…"
