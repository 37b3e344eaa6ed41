"""Why the worst case counts a stop that is still waiting for staff."""

from collections.abc import Mapping

from django.utils.translation import ngettext

from reports.charts.downtime import rough_duration
from reports.dashboard.summary import named


def unattended_notice(costs: Mapping[str, int]) -> str:
    """Say what the stops with no B cost if it never comes, given the seconds by machine."""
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
    return text % {"machines": machines, "time": rough_duration(sum(costs.values()))}
