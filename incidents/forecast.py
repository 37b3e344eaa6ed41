"""The operating time that a test will have reached at its end, if it goes by its shift plan."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import UTC, datetime

from django.utils.translation import gettext as _

from acceptance.display import local_time
from acceptance.models import AcceptanceTest, Terms
from incidents.timetable import Timetable, agreed_plans
from rams.display import duration
from rams.intervals import Clock


@dataclass(frozen=True)
class Forecast:
    """Each figure without a machine is that of the machine which will run longest."""

    # By machine: its operating time so far and to come.
    expected: dict[str, Clock]
    # The planned operating time of the terms.
    target_s: int
    until: int

    def seconds(self, machine: str | None = None) -> int:
        """Return the operating time at the end of the test."""
        return self._clock(machine).total

    @property
    def so_far_s(self) -> int:
        """The part of it that has passed."""
        return self._clock(None).read(self.until)

    @property
    def shortfall_s(self) -> int:
        """By how much the plan stays under the planned operating time of the terms."""
        return max(self.target_s - self.seconds(), 0)

    @property
    def reached_at(self) -> datetime | None:
        """When the planned operating time of the terms is reached, if it is."""
        if self.shortfall_s:
            return None
        clock = self._clock(None)
        moments = range(clock.intervals[0][0], clock.intervals[-1][1] + 1)
        moment = moments[bisect_left(moments, self.target_s, key=clock.read)]
        return datetime.fromtimestamp(moment, UTC)

    @property
    def sentence(self) -> str:
        """Say when the planned operating time of the terms is reached, or what is missing."""
        values = {"target": duration(self.target_s), "missing": duration(self.shortfall_s)}
        if self.reached_at is None:
            return _("The shift plan stays %(missing)s under the %(target)s of the terms.") % values
        if self.so_far_s >= self.target_s:
            text = _("The %(target)s of the terms were reached on %(moment)s.")
        else:
            text = _("By the shift plan, the %(target)s of the terms are reached on %(moment)s.")
        return text % {**values, "moment": local_time(self.reached_at)}

    def _clock(self, machine: str | None) -> Clock:
        return self.expected.get(machine or "") or max(
            self.expected.values(), key=lambda clock: clock.total
        )


def forecast_of(test: AcceptanceTest) -> Forecast | None:
    """Return a test's forecast, or None unless its shifts are planned to its end."""
    plans = agreed_plans(test) if test.terms_id else []
    if not plans or not plans[-1].shifts:
        return None
    return forecast_from(Timetable.of(test), test.agreed_terms)


def forecast_from(timetable: Timetable, terms: Terms) -> Forecast:
    """Return the forecast of any timetable, such as one with a plan that is only proposed."""
    clocks = {scope: timetable.expected(scope) for scope in timetable.scopes}
    machines = (row.machine for row in terms.machine_rows)
    expected = {one.number: clocks[timetable.scope_of(one.pk)] for one in machines}
    return Forecast(expected, terms.planned_operating_s, timetable.until)
