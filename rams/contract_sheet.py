"""The parts of the sheet that a plant's contract adds: weighted figure, penalty and elements."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from rams.confidence import LEVEL
from rams.contract_figures import (
    interval_numbers,
    loss_rows,
    shown_figure,
    shown_seconds,
    shown_shortfall,
    shown_weight,
)
from rams.contract_wording import exact_percent
from rams.display import duration, percent, rounded
from rams.evaluation import InstallationResult, MachineResult, Result
from rams.judging import shortfalls
from rams.messages import Message, gettext_noop
from rams.penalty import Penalty
from rams.reasons import has_own_reasons
from rams.record import AVAILABLE, PenaltyTerms, Terms
from rams.sheet_layout import DASH, ENDS, PERCENT, Say, aligned, bullets, range_table
from rams.values import printable
from rams.weighted import net_time
from rams.wording import verdict_label, verdict_reasons

_TIMES = (
    ("weighted_excluded_s", gettext_noop("Weighted excluded time"), ""),
    ("weighted_operating_s", gettext_noop("Operating time"), "T"),
    ("weighted_downtime_user_s", gettext_noop("User's weighted downtime"), "U"),
    ("weighted_downtime_supplier_s", gettext_noop("Supplier's weighted downtime"), "W"),
)
_INTERVAL = gettext_noop(
    "%(level)s %% confidence interval: %(low)s %% to %(high)s %% (gamma method of Fay and Feuer, "
    "which takes the stops as independent). It has no part in the verdict."
)


def weighted_lines(result: Result, plant: InstallationResult, say: Say) -> list[str]:
    """The plant's figure, its calculation, and the table of k × downtime."""
    terms, ends = result.terms, (plant.best, plant.worst)
    figures = [say(_percent(end.weighted_supplier_availability, terms)) for end in ends]
    title = Message(
        gettext_noop(
            "Weighted supplier availability of the installation: %(value)s, guaranteed %(limit)s %%"
        ),
        {
            "value": f" {DASH} ".join(dict.fromkeys(reversed(figures))),
            "limit": exact_percent(terms.availability),
        },
    )
    rows = []
    for key, label, symbol in _TIMES:
        best, worst = (say(_seconds(getattr(end, key))) for end in ends)
        rows.append((say(Message(label)), symbol, best, worst))
    best, worst = (say(_percent(end.weighted_availability, terms)) for end in ends)
    rows.append((say(Message(gettext_noop("Weighted availability"))), "T_net / T", best, worst))
    lines = ["", say(title), "", *range_table(rows, say)]
    lines += _by_end(
        say,
        *(
            bullets([*calculation(result, plant, end), *_interval(result, end)], say)
            for end in ENDS
        ),
    )
    return lines + _by_end(say, *(_loss_table(result, end, say) for end in ENDS))


def penalty_lines(result: Result, say: Say) -> list[str]:
    """The penalty with its numbers put in; nothing if none is agreed."""
    clause, penalty = result.terms.penalty, result.penalty
    if clause is None or penalty is None:
        return []
    best, worst = (
        bullets(penalty_steps(missed, end, clause), say)
        for missed, end in zip(
            shortfalls(result.machines), (penalty.best, penalty.worst), strict=True
        )
    )
    return ["", say(Message(gettext_noop("Penalty"))), *_by_end(say, best, worst)]


def element_lines(result: Result, say: Say) -> list[str]:
    """Elements have no Form 2. One is named where the verdict rests on something of its own."""
    elements = [machine for machine in result.machines if machine.element]
    if not elements:
        return []
    text = gettext_noop(
        "Elements: %(count)s. They have no Form 2, and only those terms about cycles that are "
        "their own."
    )
    lines = ["", say(Message(text, {"count": len(elements)}))]
    for element in filter(_is_judged_itself, elements):
        params = {"id": printable(element.id), "verdict": verdict_label(element.verdict)}
        lines += ["", say(Message(gettext_noop("Element %(id)s: %(verdict)s"), params))]
        lines += bullets(verdict_reasons(element), say)
    return lines


def _is_judged_itself(element: MachineResult) -> bool:
    return element.terms.basis == "machine" or has_own_reasons(element)


def _by_end(say: Say, best: list[str], worst: list[str]) -> list[str]:
    if best == worst:
        return ["", *best]
    blocks = zip(ENDS.values(), (best, worst), strict=True)
    return [line for head, lines in blocks for line in ("", f"  {say(Message(head))}", *lines)]


def _percent(value: Fraction | None, terms: Terms) -> Message:
    if value is None:
        return Message(DASH + " (%(why)s)", {"why": Message(gettext_noop("no net operating time"))})
    return Message(PERCENT, {"value": shown_figure(value, terms)})


