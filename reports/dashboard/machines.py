"""Each machine as a line of the dashboard's table, and with all its figures."""

from dataclasses import dataclass
from datetime import UTC, datetime
from fractions import Fraction

from django.utils.translation import gettext as _

from acceptance.errors import translated
from rams.evaluation import MachineResult
from rams.reasons import own_reasons
from rams.wording import verdict_label
from reports.charts.downtime import rough_duration
from reports.dashboard.budgets import Allowance
from reports.dashboard.sources import SOURCES, Source
from reports.dashboard.summary import availability_text, spread
from reports.figures import Row, figure_text, machine_rows

ABOUT_CYCLES = ("cycle", "reliability", "throughput")

Group = tuple[str, list[tuple[Row, Source | None]]]


@dataclass(frozen=True)
class Line:
    """A machine's main figures. It has no allowance where the plant is judged as a whole."""

    key: int
    result: MachineResult
    allowance: Allowance | None
    stopped_at: int | None
    unattended_s: int = 0
    running: bool = False

    @property
    def label(self) -> str:
        """The verdict in words."""
        return translated(verdict_label(self.result.verdict, self.running))

    @property
    def own_findings(self) -> list[str]:
        """Under a plant's guarantee: how it stands against the terms that are about itself."""
        return [translated(reason) for reason in own_reasons(self.result)]

    @property
    def stopped_since(self) -> datetime | None:
        """When the machine's open stop began, if it has one."""
        return datetime.fromtimestamp(self.stopped_at, UTC) if self.stopped_at else None

    @property
    def unattended(self) -> str:
        """What that stop costs the supplier if B never comes; empty if it has a B."""
        return rough_duration(self.unattended_s) if self.unattended_s else ""

    @property
    def availability(self) -> str:
        """The machine's own η_TL."""
        return availability_text(self._ends("supplier_availability"), self.result)

    @property
    def cells(self) -> list[str]:
        """Incidents, MTBF, MTTR, reliability and throughput."""
        return [
            spread(self._ends("incidents"), str),
            *(spread(self._ends(key), rough_duration) for key in ("mtbf_s", "mttr_s")),
            *(
                figure_text(key, self.result)
                for key in ("supplier_reliability", "throughput_per_h")
            ),
        ]

    def _ends(self, key: str) -> list[Fraction | None]:
        return [getattr(end, key) for end in (self.result.worst, self.result.best)]


def figure_groups(machine: MachineResult) -> list[Group]:
    """Every figure of a machine under two headings, each with where it comes from.

    An element has no cycles, unless some were counted or timed for it.
    """
    lines = [(row, SOURCES.get(key)) for key, row in machine_rows(machine).items()]
    cycles = [line for line in lines if any(word in line[0].key for word in ABOUT_CYCLES)]
    times = [line for line in lines if line not in cycles]
    groups = [(_("Time and availability"), times), (_("Cycles and reliability"), cycles)]
    has_cycles = machine.worst.correct_cycles is not None or machine.worst.mean_cycle_time_s
    return groups[:1] if machine.element and not has_cycles else groups
