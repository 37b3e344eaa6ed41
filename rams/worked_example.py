"""What one stop would cost under a test's terms, found by evaluating a test with only that stop."""

from dataclasses import dataclass, replace
from fractions import Fraction

from rams.attribution import proposed_attribution
from rams.budget import Budget, budget, observed_budget, weighted_budget
from rams.evaluation import MachineResult, Reason, Result, evaluate
from rams.penalty import Penalty, penalty_for
from rams.record import SUPPLIER, WEIGHTED, Incident, Machine, Positions, Record


@dataclass(frozen=True, slots=True)
class StopCost:
    """The cost to what is guaranteed: the plant, or on the basis `machine` the machine."""

    budget: Budget  # Over the planned time. Its `supplier_s` is what the stop costs.
    loss: Fraction  # Of availability.
    is_micro_stop: bool
    excluded_s: int  # By the cap on a stop.
    is_too_long: bool
    penalty: Penalty | None  # With no other stop in the test.
    penalty_past_budget: Penalty | None  # If other stops have used up exactly the budget.

    @property
    def budget_share(self) -> Fraction | None:
        """The part of the budget that the stop takes; None if the guarantee allows no downtime."""
        allowed_s = self.budget.allowed_s
        return self.budget.supplier_s / allowed_s if allowed_s else None


def cost_of_stop(record: Record, machine_id: str, stop_s: int, planned_s: int) -> StopCost | None:
    """Stop one machine of a record for `stop_s`, all of it the supplier's time.

    Every machine runs for `planned_s`, and only time is judged. Return None if that gives no
    availability, as when every weight is 0.
    """
    terms = replace(
        record.terms,
        reliability=None,
        cycle_time_s=None,
        throughput_per_h=None,
        minimum_cycles=0,
        minimum_operating_s=0,
    )
    position = proposed_attribution(SUPPLIER, terms)
    stop = Incident("1", machine_id, 0, 0, 0, stop_s, positions=Positions(position, position))
    machines = tuple(_running(machine, planned_s) for machine in record.machines)
    result = evaluate(replace(record, terms=terms, machines=machines, incidents=(stop,)))
    [stopped] = (machine for machine in result.machines if machine.id == machine_id)
    judged = stopped.worst_judgement
    if judged.availability is None:
        return None
    loss = 1 - judged.availability
    return StopCost(
        budget=_budget(result, stopped, loss, planned_s),
        loss=loss,
        is_micro_stop=stopped.worst.micro_stops > 0,
        excluded_s=stopped.worst.excluded_s,
        is_too_long=Reason.STOP_TOO_LONG in judged.reasons,
        penalty=result.penalty.worst if result.penalty else None,
        penalty_past_budget=penalty_for(loss, terms.penalty) if terms.penalty else None,
    )


def _running(machine: Machine, planned_s: int) -> Machine:
    guarantee = {key: value for key, value in machine.terms.items() if key == "availability"}
    return replace(machine, operating=((0, planned_s),), pauses=(), terms=guarantee)


def _budget(result: Result, stopped: MachineResult, loss: Fraction, planned_s: int) -> Budget:
    guarantee = stopped.terms.availability
    if result.terms.basis == WEIGHTED:
        return weighted_budget(result, "worst", planned_s)
    if result.terms.basis == "observed":
        return observed_budget(result, "worst", planned_s)
    if result.terms.basis == "formula":  # It has no seconds, so take its share of the planned time.
        return Budget(guarantee, planned_s, 0, loss * planned_s)
    return budget(stopped.worst, guarantee, planned_s)