def _seconds(value: Fraction) -> Message:
    return Message(
        "%(value)s s (%(time)s)", {"value": shown_seconds(value), "time": duration(value)}
    )


def calculation(result: Result, ends: InstallationResult, end: str) -> Iterator[Message]:
    """The formula of the weighted figure at one end of the range, with its numbers put in."""
    plant, terms = getattr(ends, end), result.terms
    operating, user, supplier = plant.weighted_times()
    times = {"T": operating, "U": user, "W": supplier, "net": net_time(operating, user, supplier)}
    numbers: Mapping[str, object] = {
        **{symbol: shown_seconds(seconds) for symbol, seconds in times.items()},
        "figure": _percent(plant.weighted_supplier_availability, terms),
    }
    if terms.user_downtime == AVAILABLE:
        yield Message("(T − W) / T = (%(T)s − %(W)s) / %(T)s = %(figure)s", numbers)
        overdrawn = supplier > operating
    else:
        yield Message("T_net = T − U − W = %(T)s − %(U)s − %(W)s = %(net)s s", numbers)
        yield Message("T_net / (T_net + W) = %(net)s / (%(net)s + %(W)s) = %(figure)s", numbers)
        overdrawn = user + supplier > operating
    if overdrawn:
        yield Message(gettext_noop("A time that would be below zero is taken as zero."))


def _interval(result: Result, end: str) -> Iterator[Message]:
    if bounds := interval_numbers(result, end):
        shown = {key: percent(bounds[key] or Fraction(0)) for key in ("low", "high")}
        yield Message(_INTERVAL, {"level": round(LEVEL * 100), **shown})


def _loss_table(result: Result, end: str, say: Say) -> list[str]:
    """The machines that cost most come first."""
    if not (losses := loss_rows(result, end)):
        text = gettext_noop("No stop of the supplier's has cost the installation anything.")
        return bullets([Message(text)], say)

    def seconds(value: Fraction | int) -> str:
        return say(Message("%(value)s s", {"value": shown_seconds(Fraction(value))}))

    heads = (
        gettext_noop("Machine"),
        "k",
        gettext_noop("Buffer"),
        gettext_noop("Supplier's downtime t"),
        "k × t",
        gettext_noop("Counted in W"),
    )
    rows = [[say(Message(head)) for head in heads]]
    for loss in losses:
        weight = say(Message("%(k)s", {"k": shown_weight(loss.weight)}))
        times = (loss.supplier_s, loss.product_s, loss.counted_s)
        buffer = seconds(loss.buffer_s) if loss.buffer_s else DASH
        rows.append([printable(loss.id), weight, buffer, *map(seconds, times)])
    sums = sum(loss.product_s for loss in losses), sum(loss.counted_s for loss in losses)
    return aligned([*rows, [say(Message(gettext_noop("Total"))), "", "", "", *map(seconds, sums)]])


def penalty_steps(
    missed: Fraction | None, penalty: Penalty | None, clause: PenaltyTerms
) -> Iterator[Message]:
    """From the shortfall to the amount, at one end of the range."""
    if missed is None or penalty is None:
        yield Message(gettext_noop("It cannot be computed while the test is incomplete."))
        return
    numbers = {
        "shortfall": shown_shortfall(missed, clause),
        "step": exact_percent(clause.step),
        "steps": penalty.steps,
        "rate": exact_percent(clause.rate),
        "uncapped": exact_percent(penalty.steps * clause.rate),
        "share": exact_percent(penalty.share),
    }
    text = gettext_noop("Shortfall: %(shortfall)s percentage points. Steps of %(step)s: %(steps)s.")
    yield Message(text, numbers)
    text = gettext_noop("Share of the contract value: %(steps)s × %(rate)s %% = %(uncapped)s %%.")
    yield Message(text, numbers)
    if penalty.share < penalty.steps * clause.rate:
        yield Message(gettext_noop("It is capped at %(share)s %%."), numbers)
    if penalty.amount is not None and clause.contract_value is not None:
        value, amount = (_money(one, clause) for one in (clause.contract_value, penalty.amount))
        text = gettext_noop("Amount: %(share)s %% × %(value)s = %(amount)s.")
        yield Message(text, {**numbers, "value": value, "amount": amount})


def _money(amount: Fraction, clause: PenaltyTerms) -> Message:
    unit = f" {printable(clause.currency)}" if clause.currency else ""
    return Message("%(amount)s%(unit)s", {"amount": rounded(amount, amount), "unit": unit})
