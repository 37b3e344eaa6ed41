"""The agreed catalogue of fault codes: which stop a machine, which follow, and whose they are."""

from collections.abc import Iterable
from dataclasses import dataclass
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


class Catalogue:
    """The codes, with the two limits by which `rams.alarms` turns messages into stops."""

    def __init__(
        self, codes: Iterable[Code] = (), cascade_s: int = CASCADE_S, join_s: int = 0
    ) -> None:
        self.codes = {one.code: one for one in codes}
        self.cascade_s = cascade_s  # How long a consequence may outlast its root.
        self.join_s = join_s  # The longest gap between two messages of one stop.

    def entry(self, code: str) -> Code:
        """Return what is agreed about a code."""
        return self.codes.get(code) or Code(code)
