"""The incidents behind one bar or one day of a chart, each with the seconds that it adds there.

On the basis `weighted` those are seconds of the whole plant, except in a single machine's timeline.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from incidents.loading import Loaded
from rams import pareto
from rams.breakdown import Breakdown, Segment, breakdown
from rams.days import at_hour, zone_of
from rams.lanes import plant_downtime, seconds_within
from rams.memory import no_cycle_collection
from rams.record import EXCLUDED
from reports.services.pictures import GROUPINGS, group_key, incident_groups

Seconds = Mapping[str, int | Fraction]


@dataclass(frozen=True)
class ParetoBar:
    """One group of a Pareto chart or, if `name` is None, all the groups that it does not name."""

    grouping: str
    measure: pareto.Measure
    name: str | None

    def seconds(self, loaded: Loaded, detail: Breakdown) -> Seconds:
        """Return the downtime of each incident that the bar counts."""
        weighed, place = pareto.whole_weights(detail, self.measure), GROUPINGS.index(self.grouping)
        groups = {
            incident: key[place]
            for key, incidents in incident_groups(loaded).items()
            for incident in incidents
            if incident in weighed
        }
        names = self._names(groups, weighed)
        downtime = _downtime(part for line in detail.timelines.values() for part in line.costed)
        chosen = {one: downtime[one] for one, name in groups.items() if name in names}
        return _in_seconds(chosen, detail)

    def _names(self, groups: Mapping[str, str], weighed: Mapping[str, pareto.Amounts]) -> set[str]:
        sums = pareto.totals((name, weighed[one]) for one, name in groups.items())
        if self.name is None:
            return set(sums) - {name for name, _amounts in pareto.ranking(sums)["groups"]}
        if self.grouping == "component":
            return {name for name in sums if group_key(name) == group_key(self.name)}
        return {self.name}


@dataclass(frozen=True)
class PhaseBar:
    """The downtime in t1, t2 or t3: of one machine, or with "" of all."""

    phase: str
    machine: str

    def seconds(self, _loaded: Loaded, detail: Breakdown) -> Seconds:
        """Return each incident's downtime in the phase."""
        lines = (line for name, line in detail.timelines.items() if self.machine in ("", name))
        costed = (part for line in lines for part in line.costed if part[0].phase == self.phase)
        return _in_seconds(_downtime(costed), detail)


@dataclass(frozen=True)
class TimelineCell:
    """The stops of a machine, or with "" of a weighted plant, from one local day to another."""

    machine: str
    day: date
    until: date

    def seconds(self, loaded: Loaded, detail: Breakdown) -> Seconds:
        """Return the counted seconds that each incident holds on those days."""
        zone = zone_of(loaded.record)
        days = at_hour(self.day, 0, zone), at_hour(self.until, 24, zone)
        if detail.weighing and not self.machine:
            lost: Counter[str] = Counter()
            for index, _owner, incident, units in plant_downtime(detail, detail.weighing, days):
                lost[incident] += units if index == 1 else 0
            return _in_seconds(+lost, detail)
        return seconds_within(detail.timelines[self.machine].joint, *days)


Selection = ParetoBar | PhaseBar | TimelineCell


def selected(loaded: Loaded, selection: Selection) -> list[tuple[int, int | Fraction]]:
    """Return the number and the seconds of each selected incident, in order of time."""
    with no_cycle_collection():
        detail = breakdown(loaded.record)
        seconds = selection.seconds(loaded, detail)
    ordered = sorted(seconds, key=lambda name: (detail.incidents[name].incident.a, int(name)))
    return [(int(name), seconds[name]) for name in ordered]


def _downtime(costed: Iterable[tuple[Segment, int]]) -> Counter[str]:
    costs: Counter[str] = Counter()
    for segment, cost in costed:
        if cost and segment.owner != EXCLUDED:
            costs[segment.incident] += cost
    return costs


def _in_seconds(costs: Mapping[str, int], detail: Breakdown) -> Seconds:
    return {name: Fraction(cost, detail.units_per_second) for name, cost in costs.items()}
