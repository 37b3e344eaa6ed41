"""A test's standing entries, loaded at once."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from acceptance.models import AcceptanceTest
from incidents.models import CycleCount, CycleTime, Incident, Period
from incidents.models.entries import READING_ORDER

CORE_COLUMNS = (
    *("number", "machine_id", "a", "b", "c", "d", "faulty_cycles", "not_restored"),
    *("user_position", "supplier_position"),
)


@dataclass(frozen=True)
class Protocol:
    """The standing entries that count. Incidents need only have the `CORE_COLUMNS`."""

    periods: list[Period]
    counts: list[CycleCount]
    cycle_times: list[CycleTime]
    incidents: list[Any]

    @classmethod
    def of(
        cls,
        test: AcceptanceTest,
        columns: Iterable[str] = CORE_COLUMNS,
        machines: Iterable[int] | None = None,
    ) -> "Protocol":
        """Load a test's protocol, or one with only some machines' incidents.

        Incidents come as light rows, since there may be 50,000.
        """
        incidents = Incident.standing(test).order_by("number")
        if machines is not None:
            incidents = incidents.filter(machine__in=list(machines))
        return cls(
            list(Period.standing(test).order_by("start", "kind", "pk")),
            list(CycleCount.standing(test).order_by(*READING_ORDER, "pk")),
            list(CycleTime.standing(test).order_by("at", "logged_at", "pk")),
            list(incidents.values_list(*columns, named=True)),
        )
