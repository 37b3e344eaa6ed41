"""How far each machine's figures can be believed, in words. It never changes a verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from django.utils.translation import gettext as _

from acceptance.display import DASH, number
from rams import confidence
from rams.confidence import LEVEL, Bounds
from rams.display import duration, rounded
from rams.evaluation import Figures, MachineResult, Result
from rams.samples import HOUR_S, Sample
from rams.trend import FEWEST_FAILURES, Direction, direction
from reports.summaries.numbers import between, chance, figure, hours, share


class Estimate(NamedTuple):
    """A measured figure, and the range in which the true one probably lies."""

    key: str
    label: str
    measured: str
    interval: str


@dataclass(frozen=True)
class MachineConfidence:
    """One machine. `bounds` are those of η_TL, where the supplier had a stop."""

    result: MachineResult
    level: float
    bounds: Bounds | None
    sentence: str
    trend: str
    trend_figures: str

    @property
    def id(self) -> str:
        """The machine's number."""
        return self.result.id

    @property
    def headline(self) -> list[str]:
        """The intervals of η_TL, the MTBF and η_n."""
        figures = self.result.worst
        return [
            share_interval(self.bounds, self.result.terms.availability),
            _mtbf(figures, self.level),
            share_interval(_reliability(figures, self.level)),
        ]

    @property
    def estimates(self) -> list[Estimate]:
        """Every figure that has an interval."""
        return list(_estimates(self.result, self.bounds, self.level))


@dataclass(frozen=True)
class Confidence:
    """The machines that have run, at a two-sided confidence level."""

    level: str
    machines: list[MachineConfidence]
    is_range: bool


def confidence_of(
    result: Result, samples: Mapping[str, Sample] | None, level: float = LEVEL
) -> Confidence:
    """Put intervals around the worst case for the supplier. `samples` come from `samples_of`."""
    samples = samples or {}
    machines = [
        _machine(machine, samples[machine.id], level, result.terms.basis == "machine")
        for machine in result.machines
        if machine.worst.operating_s and machine.id in samples
    ]
    return Confidence(chance(level), machines, any(m.best != m.worst for m in result.machines))


def trend_sentence(statistic: float | None, failures: int, level: float = LEVEL) -> str:
    """What the Laplace test says about running-in."""
    return {
        Direction.TOO_FEW: _("With fewer than %(count)s failures, no trend can be told.")
        % {"count": FEWEST_FAILURES},
        Direction.IMPROVING: _("Failures are still becoming rarer: running-in is not over."),
        Direction.STEADY: _("No trend shows, so nothing suggests that running-in is going on."),
        Direction.WORSENING: _("Failures are becoming more frequent: look for wear or a defect."),
    }[direction(statistic, failures, level)]


def trend_figures(statistic: float | None, beta: float | None, scale: float | None) -> str:
    """The Laplace statistic and the Crow-AMSAA fit, as far as there are any."""
    parts = []
    if statistic is not None:
        parts.append(f"Laplace U = {number(rounded(Fraction(statistic)))}")
    if beta is not None and scale is not None:
        parts.append(f"Crow-AMSAA β = {figure(beta)}; λ = {figure(scale)}")
    return " · ".join(parts)


def mtbf_interval(
    up_h: float, failures: int, level: float = LEVEL, *, ends_at_failure: bool = False
) -> str:
    """The interval of the MTBF, which has no upper end before the first failure."""
    low, high = confidence.mtbf_bounds(up_h, failures, level, ends_at_failure=ends_at_failure)
    return between(hours(low), hours(high)) if failures else _at_least(hours(low))


def share_interval(bounds: Bounds | None, limit: Fraction | None = None) -> str:
    """An interval of ratios."""
    if bounds is None:
        return DASH
    low, high = map(partial(share, limit=limit), bounds)
    return _at_least(low) if bounds.high == 1 else between(low, high)


def _at_least(value: str) -> str:
    return _("at least %(value)s") % {"value": value}


def _machine(
    machine: MachineResult, sample: Sample, level: float, is_judged: bool
) -> MachineConfidence:
    figures = machine.worst
    bounds = _availability(
        figures.net_s, figures.downtime_supplier_s, sample["supplier_stops"], level
    )
    is_told = sample["stops"] >= FEWEST_FAILURES
    return MachineConfidence(
        result=machine,
        level=level,
        bounds=bounds,
        sentence=_sentence(machine, bounds, level) if is_judged or not bounds else "",
        trend=trend_sentence(sample["laplace"], sample["stops"], level),
        trend_figures=trend_figures(sample["laplace"], sample["beta"], sample["scale"])
        if is_told
        else "",
    )


def _availability(up: int, down: int, stops: int, level: float) -> Bounds | None:
    return confidence.availability_bounds(up, down, stops, level) if stops and down else None


def _mtbf(figures: Figures, level: float) -> str:
    return mtbf_interval(figures.net_s / HOUR_S, figures.incidents, level)


def _reliability(figures: Figures, level: float) -> Bounds | None:
    if figures.reliability is None:
        return None
    return confidence.reliability_bounds(figures.correct_cycles or 0, figures.faulty_cycles, level)


def _estimates(machine: MachineResult, bounds: Bounds | None, level: float) -> Iterator[Estimate]:
    figures, terms = machine.worst, machine.terms

    def ratio(key: str, label: str, ends: Bounds | None, limit: Fraction | None = None) -> Estimate:
        return Estimate(
            key, label, share(getattr(figures, key), limit), share_interval(ends, limit)
        )

    yield ratio("supplier_availability", _("Supplier availability"), bounds, terms.availability)
    overall = _availability(figures.net_s, figures.downtime_s, figures.incidents, level)
    yield ratio("availability", _("Availability"), overall)
    mtbf = None if figures.mtbf_s is None else float(figures.mtbf_s / HOUR_S)
    yield Estimate("mtbf", _("Mean time between failures"), hours(mtbf), _mtbf(figures, level))
    correct = figures.correct_cycles or 0
    if figures.supplier_reliability is not None:
        ends = confidence.reliability_bounds(correct, figures.faulty_cycles_supplier, level)
        yield ratio("supplier_reliability", _("Supplier reliability"), ends, terms.reliability)
    if figures.reliability is not None:
        yield ratio("reliability", _("Reliability"), _reliability(figures, level))


def _sentence(machine: MachineResult, bounds: Bounds | None, level: float) -> str:
    guarantee, up = machine.terms.availability, machine.worst.net_s
    if bounds is None:
        return _without_failure(up, guarantee, level) if up and 0 < guarantee < 1 else ""
    if bounds.low >= guarantee:
        return _("The whole interval meets the guarantee.")
    if bounds.high < guarantee:
        return _("The whole interval lies below the guarantee.")
    return _("The guarantee lies inside the interval: another such test could end either way.")


def _without_failure(up_s: int, guarantee: Fraction, level: float) -> str:
    text = _(
        "No stop was the supplier's, so this test says nothing about repair times. It supports "
        "an availability of %(guarantee)s if such repairs take no more than %(time)s on average."
    )
    seconds = int(confidence.tolerable_repair(up_s, float(guarantee), level))
    shown = duration(seconds - seconds % 60 if seconds > 600 else seconds)
    return text % {"guarantee": share(guarantee, guarantee), "time": shown}
