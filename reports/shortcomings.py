"""What single machines of a plant miss or lack, beside the plant's own figure."""

from collections import defaultdict

from acceptance.errors import translated
from rams.evaluation import MachineResult, Result, Verdict
from rams.messages import Message
from rams.reasons import has_own_reasons, own_reasons, verdict_reasons


def shortcomings(result: Result) -> list[tuple[str, str]]:
    """Pairs of machines' numbers and what is said of them. Machines that are alike share one."""
    machines = defaultdict(list)
    for machine in result.machines:
        if sentences := " ".join(map(translated, _sentences(machine))):
            machines[sentences].append(machine.id)
    return [(", ".join(numbers), sentences) for sentences, numbers in machines.items()]


def _sentences(machine: MachineResult) -> list[Message]:
    if machine.verdict == Verdict.ACCEPTED:
        return []
    if machine.terms.basis == "machine":
        return verdict_reasons(machine)
    is_compensated = machine.verdict == Verdict.ACCEPTED_BY_THROUGHPUT
    return own_reasons(machine) if is_compensated or has_own_reasons(machine) else []
