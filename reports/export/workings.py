"""The sheets from which Form 2 follows: counted time, each owned stretch, and each incident.

Rows of one machine and case lie together, so that every formula names a plain range of cells.
Times are in UTC, since a spreadsheet subtracts by the wall clock.
"""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from django.utils.translation import gettext as _

from acceptance.tables.writing import Formula, Page
from incidents.models import Owner
from rams.breakdown import IncidentBreakdown, Share, breakdown
from rams.intervals import Interval
from rams.record import OWNERS, SUPPLIER, USER, Machine, Record
from reports.export.form1 import Json, text_of


@dataclass(frozen=True)
class Block:
    """Some rows of a sheet."""

    sheet: "Sheet"
    first: int
    last: int

    def cells(self, column: str) -> str:
        """Name these rows of a column."""
        return f"'{self.sheet.name}'!{column}{self.first}:{column}{self.last}"

    def formula(self, template: str) -> Formula | int:
        """Fill in `{A}` and the like. With no rows, every sum is 0."""
        ranges = {column: self.cells(column) for column in "ABCDEFGHIJKL"}
        return Formula(template.format(**ranges)) if self.first <= self.last else 0


class Sheet:
    """A sheet that is being filled."""

    def __init__(self, name: str, *columns: tuple[str, float]) -> None:
        self.name = name
        self.rows: list[list[Any]] = [[title for title, _width in columns]]
        self._widths = [width for _title, width in columns]

    @property
    def next(self) -> int:
        """The number of the next row."""
        return len(self.rows) + 1

    def since(self, first: int) -> Block:
        """The rows from `first` to the last so far."""
        return Block(self, first, len(self.rows))

    def page(self) -> Page:
        """The finished sheet."""
        return Page(self.name, self.rows, self._widths)


@dataclass(frozen=True)
class Case:
    """Where the workings of one machine lie, at one end of the range or at both."""

    machine: Machine
    end: str
    label: str
    counted: Block
    incidents: Block
    cycle_times: Block


class Workings:
    """Fills the sheets. `cases` says where Form 2 finds its inputs."""

    def __init__(self, record: Record, data: Json) -> None:
        machine, case, number = (_("Machine"), 12), (_("Case"), 12), (_("No."), 7)
        span, seconds = ((f"{_('Start')} (UTC)", 20), (f"{_('End')} (UTC)", 20)), (_("Seconds"), 10)
        self.counted = Sheet(_("Counted time"), machine, *span, seconds)
        self.stretches = Sheet(
            _("Stretches"), machine, case, number, ("t", 5), *span, (_("Owner"), 26), seconds
        )
        self.incidents = Sheet(
            _("Attributions"),
            *(machine, case, number, (_("Cause"), 12), ("t1", 12), ("t2", 12), ("t3", 12)),
            *((f"{Owner(owner).label} (s)", 14) for owner in OWNERS),
            *(
                (_("Faulty cycles"), 13),
                (_("Agreed"), 9),
                (_("User's reason"), 40),
                (_("Supplier's reason"), 40),
            ),
        )
        self.cycle_times = Sheet(_("Cycle times"), machine, (_("Cycle time (s)"), 16))
        self._told = dict(
            zip((i.id for i in record.incidents), data.get("incidents") or [], strict=True)
        )
        detail = breakdown(record)
        held: dict[str, list[IncidentBreakdown]] = {machine.id: [] for machine in record.machines}
        for incident in sorted(record.incidents, key=lambda incident: incident.a):
            held[incident.machine].append(detail.incidents[incident.id])
        self.cases = [
            case
            for machine in record.machines
            for case in self._machine(
                machine, detail.timelines[machine.id].counted, held[machine.id]
            )
        ]

    def _machine(
        self, machine: Machine, counted: tuple[Interval, ...], held: list[IncidentBreakdown]
    ) -> list[Case]:
        first = self.counted.next
        for since, until in counted:
            self.counted.rows.append(
                [machine.id, _utc(since), _utc(until), _seconds("B", "C", self.counted.next)]
            )
        time, first = self.counted.since(first), self.cycle_times.next
        self.cycle_times.rows += [[machine.id, float(seconds)] for seconds in machine.cycle_times_s]
        measured, cases = self.cycle_times.since(first), []
        ends = {"best": _("Best case"), "worst": _("Worst case")}
        for end, label in ({"worst": ""} if all(one.agreed for one in held) else ends).items():
            first = self.incidents.next
            for one in held:
                self._incident(one, end, label)
            cases.append(Case(machine, end, label, time, self.incidents.since(first), measured))
        return cases

    def _incident(self, one: IncidentBreakdown, end: str, label: str) -> None:
        share: Share = getattr(one, end)
        named, first = [one.incident.machine, label, one.incident.id], self.stretches.next
        for part in share.segments:
            seconds = _seconds("E", "F", self.stretches.next)
            self.stretches.rows.append(
                [*named, part.phase, _utc(part.start), _utc(part.end), _owner(part.owner), seconds]
            )
        stretches, cause = self.stretches.since(first), one.user.attribution.cause
        if cause != one.supplier.attribution.cause:
            cause = USER if end == "best" else SUPPLIER
        owners = (cause, share.attribution.t1, share.attribution.t2, share.attribution.t3)
        self.incidents.rows.append(
            [
                *named,
                *map(_owner, owners),
                *(stretches.formula(owned_by(owner, "G", "H")) for owner in OWNERS),
                *(one.faulty_cycles, _("yes") if one.agreed else _("no")),
                *(
                    text_of(self._told[one.incident.id], "reasons", party)
                    for party in (USER, SUPPLIER)
                ),
            ]
        )


def owned_by(owner: str, names: str, numbers: str) -> str:
    """A template for `Block.formula`: the sum of one column where another names an owner."""
    return f'=SUMPRODUCT(({{{names}}}="{_owner(owner)}")*{{{numbers}}})'


def _owner(owner: str) -> str:
    return str(Owner(owner).label)


def _utc(instant: int) -> datetime:
    return datetime.fromtimestamp(instant, UTC)


def _seconds(start: str, end: str, row: int) -> Formula:
    return Formula(f"=ROUND(({end}{row}-{start}{row})*86400,0)")
