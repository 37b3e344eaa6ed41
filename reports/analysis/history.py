"""What a failure history says without any test."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate
from math import fsum
from typing import Any

from django.utils.translation import gettext as _

from acceptance.errors import DomainError
from rams.availability import TimeBudget
from rams.confidence import LEVEL, availability_bounds
from rams.samples import sample_of
from reports.analysis.growth import Growth
from reports.analysis.kinds import Rates
from reports.analysis.pasted import read_ages, read_pairs
from reports.summaries.confidence import Estimate, mtbf_interval, share_interval
from reports.summaries.numbers import chance, hours, share


@dataclass(frozen=True)
class History:
    """A history's totals, its estimates, its trend, and its model if it has repair times."""

    budget: TimeBudget
    estimates: list[Estimate]
    growth: Growth
    rates: Rates | None
    had_totals: bool
    level: str


def history_of(values: Mapping[str, Any]) -> History:
    """From the values of a `HistoryForm`. With no time since, it ends at its last failure."""
    if values["holds"] == "pairs":
        between, repairs, had_totals = read_pairs(values["text"])
        ages = list(accumulate(between))
    else:
        ages, repairs, had_totals = read_ages(values["text"]), [], False
    since, count = values.get("since", 0), len(ages)
    budget = TimeBudget(ages[-1] + since, repair=fsum(repairs), failures=count)
    if not budget.up:
        raise DomainError(_("This history has no running time."), "text")
    interval = mtbf_interval(budget.up, count, ends_at_failure=not since)
    estimates = [Estimate("mtbf", _("Mean time between failures"), hours(budget.mtbf), interval)]
    if budget.down:
        interval = share_interval(availability_bounds(budget.up, budget.down, count))
        estimates.append(Estimate("mean", _("Availability"), share(budget.mean()), interval))
    growth = Growth(sample_of(ages, budget.up if since else None))
    return History(budget, estimates, growth, Rates.of(budget, values), had_totals, chance(LEVEL))
