"""What each incident costs a plant on the basis `weighted`.

Which machines stand in a second, and so the share of the plant that each takes, does not depend on
who owns that second. So the shares are worked out once, and any position on an incident can then
be weighed by itself. They are whole numbers of *units*, of which the plant has `Weighing.whole`.
"""

from bisect import insort
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from operator import attrgetter, itemgetter

from rams.attribution import Bounds, within
from rams.intervals import Clock, intersect
from rams.record import EXCLUDED, SUMMED, USER, Attribution, Incident, Machine, Record
from rams.tally import counted_time, seconds_by_owner


@dataclass(slots=True)
class Stop:
    """An incident as the plant feels it: past its buffer, and inside the plant's time."""

    a: int
    machine: str
    bounds: Bounds
    clock: Clock | None  # The machine's part of the plant's time; None if the stop lies within it.
    units: int  # The machine's weight.
    denied: list[tuple[int, int, int]]  # (start, end, units) of counted time that others took.


class Weighing:
    """A plant's time, and by their id the incidents that can cost it anything."""

    def __init__(self, record: Record, held: Mapping[str, Iterable[tuple[Incident, Bounds]]]):
        """`held` gives, by machine, what `rams.tally.holdings` yields."""
        weights = {machine.id: machine.weight for machine in record.machines if machine.weight}
        machines = [machine for machine in record.machines if machine.id in weights]
        self.whole = lcm(*(weight.denominator for weight in weights.values()))
        self.clock, clocks = _plant_time(machines)
        self.time_s = self.clock.total
        stops: dict[str, Stop] = {}
        self._summed = record.terms.simultaneous == SUMMED
        for machine in machines:
            units, clock = int(weights[machine.id] * self.whole), clocks[machine.id]
            for incident, bounds in held[machine.id]:
                since = incident.a + machine.buffer_s
                if since < bounds[3] and bounds[0] < bounds[3]:
                    past = bounds if bounds[0] >= since else within(bounds, since)
                    stopping = None if clock.covers(past[0], past[3]) else clock
                    stops[incident.id] = Stop(incident.a, machine.id, past, stopping, units, [])
        self.stops = stops
        by_id = sorted(stops.values(), key=attrgetter("machine"))  # Two plain keys beat one pair.
        _share_out(sorted(by_id, key=attrgetter("a")), self.whole)

    def lost(self, stop: Stop, position: Attribution) -> tuple[int, int, int, int]:
        """What a position comes to: the supplier's plain seconds, then l, u and e in units."""
        user, plain, excluded = seconds_by_owner(position, stop.bounds, stop.clock).values()
        user, supplier, excluded = user * stop.units, plain * stop.units, excluded * stop.units
        for start, end, units in stop.denied:
            bounds = within(stop.bounds, start, end)
            users, suppliers, nobodys = seconds_by_owner(position, bounds, None).values()
            user -= users * units
            excluded -= nobodys * units
            if not self._summed:
                supplier -= suppliers * units
        return plain, supplier, user, excluded

    def seconds(self, incident: str, start: int, end: int, owner: str) -> Fraction:
        """A stretch of an incident, in seconds of the whole plant."""
        return Fraction(self.cost(incident, start, end, owner), self.whole)

    def cost(self, incident: str, start: int, end: int, owner: str) -> int:
        """A stretch of an incident, in units.

        One that has no agreed owner weighs what it would as the supplier's.
        """
        if (stop := self.stops.get(incident)) is None:
            return 0
        first, last = start, end
        if start < stop.bounds[0] or stop.bounds[3] < end:
            first, *_, last = within(stop.bounds, start, end)
        counted = stop.clock.read(last) - stop.clock.read(first) if stop.clock else last - first
        lost = stop.units * counted
        if stop.denied and (not self._summed or owner in (USER, EXCLUDED)):
            for low, high, units in stop.denied:
                if low < last and first < high:
                    lost -= units * (min(high, last) - max(low, first))
        return lost


def _plant_time(machines: Sequence[Machine]) -> tuple[Clock, dict[str, Clock]]:
    """The plant's time, and each machine's part of it. Most machines share their shifts."""
    shifts = {machine.id: (machine.operating, machine.pauses) for machine in machines}
    distinct = {shifts[machine.id]: machine for machine in machines}
    counted = {key: counted_time(machine).intervals for key, machine in distinct.items()}
    leading = [machine for machine in machines if not machine.element] or machines
    plant = Clock(part for key in {shifts[one.id] for one in leading} for part in counted[key])
    clocks = {key: Clock(intersect(own, plant.intervals)) for key, own in counted.items()}
    return plant, {name: clocks[key] for name, key in shifts.items()}


def _changes(stops: Sequence[Stop]) -> list[tuple[int, int]]:
    """When each stop begins to stand, as (moment, its place), and ends, as (moment, ~place)."""
    ends, starts = [], []
    for place, stop in enumerate(stops):
        start, _, _, end = stop.bounds
        for low, high in stop.clock.clip(start, end) if stop.clock else ((start, end),):
            starts.append((low, place))
            ends.append((high, ~place))
    return sorted(ends + starts, key=itemgetter(0))


def _share_out(stops: Sequence[Stop], whole: int) -> None:
    """Fill in `denied`, so that no second costs more than `whole`. Earlier stops come first."""
    standing: list[int] = []
    denials, wanted = _Denials(stops), 0
    for moment, change in _changes(stops):
        if change < 0:
            standing.remove(~change)
            if wanted > whole:
                denials.deny(~change, moment, 0)
                denials.revise(standing, moment, whole)
            wanted -= stops[~change].units
        else:
            insort(standing, change)
            wanted += stops[change].units
            if wanted > whole:
                denials.deny(change, moment, stops[change].units)
                denials.revise(standing, moment, whole)


class _Denials:
    """The stops that are getting less than their weight, as time goes on."""

    def __init__(self, stops: Sequence[Stop]) -> None:
        self._stops = stops
        self._current: dict[int, tuple[int, int]] = {}  # by place: since when, how many units

    def deny(self, place: int, moment: int, units: int) -> None:
        """From this moment on, a stop goes without so many units."""
        since, before = self._current.pop(place, (moment, 0))
        if since < moment:
            self._stops[place].denied.append((since, moment, before))
        if units:
            self._current[place] = moment, units

    def revise(self, standing: Iterable[int], moment: int, whole: int) -> None:
        """Share the plant out anew after one stop has ended, or has begun with nothing."""
        left = whole
        for place in standing:
            wanted = self._stops[place].units
            taken = min(wanted, left)
            left -= taken
            if wanted - taken != self._current.get(place, (moment, 0))[1]:
                self.deny(place, moment, wanted - taken)
            elif not taken:  # It had nothing and has nothing, and so it is with all after it.
                break
