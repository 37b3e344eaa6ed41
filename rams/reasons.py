"""Why a machine got its verdict, in whole sentences with the numbers."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from rams.display import compared, duration, percent, rounded
from rams.evaluation import Figures, Judgement, MachineResult, Reason, Verdict
from rams.messages import Message, gettext_noop
from rams.record import WEIGHTED, Terms
from rams.verdict import allowed_cycle_time, availability_floor

_SENTENCES = {
    Reason.OPEN_INCIDENT: gettext_noop(
        "Incidents still open: %(open)s. Each needs its restart (D), "
        "or must be closed as not restored."
    ),
    Reason.NO_AVAILABILITY: gettext_noop(
        "The supplier availability cannot be computed: there is no net time and no supplier "
        "downtime to compute it from."
    ),
    Reason.TOO_SHORT: gettext_noop(
        "The operating time of %(operating)s is below the agreed minimum of %(minimum_time)s."
    ),
    Reason.TOO_FEW_CYCLES: gettext_noop(
        "The cycle count of %(cycles)s is below the agreed minimum of %(minimum_cycles)s."
    ),
    Reason.NO_RELIABILITY: gettext_noop(
        "A reliability is guaranteed, but no correct cycles have been counted."
    ),
    Reason.NO_CYCLE_TIME: gettext_noop("A cycle time is agreed, but none has been measured."),
    Reason.BEYOND_COMPENSATION: gettext_noop(
        "Throughput can make up for availability only down to %(floor)s %%."
    ),
    Reason.CYCLE_NOT_FASTER: gettext_noop(
        "Only a cycle faster than the agreed %(agreed)s s can make up for availability."
    ),
    Reason.CYCLE_TOO_SLOW: gettext_noop(
        "Availability can make up for a slow cycle only up to %(slowest)s s."
    ),
    Reason.NO_COMPENSATION: gettext_noop("The terms allow no compensation by throughput."),
}
_OBSTACLES = (
    Reason.NO_COMPENSATION,
    Reason.BEYOND_COMPENSATION,
    Reason.CYCLE_NOT_FASTER,
    Reason.CYCLE_TOO_SLOW,
)
_ABOUT_THE_PLANT = {Reason.AVAILABILITY_MISSED, Reason.NO_AVAILABILITY, Reason.NO_COMPENSATION}


def verdict_reasons(machine: MachineResult, running: bool = False) -> list[Message]:
    """The sentences that explain a machine's verdict; the first is the one that weighs most.

    While the test is `running`, none of them calls the machine accepted or rejected.
    """
    best = end_reasons(machine.best, machine.best_judgement, machine.terms)
    worst = end_reasons(machine.worst, machine.worst_judgement, machine.terms)
    if best == worst:
        return worst
    if machine.verdict == Verdict.INCOMPLETE:
        return worst if machine.worst_judgement.verdict == Verdict.INCOMPLETE else best
    if machine.verdict == Verdict.UNDECIDED:
        opening = gettext_noop("The verdict hangs on incidents that are not agreed.")
        return [Message(opening), *_by_end(best, worst)]
    if running:
        closing = gettext_noop("That holds whoever is right on what is not agreed.")
    elif machine.verdict == Verdict.REJECTED:
        closing = gettext_noop("The machine is rejected whoever is right on what is not agreed.")
    else:
        closing = gettext_noop("The machine is accepted whoever is right on what is not agreed.")
    return [Message(closing), *_by_end(best, worst)]


def has_own_reasons(machine: MachineResult) -> bool:
    """Whether a machine misses or lacks something other than the availability of its plant."""
    return bool(
        {*machine.best_judgement.reasons, *machine.worst_judgement.reasons} - _ABOUT_THE_PLANT
    )


def own_reasons(machine: MachineResult) -> list[Message]:
    """Under a plant's guarantee, the sentences about the machine itself. They give no verdict."""
    ends = ((machine.best, machine.best_judgement), (machine.worst, machine.worst_judgement))
    best, worst = (
        end_reasons(figures, _without_the_plant(judgement), machine.terms)
        for figures, judgement in ends
    )
    return _by_end(best, worst)


def end_reasons(figures: Figures, judgement: Judgement, terms: Terms) -> list[Message]:
    """The sentences for one end of the range: what is missing, or what was missed and met."""
    if judgement.verdict == Verdict.INCOMPLETE:
        return [_sentence(reason, figures, terms) for reason in judgement.reasons]
    findings = sorted(_findings(figures, judgement, terms), key=lambda finding: finding[0])
    messages = [message for _, message in findings]
    messages += [_sentence(r, figures, terms) for r in judgement.reasons if r in _OBSTACLES]
    if judgement.verdict == Verdict.ACCEPTED_BY_THROUGHPUT:
        text = gettext_noop("The shortfall is within the agreed compensation (clause 3.4.3).")
        messages.append(Message(text))
    return messages


def shown_availability(value: Fraction, terms: Terms) -> Decimal:
    """η_TL in per cent, never rounded onto the guarantee or the limit of compensation."""
    return percent(value, terms.availability, availability_floor(terms))


def shown_cycle_time(value: Fraction, terms: Terms) -> Decimal:
    """A mean cycle time in seconds, never rounded onto a limit that it is compared with."""
    limits = (terms.cycle_time_s, allowed_cycle_time(terms), allowed_cycle_time(terms, True))
    return rounded(value, *limits, places=1)


def _without_the_plant(judgement: Judgement) -> Judgement:
    own = tuple(reason for reason in judgement.reasons if reason not in _ABOUT_THE_PLANT)
    return replace(judgement, availability=None, reasons=own)


