"""The downtime budget: how many more supplier seconds a test can take and still pass.

η_TL ≥ g at the end of the test is the same as T_defL ≤ (1 − g) × (T − T_defB). So the budget is
(1 − g) × (planned T − T_defB) − T_defL, and below zero no faultless running can make up for it.
"""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

from rams.breakdown import Timeline, extents
from rams.evaluation import MachineResult, Result
from rams.figures import Figures
from rams.intervals import Clock
from rams.record import AVAILABLE, SUPPLIER, USER, Node
from rams.structure import by_formula
from rams.verdict import availability_floor, required_throughput


@dataclass(frozen=True, slots=True)
class Budget:
    """One end of the range against one limit of η_TL. `operating_s` is T at the test's end."""

    limit: Fraction
    operating_s: int | Fraction
    user_s: int | Fraction
    supplier_s: int | Fraction

    @property
    def allowed_s(self) -> Fraction:
        """All the supplier downtime that the limit allows."""
        return (1 - self.limit) * (self.operating_s - self.user_s)

    @property
    def left_s(self) -> int:
        """The whole seconds that can still be taken; below zero, the limit is out of reach."""
        return floor(self.allowed_s - self.supplier_s)

    @property
    def extension_s(self) -> int | None:
        """The faultless time beyond T that would make up for an overdraft; None if none can."""
        if self.limit == 1:
            return None
        return max(ceil((self.supplier_s - self.allowed_s) / (1 - self.limit)), 0)


def final_operating_s(figures: Figures, planned_s: int | None) -> int:
    """T at the end: the plan less excluded time, or what has been run if that is more.

    `planned_s` is None once the test is closed, when nothing more will be run.
    """
    return max((planned_s or 0) - figures.excluded_s, figures.operating_s)


def budget(figures: Figures, limit: Fraction, planned_s: int | None) -> Budget:
    """A machine's budget at one end of the range."""
    operating_s = final_operating_s(figures, planned_s)
    return Budget(limit, operating_s, figures.downtime_user_s, figures.downtime_supplier_s)


def compensated_limit(machine: MachineResult) -> Fraction | None:
    """The lowest η_TL that this machine's throughput makes up for; None if none is agreed.

    Before a cycle is measured this is the agreed limit. After that the required throughput must
    be reached too, so a cycle that is not faster than agreed leaves the guarantee itself.
    """
    terms, cycle = machine.terms, machine.worst.mean_cycle_time_s
    lowest, required = availability_floor(terms), required_throughput(terms)
    if lowest is None or required is None or terms.cycle_time_s is None:
        return None
    if cycle is None:
        return max(lowest, Fraction(0))
    if cycle >= terms.cycle_time_s:
        return terms.availability
    return min(max(lowest, required * cycle / 3600), terms.availability)


def overdrawn_at(line: Timeline, best: Budget) -> int | None:
    """The moment from which the limit has been out of reach, even in the best case."""
    if best.left_s >= 0:
        return None
    user, supplier = (Clock(extents(line.best, owner)) for owner in (USER, SUPPLIER))

    def is_overdrawn(moment: int) -> bool:
        so_far = Budget(best.limit, best.operating_s, user.read(moment), supplier.read(moment))
        return so_far.left_s < 0

    moments = range(line.counted[0][0], line.counted[-1][1] + 1)
    return moments[bisect_left(moments, True, key=is_overdrawn)]


def observed_budget(result: Result, end: str, planned_s: int | None) -> Budget:
    """The budget of an observed plant, in seconds of the whole plant's capacity.

    The plant is taken to run for as long as the machine that is furthest on still has to.
    """
    plant = getattr(result.installation, end)
    machines = [getattr(machine, end) for machine in result.machines]
    to_come = min(final_operating_s(one, planned_s) - one.operating_s for one in machines)
    user_s, supplier_s = plant.observed_user_s, plant.observed_supplier_s
    operating_s = plant.observed_net_s + user_s + supplier_s + to_come
    return Budget(result.terms.availability, operating_s, user_s, supplier_s)


def weighted_budget(result: Result, end: str, planned_s: int | None) -> Budget:
    """The budget on the basis `weighted`, in seconds of the whole plant.

    `planned_s` is the plant's planned time. Where the user's downtime counts as available, it
    takes nothing from the budget.
    """
    plant = getattr(result.installation, end)
    operating_s, user_s, supplier_s = plant.weighted_times()
    operating_s = max((planned_s or 0) - plant.weighted_excluded_s, operating_s)
    removed_s = 0 if result.terms.user_downtime == AVAILABLE else user_s
    return Budget(result.terms.availability, operating_s, removed_s, supplier_s)


def formula_budget_s(
    structure: Node | str, machines: Mapping[str, Figures], limit: Fraction, planned_s: int | None
) -> int:
    """The supplier seconds that every machine of a plant judged by formula can still take."""
    times = {
        name: (final_operating_s(one, planned_s) - one.downtime_user_s, one.downtime_supplier_s)
        for name, one in machines.items()
    }

    def is_missed(more_s: int) -> bool:
        values = {
            name: 1 - Fraction(min(max(down + more_s, 0), whole), whole or 1)
            for name, (whole, down) in times.items()
        }
        return by_formula(structure, values) < limit

    longest = max(whole for whole, _ in times.values())
    return bisect_left(range(-longest, longest + 1), True, key=is_missed) - longest - 1
