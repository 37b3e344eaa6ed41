"""The evaluation sheet as plain text."""

import textwrap
from collections.abc import Callable, Iterator
from fractions import Fraction

from rams.display import compared, duration, percent, rounded
from rams.evaluation import Figures, InstallationResult, MachineResult, Result
from rams.messages import Message, gettext_noop, identity
from rams.numbers import NO_BREAK_SPACE
from rams.record import Terms
from rams.values import printable
from rams.wording import (
    FIGURE_LABELS,
    applies,
    departures,
    null_reason,
    own_rules,
    shown_availability,
    shown_cycle_time,
    verdict_label,
    verdict_reasons,
)

_WIDTH = 100
_DASH = "\N{EN DASH}"
_PERCENT = "%(value)s %%"
_PLANT_LABELS = {
    "availability": gettext_noop("Availability by formula"),
    "supplier_availability": gettext_noop("Supplier availability by formula"),
    "observed_availability": gettext_noop("Observed availability"),
    "observed_supplier_availability": gettext_noop("Observed supplier availability"),
}

_Say = Callable[[Message], str]
_Row = tuple[str, str, str, str]  # label, symbol, best, worst


def text_sheet(
    result: Result, translate: Callable[[str], str] = identity, decimal_separator: str = "."
) -> str:
    """Verdict, reasons and figures of every machine, and the rules that they rest on."""

    def say(message: Message) -> str:
        return message.render(translate, decimal_separator)

    verdict = Message(
        gettext_noop("Verdict: %(verdict)s"), {"verdict": verdict_label(result.verdict)}
    )
    lines = [say(Message(gettext_noop("Evaluation sheet (FEM 9.221, Form 2)"))), say(verdict)]
    if not result.machines:
        lines.append(say(Message(gettext_noop("The record has no machine."))))
    if result.installation:
        lines += ["", say(Message(gettext_noop("Installation"))), ""]
        lines += _table(list(_plant_rows(result.installation, result.terms, say)), say)
    for machine in result.machines:
        lines += _machine_lines(machine, say)
    if agreed := departures(result.terms):
        lines += ["", *_bullets(agreed, say)]
    lines += ["", say(Message(gettext_noop("Counting rules of Quitus, not of the standard")))]
    lines += _bullets(own_rules(result.terms), say)
    return "\n".join(lines).replace(NO_BREAK_SPACE, " ")


def _machine_lines(machine: MachineResult, say: _Say) -> list[str]:
    params = {"id": printable(machine.id), "verdict": verdict_label(machine.verdict)}
    rows = [
        (
            say(label),
            symbol,
            say(_figure(key, machine.best, machine)),
            say(_figure(key, machine.worst, machine)),
        )
        for key, (label, symbol) in FIGURE_LABELS.items()
        if applies(key, machine)
    ]
    title = say(Message(gettext_noop("Machine %(id)s: %(verdict)s"), params))
    return ["", title, *_bullets(verdict_reasons(machine), say), "", *_table(rows, say)]


def _figure(key: str, figures: Figures, machine: MachineResult) -> Message:
    value, terms = getattr(figures, key), machine.terms
    if reason := null_reason(key, figures):
        return Message(_DASH + " (%(reason)s)", {"reason": reason})
    if key == "supplier_availability":
        return Message(_PERCENT, {"value": shown_availability(value, terms)})
    if key.endswith(("availability", "reliability")):
        limit = terms.reliability if key == "supplier_reliability" else None
        return Message(_PERCENT, {"value": percent(value, limit)})
    if key == "mean_cycle_time_s":
        return Message("%(value)s s", {"value": shown_cycle_time(value, terms)})
    if key == "throughput_per_h":
        required = machine.worst_judgement.required_throughput_per_h
        value = rounded(value) if required is None else compared(value, required)[0]
    return Message("%(value)s", {"value": duration(value) if key.endswith("_s") else value})


def _plant_rows(plant: InstallationResult, terms: Terms, say: _Say) -> Iterator[_Row]:
    def cell(value: Fraction | None) -> str:
        if value is None:
            return f"{_DASH} ({say(Message(gettext_noop('no net operating time')))})"
        return say(Message(_PERCENT, {"value": percent(value, terms.availability)}))

    for key, label in _PLANT_LABELS.items():
        symbol = "η_TL" if "supplier" in key else "η_T"
        best, worst = getattr(plant.best, key), getattr(plant.worst, key)
        yield say(Message(label)), symbol, cell(best), cell(worst)


def _table(rows: list[_Row], say: _Say) -> list[str]:
    """Aligned rows, with a second column of values only where the two ends differ."""
    if any(best != worst for _, _, best, worst in rows):
        heads = gettext_noop("Best case"), gettext_noop("Worst case")
        rows = [("", "", say(Message(heads[0])), say(Message(heads[1]))), *rows]
    else:
        rows = [(label, symbol, best, "") for label, symbol, best, _ in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _bullets(messages: list[Message], say: _Say) -> list[str]:
    wrapper = textwrap.TextWrapper(_WIDTH, initial_indent="  - ", subsequent_indent="    ")
    return [line for message in messages for line in wrapper.wrap(say(message))]