def _by_end(best: list[Message], worst: list[Message]) -> list[Message]:
    at_best = gettext_noop("Best case for the supplier: %(sentence)s")
    at_worst = gettext_noop("Worst case for the supplier: %(sentence)s")
    return [
        *(Message(at_best, {"sentence": m}) for m in best if m not in worst),
        *(Message(at_worst, {"sentence": m}) for m in worst if m not in best),
        *(m for m in worst if m in best),
    ]


def _sentence(reason: Reason, figures: Figures, terms: Terms) -> Message:
    floor = availability_floor(terms)
    params = {
        "open": figures.open_incidents,
        "operating": duration(figures.operating_s),
        "minimum_time": duration(terms.minimum_operating_s),
        "cycles": figures.cycles,
        "minimum_cycles": terms.minimum_cycles,
        "floor": None if floor is None else percent(floor, floor),
        "agreed": _seconds(terms.cycle_time_s),
        "slowest": _seconds(allowed_cycle_time(terms, compensated=True)),
    }
    text = _SENTENCES[reason]
    if reason == Reason.NO_COMPENSATION and terms.compensation_limit and not terms.cycle_time_s:
        text = gettext_noop("The limit of compensation does not apply, as no cycle time is agreed.")
    return Message(text, {key: value for key, value in params.items() if f"%({key})s" in text})


def _seconds(limit: Fraction | None) -> Decimal | None:
    return None if limit is None else rounded(limit, limit, places=0)


def _findings(
    figures: Figures, judgement: Judgement, terms: Terms
) -> Iterator[tuple[bool, Message]]:
    """Each comparison with a guarantee, and whether it was met."""
    if judgement.availability is not None:
        met = Reason.AVAILABILITY_MISSED not in judgement.reasons
        yield met, _availability(met, judgement.availability, terms)
    if terms.reliability is not None and figures.supplier_reliability is not None:
        met = Reason.RELIABILITY_MISSED not in judgement.reasons
        yield met, _reliability(met, figures.supplier_reliability, terms.reliability)
    if terms.cycle_time_s is not None and figures.mean_cycle_time_s is not None:
        met = Reason.CYCLE_TIME_MISSED not in judgement.reasons
        yield met, _cycle_time(met, figures.mean_cycle_time_s, terms)
    if terms.longest_stop_s is not None and figures.longest_supplier_stop_s is not None:
        met = Reason.STOP_TOO_LONG not in judgement.reasons
        yield met, _longest_stop(met, figures.longest_supplier_stop_s, terms.longest_stop_s)
    met = Reason.THROUGHPUT_MISSED not in judgement.reasons
    compensated = judgement.verdict == Verdict.ACCEPTED_BY_THROUGHPUT
    required = judgement.required_throughput_per_h
    if required is not None and (compensated or not met or terms.throughput_per_h is not None):
        yield met, _throughput(met, figures.throughput_per_h, required)


def _availability(met: bool, value: Fraction, terms: Terms) -> Message:
    own = (
        gettext_noop(
            "The supplier availability of %(value)s %% is below the guaranteed %(limit)s %%."
        ),
        gettext_noop(
            "The supplier availability of %(value)s %% meets the guaranteed %(limit)s %%."
        ),
    )
    plant = (
        gettext_noop(
            "The installation's supplier availability of %(value)s %% is below "
            "the guaranteed %(limit)s %%."
        ),
        gettext_noop(
            "The installation's supplier availability of %(value)s %% meets "
            "the guaranteed %(limit)s %%."
        ),
    )
    weighted = (
        gettext_noop(
            "The installation's weighted supplier availability of %(value)s %% is below "
            "the guaranteed %(limit)s %%."
        ),
        gettext_noop(
            "The installation's weighted supplier availability of %(value)s %% meets "
            "the guaranteed %(limit)s %%."
        ),
    )
    limit = percent(terms.availability, terms.availability)
    text = {"machine": own, WEIGHTED: weighted}.get(terms.basis, plant)[met]
    return Message(text, {"value": shown_availability(value, terms), "limit": limit})


def _longest_stop(met: bool, value: int, limit: int) -> Message:
    texts = (
        gettext_noop(
            "The supplier's longest stop of %(value)s exceeds the allowed %(limit)s, "
            "which nothing can make up for."
        ),
        gettext_noop("The supplier's longest stop of %(value)s is within the allowed %(limit)s."),
    )
    return Message(texts[met], {"value": duration(value), "limit": duration(limit)})


def _reliability(met: bool, value: Fraction, limit: Fraction) -> Message:
    texts = (
        gettext_noop(
            "The supplier reliability of %(value)s %% is below the guaranteed %(limit)s %%, "
            "which nothing can make up for."
        ),
        gettext_noop("The supplier reliability of %(value)s %% meets the guaranteed %(limit)s %%."),
    )
    return Message(texts[met], {"value": percent(value, limit), "limit": percent(limit, limit)})


def _cycle_time(met: bool, value: Fraction, terms: Terms) -> Message:
    texts = (
        gettext_noop("The mean cycle time of %(value)s s exceeds the allowed %(limit)s s."),
        gettext_noop("The mean cycle time of %(value)s s is within the allowed %(limit)s s."),
    )
    limit = _seconds(allowed_cycle_time(terms))
    return Message(texts[met], {"value": shown_cycle_time(value, terms), "limit": limit})


def _throughput(met: bool, value: Fraction | None, required: Fraction) -> Message:
    if value is None:
        text = gettext_noop("A throughput is required, but the machine has no net time to show it.")
        return Message(text)
    texts = (
        gettext_noop("The throughput of %(value)s cycles an hour is below the required %(limit)s."),
        gettext_noop("The throughput of %(value)s cycles an hour reaches the required %(limit)s."),
    )
    shown, limit = compared(value, required)
    return Message(texts[met], {"value": shown, "limit": limit})
