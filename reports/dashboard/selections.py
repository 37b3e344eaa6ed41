"""The incidents behind one bar or one day of a chart, each with the seconds that it adds there."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from incidents.loading import Loaded
from rams import pareto
from rams.breakdown import Breakdown, Segment, breakdown
from rams.days import at_hour, zone_of
from rams.lanes import seconds_within
from rams.memory import no_cycle_collection
from rams.record import EXCLUDED
from reports.services.pictures import GROUPINGS, group_key, incident_groups


@dataclass(frozen=True)
class ParetoBar:
    """One group of a Pareto chart or, if `name` is None, all the groups that it does not name."""

    grouping: str
    measure: pareto.Measure
    name: str | None

    def seconds(self, loaded: Loaded, detail: Breakdown) -> dict[str, int]:
        """Return the downtime of each incident that the bar counts."""
        weighed, place = pareto.weights(detail, self.measure), GROUPINGS.index(self.grouping)
        groups = {
            incident: key[place]
            for key, incidents in incident_groups(loaded).items()
            for incident in incidents
            if incident in weighed
        }
        names = self._names(groups, weighed)
        downtime = _downtime(part for line in detail.timelines.values() for part in line.joint)
        return {one: downtime[one] for one, name in groups.items() if name in names}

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

    def seconds(self, _loaded: Loaded, detail: Breakdown) -> dict[str, int]:
        """Return each incident's downtime in the phase."""
        lines = (line for name, line in detail.timelines.items() if self.machine in ("", name))
        return _downtime(part for line in lines for part in line.joint if part.phase == self.phase)


@dataclass(frozen=True)
class TimelineCell:
    """One machine's stops from one local day up to and including another."""

    machine: str
    day: date
    until: date

    def seconds(self, loaded: Loaded, detail: Breakdown) -> dict[str, int]:
        """Return the counted seconds that each incident holds on those days."""
        zone = zone_of(loaded.record)
        days = at_hour(self.day, 0, zone), at_hour(self.until, 24, zone)
        return seconds_within(detail.timelines[self.machine].joint, *days)


Selection = ParetoBar | PhaseBar | TimelineCell


def selected(loaded: Loaded, selection: Selection) -> list[tuple[int, int]]:
    """Return the number and the seconds of each selected incident, in order of time."""
    with no_cycle_collection():
        detail = breakdown(loaded.record)
        seconds = selection.seconds(loaded, detail)
    ordered = sorted(seconds, key=lambda name: (detail.incidents[name].incident.a, int(name)))
    return [(int(name), seconds[name]) for name in ordered]


def _downtime(segments: Iterable[Segment]) -> Counter[str]:
    seconds: Counter[str] = Counter()
    for start, end, owner, _phase, incident in segments:
        if owner != EXCLUDED:
            seconds[incident] += end - start
    return seconds
