"""From a record to its result: figures and a verdict for each machine, the plant and the test."""

from dataclasses import dataclass
from fractions import Fraction

from rams.breakdown import Breakdown, breakdown
from rams.figures import Figures, compute_figures
from rams.installation import InstallationResult, evaluate_installation
from rams.record import RULES, Machine, Record, Terms, effective_terms
from rams.tally import incidents_by_machine, tally_machine
from rams.verdict import Judgement, Verdict, judge, machine_verdict, overall_verdict


@dataclass(frozen=True, slots=True)
class MachineResult:
    """One machine. `best` and `worst` are seen from the supplier, and equal once all is agreed."""

    id: str
    verdict: Verdict
    terms: Terms  # With the machine's own overrides applied.
    correction_factor: Fraction | None
    best: Figures
    worst: Figures
    best_judgement: Judgement
    worst_judgement: Judgement


@dataclass(frozen=True, slots=True)
class Result:
    """A whole test, with its machines in the order of the record."""

    verdict: Verdict
    terms: Terms
    machines: tuple[MachineResult, ...]
    installation: InstallationResult | None
    rules: str = RULES  # The edition that it was evaluated by.


def judge_record(record: Record, detail: Breakdown | None) -> Result:
    """Evaluate by edition 1. Callers use `rams.evaluation.evaluate`, which picks the edition."""
    grouped = incidents_by_machine(record)
    best: dict[str, Figures] = {}
    worst: dict[str, Figures] = {}
    for machine in record.machines:
        tallies = tally_machine(machine, grouped[machine.id], record.terms)
        best[machine.id], worst[machine.id] = (compute_figures(machine, t) for t in tallies)
    plant = None
    if record.structure is not None:
        plant = evaluate_installation(detail or breakdown(record), record.structure, best, worst)
    machines = tuple(
        _judge_machine(machine, record.terms, best[machine.id], worst[machine.id], plant)
        for machine in record.machines
    )
    verdict = overall_verdict(machine.verdict for machine in machines)
    return Result(verdict, record.terms, machines, plant, record.rules)


def _judge_machine(
    machine: Machine, terms: Terms, best: Figures, worst: Figures, plant: InstallationResult | None
) -> MachineResult:
    terms = effective_terms(terms, machine)
    high, low = best.supplier_availability, worst.supplier_availability
    if plant is not None and terms.basis != "machine":
        high, low = plant.best.judged(terms.basis), plant.worst.judged(terms.basis)
    at_best, at_worst = judge(best, terms, high), judge(worst, terms, low)
    return MachineResult(
        id=machine.id,
        verdict=machine_verdict(at_best.verdict, at_worst.verdict),
        terms=terms,
        correction_factor=machine.correction_factor,
        best=best,
        worst=worst,
        best_judgement=at_best,
        worst_judgement=at_worst,
    )
