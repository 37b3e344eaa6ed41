"""What a source said about a machine, and what people decided about that. Times are UTC seconds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Final

# Two sources' times that are at most this far apart can mean the same moment.
TOLERANCE_S: Final = 120
# Two tablets' corrected clocks may differ by this much.
CLOCK_ERROR_S: Final = 2

MOMENTS: Final = ("a", "b", "c", "d")
TEXTS: Final = ("symptom", "cause_found", "action")
LABELS: Final = ("category", "component", "code")


class Kind(StrEnum):
    """What an observation says, and so what its `at`, `values` and `about` mean."""

    # The machine stopped at `at`. `values` has whatever else the source knows of the stop, under
    # the names of an incident's fields. With "fold", it joins the overlapping stops of its source.
    # `messages.py` adds "burst", which those that are one stop share, and "follows" to all but one.
    STOP = "stop"
    # B, C or D happened at `at`. `about` may name the stop that the source meant.
    # A restart with "at_once" says that nobody had to come, so B and C are A.
    ARRIVAL = "arrival"
    REPAIR = "repair"
    RESTART = "restart"
    # `values` has texts for the stop that `about` names. "touched_ms" orders two in one second.
    DESCRIPTION = "description"
    # A person's decisions on the observations that `about` names: their stop has these `values`,
    # they are one stop, or they are another stop than those in `values["from"]`. A join, and the
    # correction that comes with it, has the keys of each incident's reports in `values["parts"]`.
    # A correction with "moved" took its stop to another machine.
    CORRECTION = "correction"
    JOIN = "join"
    SPLIT = "split"
    # The message that `about` names is a stop of its own, and no consequence.
    DETACH = "detach"


MOMENT_OF: Final = {Kind.ARRIVAL: "b", Kind.REPAIR: "c", Kind.RESTART: "d"}
DECISIONS: Final = frozenset({Kind.CORRECTION, Kind.JOIN, Kind.SPLIT, Kind.DETACH})


@dataclass(slots=True, eq=False)
class Observation:
    """One tap, typed entry, imported row or event.

    A row that several files repeat has the same `key` in each. `source` tells tablets, people at a
    desk, tokens and files apart, and `by_person` the first two from the others.
    """

    key: str
    kind: Kind
    source: str
    by_person: bool
    at: int
    values: Mapping[str, Any] = field(default_factory=dict)
    about: tuple[str, ...] = ()

    def moment(self, name: str) -> int | None:
        """Return the time that this gives for A, B, C or D, if it gives one."""
        if self.kind is Kind.STOP:
            return self.at if name == "a" else self.values.get(name)
        return self.at if MOMENT_OF.get(self.kind) == name else None

    @property
    def moments(self) -> dict[str, int]:
        """All the times that this gives, by their letters."""
        if self.kind is not Kind.STOP:
            return {MOMENT_OF[self.kind]: self.at} if self.kind in MOMENT_OF else {}
        return {name: time for name in MOMENTS if (time := self.moment(name)) is not None}

    @property
    def is_instant(self) -> bool:
        """Whether this is a stop of no length, such as a faulty cycle."""
        return self.kind is Kind.STOP and self.values.get("d") == self.at
