"""The agreed catalogue of fault codes: which stop a machine, which follow, and whose they are."""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Final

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
        self._types = {machine: _plain(name) for machine, name in (types or {}).items()}

    def find(self, code: str, machine: str = "") -> Code | None:
        """Return the row for the machine's type, or else the general one. None is unknown."""
        key = code_key(code)
        return self._rows.get((key, self._types.get(machine, ""))) or self._rows.get((key, ""))

    def entry(self, code: str, machine: str = "") -> Code:
        """Return what holds for a code on a machine, whether or not it is listed."""
        return self.find(code, machine) or Code(code)
