"""The downtime budget in words, with its formula worked out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from fractions import Fraction

from django.utils.translation import gettext as _

from acceptance.display import local_time, number
from rams import budget
from rams.budget import Budget
from rams.display import duration, percent
from rams.evaluation import MachineResult, Result
from rams.record import WEIGHTED, Node
from reports.dashboard.summary import spread

ENDS = ("best", "worst")


@dataclass(frozen=True)
class Allowance:
    """What is left of one budget, of a machine or (with no name) of the plant."""

    machine: str
    limit: Fraction
    left_s: tuple[int, ...]
    # The budget in the best and in the worst case. Empty for a plant that is judged by formula.
    ends: Sequence[Budget] = ()
    is_final: bool = False
    overdrawn_at: int | None = None
    # The second budget, down to the limit of compensation.
    compensated: "Allowance | None" = None

    @property
    def text(self) -> str:
        """The time left, or its range. From ten minutes on it is rounded down to the minute."""
        return spread((s if abs(s) < 600 else s - s % 60 for s in self.left_s), duration)

    @property
    def limit_text(self) -> str:
        """The lowest η_TL that this budget allows."""
        return number(percent(self.limit, self.limit).normalize() + 0, "%")

    @property
    def tone(self) -> str:
        """Good while the limit can be met, bad once it cannot, warn if that is disputed."""
        return "good" if min(self.left_s) >= 0 else "bad" if max(self.left_s) < 0 else "warn"

    @property
    def used(self) -> list[str]:
        """How much of the budget is spent at the best and at the worst end, as SVG widths."""
        shares = (
            float(end.supplier_s / end.allowed_s if end.allowed_s > 0 else end.left_s < 0)
            for end in self.ends
        )
        return [f"{min(share, 1):.1%}" for share in sorted(shares)]

    @property
    def sentence(self) -> str:
        """Whether the limit is still within reach, and if not, since when."""
        if self.tone == "good" and self.is_final:
            return _("This much more supplier downtime would still have met the guarantee.")
        if self.tone == "good":
            return _("The planned test can take this much more supplier downtime.")
        if self.tone == "warn":
            return _("In the worst case for the supplier, the guarantee is out of reach.")
        if self.overdrawn_at is None:
            return _("The guarantee is out of reach.")
        moment = local_time(datetime.fromtimestamp(self.overdrawn_at, UTC))
        return _("The guarantee has been out of reach since %(moment)s.") % {"moment": moment}

    @property
    def extension(self) -> str:
        """The faultless time by which the test would have to be extended to meet the limit."""
        if self.tone != "bad" or not self.ends or self.limit == 1:
            return ""
        return spread((end.extension_s for end in self.ends), duration)

    @property
    def workings(self) -> list[tuple[str, str]]:
        """The formula with the numbers put in, under the caption of each end."""
        lines = [
            f"(1 − {self.limit_text}) × ({duration(end.operating_s)} − {duration(end.user_s)})"
            f" − {duration(end.supplier_s)} = {duration(end.left_s)}"
            for end in self.ends
        ]
        if len(set(lines)) < len(ENDS):
            return [("", line) for line in lines[:1]]
        return list(zip((_("Best case"), _("Worst case")), lines, strict=True))


def machine_allowance(
    machine: MachineResult, planned_s: int | None, overdrawn_at: int | None
) -> Allowance:
    """A machine's budget, with a second one where compensation is agreed."""

    def down_to(limit: Fraction) -> Allowance:
        ends = [budget.budget(getattr(machine, end), limit, planned_s) for end in ENDS]
        left_s = tuple(end.left_s for end in ends)
        return Allowance(machine.id, limit, left_s, ends, is_final=planned_s is None)

    lowest = budget.compensated_limit(machine)
    second = None if lowest is None else down_to(lowest)
    first = down_to(machine.terms.availability)
    return replace(first, overdrawn_at=overdrawn_at, compensated=second)


def plant_allowance(
    result: Result, structure: Node | str | None, planned_s: int | None
) -> Allowance:
    """The budget of a plant whose availability is guaranteed as a whole.

    Only the basis `formula` needs the structure.
    """
    limit, ends = result.terms.availability, []
    if structure is None or result.terms.basis != "formula":
        of_end = (
            budget.weighted_budget if result.terms.basis == WEIGHTED else budget.observed_budget
        )
        ends = [of_end(result, end, planned_s) for end in ENDS]
        left_s = tuple(end.left_s for end in ends)
    else:
        figures = ({one.id: getattr(one, end) for one in result.machines} for end in ENDS)
        left_s = tuple(budget.formula_budget_s(structure, one, limit, planned_s) for one in figures)
    return Allowance("", limit, left_s, ends, is_final=planned_s is None)
