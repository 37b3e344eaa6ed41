"""A machine's figures as people read them. The test's page and the PDF show the same rows."""

from dataclasses import dataclass

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from acceptance.display import DASH, number
from acceptance.errors import translated
from rams.display import compared, duration, percent, rounded
from rams.evaluation import Figures, MachineResult
from rams.messages import Message
from rams.wording import FIGURE_LABELS, applies, null_reason, shown_availability, shown_cycle_time
from reports.formulas import Quotient, formula, working
from reports.summaries.numbers import between
from reports.wording import symbols


@dataclass(frozen=True)
class Reading:
    """A figure at one end of the range. `missing` says why its text is a dash."""

    text: str
    missing: str
    working: Quotient | None


@dataclass(frozen=True)
class Row:
    """One figure of one machine, at the best and the worst end for the supplier."""

    key: str
    label: str
    symbol: SafeString
    formula: Quotient | None
    best: Reading
    worst: Reading
    ascending: tuple[Reading, Reading]

    @property
    def is_range(self) -> bool:
        """Whether the figure hangs on something that is not agreed."""
        return self.best != self.worst

    @property
    def text(self) -> str:
        """One value, or the range from low to high."""
        return between(*(reading.text for reading in self.ascending))

    @property
    def ends(self) -> list[tuple[str, Reading]]:
        """Each distinct reading under its caption; an agreed figure has one, with none."""
        if not self.is_range:
            return [("", self.worst)]
        return [(_("Best case"), self.best), (_("Worst case"), self.worst)]


def machine_rows(machine: MachineResult) -> dict[str, Row]:
    """Every figure that applies to the machine, by its attribute of `Figures`."""
    labels = {"cycles": (_("Cycles in all"), "n")}
    labels |= {key: (translated(label), symbol) for key, (label, symbol) in FIGURE_LABELS.items()}
    return {
        key: _row(key, label, symbol, machine)
        for key, (label, symbol) in labels.items()
        if applies(key, machine)
    }


def figure_text(key: str, machine: MachineResult) -> str:
    """One figure or its range, for a table that has no room for the formula."""
    ends = (machine.best, machine.worst) if _rises(key, machine) else (machine.worst, machine.best)
    return between(*(DASH if _missing(key, end) else _text(key, end, machine) for end in ends))


def _row(key: str, label: str, symbol: str, machine: MachineResult) -> Row:
    best, worst = (_reading(key, end, machine) for end in (machine.best, machine.worst))
    ascending = (best, worst) if _rises(key, machine) else (worst, best)
    return Row(key, label, symbols(symbol), formula(key), best, worst, ascending)


def _rises(key: str, machine: MachineResult) -> bool:
    """Whether the figure is no greater at the best end than at the worst."""
    return (getattr(machine.best, key) or 0) <= (getattr(machine.worst, key) or 0)


def _reading(key: str, figures: Figures, machine: MachineResult) -> Reading:
    if reason := _missing(key, figures):
        return Reading(DASH, translated(reason), None)
    return Reading(_text(key, figures, machine), "", working(key, figures))


def _missing(key: str, figures: Figures) -> Message | None:
    return null_reason("correct_cycles" if key == "cycles" else key, figures)


def _text(key: str, figures: Figures, machine: MachineResult) -> str:
    value, terms = getattr(figures, key), machine.terms
    if key == "supplier_availability":
        return number(shown_availability(value, terms), "%")
    if key.endswith(("availability", "reliability")):
        limit = terms.reliability if key == "supplier_reliability" else None
        return number(percent(value, limit), "%")
    if key == "mean_cycle_time_s":
        return number(shown_cycle_time(value, terms), "s")
    if key == "throughput_per_h":
        required = machine.worst_judgement.required_throughput_per_h
        return number(rounded(value) if required is None else compared(value, required)[0])
    return duration(value) if key.endswith("_s") else number(value)
