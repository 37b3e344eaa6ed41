"""The totals below Form 1. They are summed from its incidents, and so prove Form 2's figures."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from rams.attribution import PHASES
from rams.breakdown import IncidentBreakdown, Share
from rams.display import duration
from rams.record import EXCLUDED, SUPPLIER, USER
from reports.pdf.evaluated import Evaluated

# But for the phases, a column's key is that of its figure on Form 2.
OWNED = {USER: "downtime_user_s", SUPPLIER: "downtime_supplier_s", EXCLUDED: "excluded_s"}
CYCLES = ("faulty_cycles_user", "faulty_cycles_supplier")
MICRO_STOPS = ("micro_stops", "micro_stops_s")


@dataclass(frozen=True)
class Total:
    """The sums of some incidents. `end` is `best` or `worst`, and empty if the two are equal."""

    name: str
    index: int | None  # The machine's place in the record; None for a sum of several.
    end: str
    cells: dict[str, str]


@dataclass(frozen=True)
class Totals:
    """A row for each machine, one for the elements of each area, and the sum of all."""

    columns: list[str]
    machines: list[Total]
    areas: list[Total]
    overall: list[Total]


def totals_of(evaluated: Evaluated) -> Totals:
    """Add up every incident, also the micro stops that have no row."""
    detail, machines = evaluated.detail, evaluated.result.machines
    columns = ["incidents", *PHASES, OWNED[USER], OWNED[SUPPLIER]]
    if any(one.best.excluded_s or one.worst.excluded_s for one in machines):
        columns.append(OWNED[EXCLUDED])
    columns += CYCLES
    if any(one.worst.micro_stops for one in machines):
        columns += MICRO_STOPS
    totals = Totals(columns, [], [], [])
    areas: dict[str, list[IncidentBreakdown]] = defaultdict(list)
    for index, (machine, facts) in enumerate(
        zip(machines, evaluated.record["machines"], strict=True)
    ):
        held = detail.timelines[machine.id].entries
        if machine.element:
            areas[facts.get("area", "")] += held
        else:
            totals.machines.extend(_rows(machine.id, index, held, columns))
    for area, incidents in areas.items():
        totals.areas.extend(_rows(area or _("Other elements"), None, incidents, columns))
    if len(machines) > 1:
        totals.overall.extend(_rows(_("Total"), None, detail.incidents.values(), columns))
    return totals


def _rows(
    name: str, index: int | None, incidents: Iterable[IncidentBreakdown], columns: list[str]
) -> Iterator[Total]:
    best, worst = _sums(incidents, "best"), _sums(incidents, "worst")
    for end, sums in ({"": worst} if best == worst else {"best": best, "worst": worst}).items():
        yield Total(name, index, end, {key: _shown(key, sums[key]) for key in columns})


def _sums(incidents: Iterable[IncidentBreakdown], end: str) -> Counter[str]:
    sums: Counter[str] = Counter()
    for one in incidents:
        share: Share = getattr(one, end)
        for part in share.segments:
            sums[part.phase] += part.end - part.start
            sums[OWNED[part.owner]] += part.end - part.start
        sums["incidents"] += any(part.owner != EXCLUDED for part in share.segments)
        sums[f"faulty_cycles_{one.cause(end)}"] += one.faulty_cycles
        if one.micro_stop and one.incident.d is not None:
            sums.update(micro_stops=1, micro_stops_s=one.incident.d - one.incident.a)
    return sums


def _shown(key: str, value: int) -> str:
    return duration(value) if key in PHASES or key.endswith("_s") else str(value)
