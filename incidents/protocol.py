"""Loading all of a test's entries that are not withdrawn."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from acceptance.models import AcceptanceTest
from incidents.models import CycleCount, CycleTime, Deviation, Incident, Period
from rams.counts import READING_ORDER

CORE_COLUMNS = (
    *("number", "machine_id", "a", "b", "c", "d", "faulty_cycles", "not_restored"),
    *("user_position", "supplier_position"),
)


@dataclass(frozen=True)
class Protocol:
    """The entries that evaluation uses. An incident need only have the `CORE_COLUMNS`."""

    periods: list[Period]
    counts: list[CycleCount]
    cycle_times: list[CycleTime]
    incidents: list[Any]
    # None stands for the stored ones, which `Timetable` loads only for a test with a shift plan.
    deviations: list[Deviation] | None = None

    @classmethod
    def of(
        cls,
        test: AcceptanceTest,
        columns: Iterable[str] = CORE_COLUMNS,
        machines: Iterable[int] | None = None,
    ) -> "Protocol":
        """Load a test's protocol, optionally with the incidents of some machines only.

        Incidents are named tuples and not model instances, since there may be 50,000.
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
