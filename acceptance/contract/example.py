"""The worked example: what a stop of 10 minutes would cost, in words. `rams` computes it."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from django.utils.translation import gettext as _

from acceptance.display import decimal_text, money, number, weight_text
from rams.display import duration, rounded, significant
from rams.penalty import Penalty
from rams.record import WEIGHTED, Machine, PenaltyTerms, Record
from rams.worked_example import StopCost, cost_of_stop

STOP_S = 600


@dataclass(frozen=True)
class Line:
    """One figure of the example, and what it rests on."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Example:
    """The cost of a stop of the unit `number`. It has no lines if the terms give no figure."""

    number: str
    lines: list[Line]
    is_too_long: bool = False


def example_of(record: Record, planned_s: int, chosen: str = "") -> Example:
    """Work the example for the chosen unit, or else for the first that is no element."""
    unit = min(record.machines, key=lambda one: (one.id != chosen, one.element))
    cost = cost_of_stop(record, unit.id, STOP_S, planned_s)
    if cost is None:
        return Example(unit.id, [])
    lines = [*_time_lines(cost, record, unit, planned_s)]
    if record.terms.penalty:
        lines += _penalty_lines(cost, record.terms.penalty)
    return Example(unit.id, lines, cost.is_too_long)


def _time_lines(cost: StopCost, record: Record, unit: Machine, planned_s: int) -> Iterator[Line]:
    is_alone = record.terms.basis == "machine"
    yield Line(
        _("Time lost to the machine") if is_alone else _("Time lost to the plant"),
        decimal_text(rounded(cost.budget.supplier_s), "s"),
        " ".join(_reasons(cost, record, unit)),
    )
    yield Line(
        _("Availability lost"),
        _percent(cost.loss, _("points")),
        _("Over the planned %(time)s.") % {"time": duration(planned_s)},
    )
    if (share := cost.budget_share) is not None:
        text = _("The guarantee allows %(time)s of the supplier's downtime.")
        note = text % {"time": duration(int(cost.budget.allowed_s))}
        yield Line(_("Share of the downtime budget"), _percent(share, "%"), note)


def _reasons(cost: StopCost, record: Record, unit: Machine) -> Iterator[str]:
    """Say why the stop does not simply cost its length."""
    if cost.is_micro_stop:
        yield _("It is a micro stop.")
        return
    if unit.buffer_s:
        yield _("Its buffer lasts %(time)s.") % {"time": duration(unit.buffer_s)}
    if cost.excluded_s:
        yield _("The cap on a stop excludes %(time)s.") % {"time": duration(cost.excluded_s)}
    if record.terms.basis == WEIGHTED and unit.weight is not None:
        yield _("Its weight is %(weight)s.") % {"weight": weight_text(unit.weight)}
    elif record.terms.basis != "machine":
        yield _("This follows from the plant's structure.")


def _penalty_lines(cost: StopCost, terms: PenaltyTerms) -> Iterator[Line]:
    if cost.penalty and cost.penalty_past_budget:
        yield Line(_("Penalty for this stop alone"), _amount(cost.penalty, terms))
        exact = cost.loss / terms.step  # Never rounded onto a whole step.
        steps = decimal_text(rounded(exact, Fraction(round(exact))))
        yield Line(
            _("Penalty if the budget was just used up"),
            _amount(cost.penalty_past_budget, terms),
            _("Steps that it takes: %(steps)s.") % {"steps": steps},
        )


def _amount(penalty: Penalty, terms: PenaltyTerms) -> str:
    if penalty.amount is not None:
        return money(penalty.amount, terms.currency)
    share = decimal_text(rounded(penalty.share * 100, penalty.share * 100), "%")
    return _("%(share)s of the contract value") % {"share": share}


def _percent(ratio: Fraction, unit: str) -> str:
    return decimal_text(significant(ratio * 100, 3), unit) if ratio else number(0, unit)
