"""The agreed catalogue of fault codes: which stop a machine, which follow, and whose they are."""

import hashlib
import json
import unicodedata
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any, Final

CASCADE_S: Final = 30


@dataclass(frozen=True, slots=True)
class Code:
    """One row of the catalogue. The defaults are what holds for a code that it does not list."""

    code: str
    text: str = ""
    stops: bool = True  # False for a warning.
    may_follow: bool = False  # Whether it can be the consequence of another element's stop.
    cause: str = ""  # The party whose cause it is, if that is agreed.
    category: str = ""  # The kind of cause, such as "mechanical".
    component: str = ""
    machine_type: str = ""  # If given, the row holds only for units of this type.

    @property
    def key(self) -> tuple[str, str]:
        """What no two rows of a catalogue share."""
        return code_key(self.code), _plain(self.machine_type)

    def as_json(self) -> dict[str, Any]:
        """Return the row as a record holds it: the code, and what differs from the defaults."""
        values = ((one, getattr(self, one.name)) for one in fields(self))
        return {one.name: value for one, value in values if value != one.default}


@lru_cache(maxsize=4096)
def code_key(code: str) -> str:
    """Return what two spellings of one code share.

    Case and spacing do not count. Nor do the leading zeros of a code that is all digits, because
    a spreadsheet drops them: 007 is 7, but E07 is not E7.
    """
    plain = _plain(code)
    return (plain.lstrip("0") or "0") if plain.isdecimal() else plain


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _plain_types(types: Mapping[str, str]) -> dict[str, str]:
    return {machine: _plain(name) for machine, name in types.items()}


class Catalogue:
    """The codes, with the two limits by which `rams.alarms` turns messages into stops.

    `types` gives each machine's type, for the rows that hold for one type only.
    """

    def __init__(
        self,
        codes: Iterable[Code] = (),
        cascade_s: int = CASCADE_S,
        join_s: int = 0,
        types: Mapping[str, str] | None = None,
    ) -> None:
        self.codes = tuple(codes)
        self.cascade_s = cascade_s  # How long a consequence may outlast its root.
        self.join_s = join_s  # The longest gap between two messages of one stop.
        self._rows = {one.key: one for one in self.codes}
        self._types = _plain_types(types or {})
        self.has_types = any(one.machine_type for one in self.codes)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Catalogue":
        """Read what `as_json` wrote."""
        return cls((Code(**row) for row in data["codes"]), data["cascade_s"], data["join_s"])

    def as_json(self) -> dict[str, Any]:
        """Return the codes and the limits as a record holds them."""
        codes = [one.as_json() for one in self.codes]
        return {"cascade_s": self.cascade_s, "join_s": self.join_s, "codes": codes}

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the codes and the limits."""
        return hashlib.sha256(json.dumps(self.as_json(), sort_keys=True).encode()).hexdigest()

    def with_types(self, types: Mapping[str, str]) -> "Catalogue":
        """Return the same catalogue for machines of these types, without indexing it again."""
        typed = copy(self)
        typed._types = _plain_types(types)
        return typed

    def find(self, code: str, machine: str = "") -> Code | None:
        """Return the row for the machine's type, or else the general one. None is unknown."""
        key = code_key(code)
        return self._rows.get((key, self._types.get(machine, ""))) or self._rows.get((key, ""))

    def entry(self, code: str, machine: str = "") -> Code:
        """Return what holds for a code on a machine, whether or not it is listed."""
        return self.find(code, machine) or Code(code)
