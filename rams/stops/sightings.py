"""Pairing stops with their restarts, which tablets and the API send as separate observations."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import itemgetter

from rams.attribution import NEVER
from rams.stops.decisions import Binding, Decisions
from rams.stops.observations import CLOCK_ERROR_S, TOLERANCE_S, Observation


@dataclass(slots=True, eq=False)
class Sighting:
    """One stop as one source has it, or as several files that repeat the same row do."""

    key: str
    observations: list[Observation]
    sources: set[str]
    by_person: bool
    a: int
    d: int | None
    not_restored: bool
    # Whether its source's stop goes on while another of its messages stands.
    in_burst: bool = False
    # The first end that another source gave after `a`. It stands in for a missing D.
    borrowed_d: int | None = None
    # Whether that came from a restart with no stop of its own, which outranks another stop's end.
    has_lone_restart: bool = False
    # The sources that have given an end while this was open.
    ended_for: set[str] = field(default_factory=set)

    @property
    def end(self) -> int:
        """D, the borrowed D, or `NEVER` while the machine stands."""
        end = self.borrowed_d if self.d is None else self.d
        return NEVER if end is None else end


def sightings_of(stops: Iterable[Observation], decisions: Decisions) -> list[Sighting]:
    """Make a sighting for each key, with people's corrections of A and D applied."""
    by_key: dict[str, list[Observation]] = {}
    for stop in stops:
        by_key.setdefault(stop.key, []).append(stop)
    sightings = sorted(
        (_sighting(key, same, key in decisions.reopened) for key, same in by_key.items()),
        key=lambda one: (one.a, one.key),
    )
    # A corrected A moves the first of the reports that have a length, or else a faulty cycle.
    corrected: set[Binding] = set()
    for sighting in sorted(sightings, key=lambda one: one.a == one.d):
        if binding := decisions.bindings.get(sighting.key):
            _correct(sighting, binding, is_first=binding not in corrected)
            corrected.add(binding)
    return sightings


def pair_restarts(
    sightings: Sequence[Sighting], restarts: Iterable[Observation]
) -> list[Observation]:
    """Give each sighting its D, or a borrowed one. Return the restarts that gave none its D."""
    sweep = _Sweep(sightings)
    # In one second: first the ends that came with their stops, then new stops, then restarts.
    events: list[tuple[int, int, str, Sighting | Observation]] = []
    for sighting in sightings:
        if sighting.d != sighting.a:
            events.append((sighting.a, 1, sighting.key, sighting))
        if sighting.d is not None and sighting.d > sighting.a:
            events.append((sighting.d, 0, sighting.key, sighting))
    events += [(sweep.time_of(one), 2, one.key, one) for one in restarts]
    unpaired = []
    for time, rank, _key, subject in sorted(events, key=itemgetter(0, 1, 2)):
        if isinstance(subject, Observation):
            if not sweep.restart(subject, time):
                unpaired.append(subject)
        elif rank:
            sweep.begin(subject)
        else:
            sweep.lend_end(subject.sources, time)
    return unpaired


def _sighting(key: str, same: list[Observation], is_reopened: bool) -> Sighting:
    ends = [end for one in same if (end := one.values.get("d")) is not None]
    return Sighting(
        key=key,
        observations=same,
        sources={one.source for one in same},
        by_person=all(one.by_person for one in same),
        a=min(one.at for one in same),
        d=None if is_reopened else max(ends, default=None),
        not_restored=any(one.values.get("not_restored") for one in same),
        in_burst=any("burst" in one.values for one in same),
    )


def _correct(sighting: Sighting, binding: Binding, *, is_first: bool) -> None:
    if binding.a is not None:
        sighting.a = binding.a if is_first else max(sighting.a, binding.a)
        sighting.d = None if sighting.d is None else max(sighting.d, sighting.a)
    if binding.d is not None:
        sighting.a, sighting.d = min(sighting.a, binding.d), binding.d
    if binding.not_restored is not None:
        sighting.not_restored = binding.not_restored


