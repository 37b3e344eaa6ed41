"""What each source said of one incident, and the times to choose from where they differ."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any, Final

from incidents.models import Incident, Observation
from incidents.models.proposals import UPHELD
from incidents.services.stops import sources
from rams.stops.observations import DECISIONS, MOMENTS, TOLERANCE_S, Kind
from rams.stops.witnesses import witnesses_of

# A correction of other fields, such as the cause found, is only in the incident's history.
_COMPARED: Final = frozenset({*MOMENTS, "not_restored", "code", "faulty_cycles"})


class Weight(StrEnum):
    """What a source's report does to the protocol."""

    TAKEN = "taken"
    DISOWNED = "disowned"  # it counts, but the supplier asks to withdraw it
    PROPOSED = "proposed"
    CONFIRMS = "confirms"  # the supplier's, not taken, and asking for nothing


@dataclass(frozen=True)
class Testimony:
    """All that one source said. `first` is its first observation, which names the source."""

    first: Observation
    weight: Weight
    times: dict[str, datetime]
    codes: list[str]
    faulty_cycles: int | None

    @property
    def counts(self) -> bool:
        """Whether the protocol has taken it."""
        return self.weight in (Weight.TAKEN, Weight.DISOWNED)


@dataclass(frozen=True)
class Difference:
    """A moment on which the sources differ: the time that counts, and the others with sources."""

    moment: str
    counted: datetime | None
    others: dict[datetime, list[str]]


@dataclass(frozen=True)
class Comparison:
    """An incident's sources side by side, and people's decisions, oldest first."""

    testimonies: list[Testimony]
    corrections: list[tuple[Observation, dict[str, Any]]]
    regroupings: list[Observation]
    differences: list[Difference]

    @property
    def is_plain(self) -> bool:
        """Whether there is nothing to compare: one source, and no decision on top of it."""
        return len(self.testimonies) <= 1 and not (self.corrections or self.regroupings)


def compare_sources(incident: Incident) -> Comparison:
    """Read an incident's observations, with the supplier's that the user has not taken."""
    rows = sources.observations_of(incident.test, [incident.pk])
    asked: set[int] = set()
    if any(row.state == Observation.State.PROPOSED for row in rows):
        upheld = incident.test.proposals.filter(UPHELD, entry_id=incident.pk)
        asked = {
            key for keys in upheld.values_list("observations", flat=True) for key in keys or ()
        }
    testimonies = [
        testimony
        for weight in Weight
        for testimony in _testimonies([r for r in rows if _weight(r, asked) is weight], weight)
    ]
    decided = [row for row in rows if row.kind in DECISIONS and row.state in row.IN_PROTOCOL]
    corrections = [
        (row, sources.field_values(row.values))
        for row in decided
        if row.kind == Kind.CORRECTION and _COMPARED & row.values.keys()
    ]
    regroupings = [row for row in decided if row.kind != Kind.CORRECTION]
    return Comparison(testimonies, corrections, regroupings, differences_of(incident, rows))


def differences_of(incident: Incident, rows: Iterable[Observation]) -> list[Difference]:
    """For each moment that is in doubt, the sources' times that are far from the incident's."""
    if not incident.differing:
        return []
    taken = _testimonies([row for row in rows if row.state in row.IN_PROTOCOL], Weight.TAKEN)
    found = []
    for moment in incident.differing:
        counted, others = getattr(incident, moment), dict[datetime, list[str]]()
        for one in taken:
            if (said := one.times.get(moment)) and _is_far(said, counted):
                others.setdefault(said, []).append(one.first.source_name)
        found.append(Difference(moment, counted, dict(sorted(others.items()))))
    return found


def _is_far(said: datetime, counted: datetime | None) -> bool:
    return counted is None or abs(said.timestamp() - counted.timestamp()) > TOLERANCE_S


def _weight(row: Observation, asked: set[int]) -> Weight:
    if row.state == Observation.State.PROPOSED and row.pk not in asked:
        return Weight.CONFIRMS
    return Weight(row.state)


def _testimonies(rows: Sequence[Observation], weight: Weight) -> list[Testimony]:
    row_of = {sources.as_said(row): row for row in rows}
    found = []
    for witness in witnesses_of(row_of):
        said = witness.observations
        codes = list(dict.fromkeys(code for one in said if (code := one.values.get("code"))))
        cycles = (one.values.get("faulty_cycles", 1) for one in said if one.kind is Kind.STOP)
        times = sources.field_values(witness.times)
        found.append(Testimony(row_of[said[0]], weight, times, codes, max(cycles, default=None)))
    return found
