"""The dashboard's view model of a stored evaluation. Each part is computed lazily."""

from dataclasses import dataclass
from functools import cached_property

from acceptance.models import AcceptanceTest
from rams.evaluation import MachineResult, Result
from rams.reading import parse_structure
from rams.results import load_result
from reports.dashboard import budgets, checks
from reports.dashboard.drawings import PAGE_WIDTH, Drawings
from reports.dashboard.machines import Group, Line, figure_groups
from reports.dashboard.summary import Summary, margin, summarise, summarise_machine
from reports.dashboard.unattended import unattended_notice
from reports.models import Evaluation
from reports.services.evaluations import planned_seconds
from reports.services.pictures import Picture
from reports.summaries.confidence import Confidence, confidence_of
from reports.summaries.plant import PlantSummary, plant_summary

MOST_DIFFERENCES = 10
MOST_IN_ORDER = 12


@dataclass(frozen=True)
class Difference:
    """A machine's figures by the protocol, and with the supplier's proposals applied."""

    ours: Line
    theirs: Line


@dataclass
class Board:
    """The whole test, or with `focus` the machine of that name."""

    test: AcceptanceTest
    evaluation: Evaluation
    focus: str = ""
    width: int = PAGE_WIDTH

    def __post_init__(self) -> None:
        self.result: Result = self.evaluation.live_result
        self.picture: Picture = self.evaluation.picture
        self.by_machine = self.result.terms.basis == "machine"
        self.keys = {machine.number: machine.pk for machine in self.test.machines}

    @cached_property
    def single(self) -> MachineResult | None:
        """The machine that the page is about, if it is about only one."""
        shown = [one for one in self.result.machines if self.focus in ("", one.id)]
        return shown[0] if len(shown) == 1 else None

    @cached_property
    def summary(self) -> Summary:
        """The verdict, its reasons and the availability that is judged."""
        if self.focus and self.single:
            return summarise_machine(self.single, self.by_machine)
        return summarise(self.result)

    @cached_property
    def unattended(self) -> str:
        """Why the worst case counts open stops with no B, if it does for a figure on the page."""
        costs = self.evaluation.unattended
        if self.focus and self.by_machine:
            costs = {name: seconds for name, seconds in costs.items() if name == self.focus}
        return unattended_notice(costs)

    @cached_property
    def lines(self) -> list[Line]:
        """A line for each machine on the page."""
        planned_s, overdrawn_at = planned_seconds(self.test), self.picture["overdrawn_at"]
        unattended = self.evaluation.unattended
        return [
            Line(
                self.keys.get(one.id, 0),
                one,
                budgets.machine_allowance(one, planned_s, overdrawn_at[one.id])
                if self.by_machine
                else None,
                self.picture["stopped_at"].get(one.id),
                unattended.get(one.id, 0),
            )
            for one in self.result.machines
            if self.focus in ("", one.id)
        ]

    @cached_property
    def table(self) -> list[Line]:
        """The lines in machine order or, for a large plant, with the smallest margin first."""
        if len(self.lines) <= MOST_IN_ORDER:
            return self.lines
        return sorted(self.lines, key=lambda line: margin(line.result))

    @property
    def gauge_key(self) -> int | None:
        """The primary key of the machine in the headline figure; None if that is the plant's."""
        return self.keys.get(self.summary.gauge.machine)

    @cached_property
    def allowance(self) -> budgets.Allowance | None:
        """The plant's budget, or that of the machine which has the least left."""
        if self.by_machine:
            own = (line.allowance for line in self.lines if line.allowance)
            return min(own, key=lambda allowance: min(allowance.left_s))
        if self.result.terms.basis != "formula":
            return budgets.plant_allowance(self.result, None, planned_seconds(self.test))
        if self._terms_changed():
            return None
        structure = parse_structure(self.test.agreed_terms.structure, self.keys)
        return budgets.plant_allowance(self.result, structure, planned_seconds(self.test))

    @cached_property
    def figure_groups(self) -> list[Group]:
        """All the figures of a single machine."""
        return figure_groups(self.single) if self.single else []

    @cached_property
    def suppliers(self) -> tuple[Summary, list[Difference]] | None:
        """The result with the supplier's proposals applied, and the first machines that differ."""
        if self.picture["suppliers"] is None:
            return None
        theirs = load_result(self.picture["suppliers"])
        others = {one.id: one for one in theirs.machines}
        differences = [
            Difference(line, Line(line.key, others[line.result.id], None, None))
            for line in self.lines
            if others[line.result.id] != line.result
        ]
        if self.focus and not differences:
            return None
        return summarise(theirs), differences[:MOST_DIFFERENCES]

    @cached_property
    def findings(self) -> list[checks.Finding]:
        """The findings of the plausibility checks."""
        return checks.findings(self.test, self.evaluation)

    @cached_property
    def plant(self) -> PlantSummary | None:
        """The whole installation, if the terms have a structure."""
        return plant_summary(self.result, self.test.agreed_terms.structure)

    @cached_property
    def confidence(self) -> Confidence:
        """The confidence intervals of the machines on the page."""
        samples = self.picture["samples"].items()
        return confidence_of(self.result, {n: one for n, one in samples if self.focus in ("", n)})

    @cached_property
    def drawings(self) -> Drawings:
        """The charts."""
        name = self.single.id if self.focus and self.single else self.summary.gauge.machine
        leading = next((one for one in self.result.machines if one.id == name), None)
        return Drawings(
            self.test,
            self.evaluation.as_of,
            self.picture,
            self.result,
            leading,
            self.keys,
            bool(self.focus),
            self.width,
        )

    def _terms_changed(self) -> bool:
        """Whether the result is from earlier terms, with other machines or a removed structure."""
        names = {one.id for one in self.result.machines}
        return self.test.agreed_terms.structure is None or names != set(self.keys)