class _Sweep:
    """Walks through a machine's time, keeping the sightings that a restart could still end."""

    def __init__(self, sightings: Sequence[Sighting]) -> None:
        self._by_key = {one.key: one for one in sightings}
        self._open: list[Sighting] = []
        self._in_bursts: list[Sighting] = []
        self._latest_of: dict[str, Sighting] = {}
        self._starts: list[int] = []
        self._last_end = -NEVER

    def time_of(self, restart: Observation) -> int:
        """A tap that seems just to precede the stop that it names came from a slower clock."""
        named = self._named(restart) if restart.by_person else None
        return named.a if named and 0 < named.a - restart.at <= CLOCK_ERROR_S else restart.at

    def begin(self, sighting: Sighting) -> None:
        """Note a stop's start."""
        self._starts.append(sighting.a)
        if sighting.d is None:
            self._open.append(sighting)
        if sighting.in_burst:
            self._in_bursts.append(sighting)
        for source in sighting.sources:
            self._latest_of[source] = sighting

    def lend_end(self, sources: set[str], time: int, *, is_lone: bool = False) -> None:
        """Let other sources' open sightings borrow an end, unless the source's stop goes on."""
        self._in_bursts = [one for one in self._in_bursts if one.end > time]
        if not is_lone and any(not sources.isdisjoint(one.sources) for one in self._in_bursts):
            return
        self._last_end = time
        for sighting in self._still_open(time):
            if sighting.a < time and sources.isdisjoint(sighting.sources):
                outranks = is_lone and sources.isdisjoint(sighting.ended_for)
                sighting.ended_for |= sources
                if sighting.not_restored or sighting.has_lone_restart:
                    continue
                if sighting.borrowed_d is None or outranks:
                    sighting.borrowed_d, sighting.has_lone_restart = time, is_lone

    def restart(self, restart: Observation, time: int) -> bool:
        """End the sightings that a restart means, and tell whether there were any."""
        ended = self._meant_by(restart, time)
        for sighting in ended:
            sighting.d = time
        if ended:
            ended[-1].observations.append(restart)
        # A control system that names a stop waits for that one, and ends no other.
        if ended or restart.by_person or not restart.about:
            self.lend_end({restart.source}, time, is_lone=not ended)
        return bool(ended)

    def _meant_by(self, restart: Observation, time: int) -> list[Sighting]:
        named = self._named(restart)
        is_open = named is not None and named.d is None and named.a <= time
        if named and is_open and (restart.source in named.sources or not restart.by_person):
            return [named]
        if restart.about and not restart.by_person:
            return []
        under_way = self._still_open(time)
        own = [one for one in under_way if restart.source in one.sources]
        if not restart.by_person:
            latest = self._latest_of.get(restart.source)
            own = own or ([latest] if latest and latest.d is None else [])
        if own:
            # A stop in the very second of a restart is the next one, if an older one is meant.
            return [one for one in own if one.a < time] or ([] if named else own)
        # People finish each other's entries: one taps the stop, and another the restart.
        others = [
            one
            for one in under_way
            if one.by_person and restart.by_person and restart.source not in one.ended_for
        ]
        # A stop of this very second is meant only if no earlier one can be.
        if all(one.a == time for one in under_way) and self._last_end < time - TOLERANCE_S:
            return others
        return [one for one in others if one.a < time or one is named]

    def _named(self, restart: Observation) -> Sighting | None:
        return self._by_key.get(restart.about[0]) if restart.about else None

    def _still_open(self, time: int) -> list[Sighting]:
        """Drop what has ended, and what another source ended before a newer stop began."""
        newest = next((start for start in reversed(self._starts) if start < time), -NEVER)
        self._open = [
            one
            for one in self._open
            if one.d is None and (one.borrowed_d is None or one.borrowed_d > newest)
        ]
        return self._open
