"""Why the worst case counts a stop that is still waiting for staff."""

from collections.abc import Mapping

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from acceptance.models import AcceptanceTest
from rams.record import WEIGHTED
from reports.charts.downtime import rough_duration
from reports.dashboard.summary import named


def unattended_notice(test: AcceptanceTest, costs: Mapping[str, int]) -> str:
    """Say what the stops with no B cost if it never comes, given the seconds by machine."""
    costs = {name: seconds for name, seconds in costs.items() if seconds}
    if not costs:
        return ""
    text = ngettext(
        "%(machines)s is stopped, and nobody has logged that staff arrived (B). If B never comes, "
        "the worst case for the supplier is %(time)s of downtime from this stop so far.",
        "%(machines)s are stopped, and nobody has logged that staff arrived (B). If B never comes, "
        "the worst case for the supplier is %(time)s of downtime from these stops so far.",
        len(costs),
    )
    machines = named(sorted(costs, key=lambda name: -costs[name]))
    notice = text % {"machines": machines, "time": rough_duration(sum(costs.values()))}
    if test.agreed_terms.options.get("basis") == WEIGHTED:
        notice += " " + _("Times are weighted: what the whole installation lost.")
    return notice
