"""From a control system's messages to stops: set warnings and consequences aside, join bursts."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from rams.attribution import NEVER
from rams.catalogue import Catalogue


class Alarm(Protocol):
    """A message that came at `a` and went at `d`, in UTC seconds. With no `d` it still stands."""

    machine: str
    code: str
    a: int
    d: int | None


A = TypeVar("A", bound=Alarm)


@dataclass(slots=True)
class Burst(Generic[A]):
    """The messages of one element that make one stop. The first gives its A, B, C and code."""

    alarms: list[A]
    end: int  # `NEVER` while one of them stands.

    @property
    def d(self) -> int | None:
        """When the last message went."""
        return None if self.end == NEVER else self.end


@dataclass
class Sifted(Generic[A]):
    """Each message is in exactly one of these lists, which are in the order of their starts."""

    stops: list[Burst[A]] = field(default_factory=list)
    warnings: list[A] = field(default_factory=list)
    consequences: list[tuple[A, A]] = field(default_factory=list)  # each with its root


def sift(
    alarms: Iterable[A],
    catalogue: Catalogue,
    areas: Mapping[str, str],
    settled: Container[A] = (),
    now: int = NEVER,
) -> Sifted[A]:
    """Sort messages out, whatever their order. An element with no area serves the whole plant.

    Those in `settled` are known to be stops, whatever their codes. Given `now`, a message that
    still stands has outlasted its root only by the time that has passed.
    """

    def order(alarm: A) -> tuple[int, bool, str, str, int]:
        may_follow = catalogue.entry(alarm.code, alarm.machine).may_follow
        return alarm.a, may_follow, alarm.machine, alarm.code, _end(alarm)

    sifted: Sifted[A] = Sifted()
    roots: _Roots[A] = _Roots(areas, catalogue.cascade_s, now)
    latest: dict[str, Burst[A]] = {}
    for alarm in sorted(alarms, key=order):
        entry, burst = catalogue.entry(alarm.code, alarm.machine), latest.get(alarm.machine)
        if not (entry.stops or alarm in settled):
            sifted.warnings.append(alarm)
            continue
        if entry.may_follow and alarm not in settled and (root := roots.root_of(alarm)):
            sifted.consequences.append((alarm, root))
            continue
        roots.add(alarm)
        if burst and alarm.a - burst.end <= catalogue.join_s:
            burst.alarms.append(alarm)
            burst.end = max(burst.end, _end(alarm))
        else:
            latest[alarm.machine] = Burst([alarm], _end(alarm))
            sifted.stops.append(latest[alarm.machine])
    return sifted


def _end(alarm: Alarm) -> int:
    return NEVER if alarm.d is None else alarm.d


class _Roots(Generic[A]):
    """A sweep over time that keeps, by area, the messages that a later one could follow from."""

    def __init__(self, areas: Mapping[str, str], cascade_s: int, now: int) -> None:
        self._areas, self._cascade_s, self._now = areas, cascade_s, now
        self._standing: dict[str, list[A]] = defaultdict(list)

    def add(self, alarm: A) -> None:
        self._standing[self._areas.get(alarm.machine, "")].append(alarm)

    def root_of(self, alarm: A) -> A | None:
        """Return the earliest message on another element that explains this one."""
        roots, end = [], self._now if alarm.d is None else alarm.d
        for area in dict.fromkeys(("", self._areas.get(alarm.machine, ""))):
            standing = self._standing[area]
            standing[:] = [one for one in standing if _end(one) > alarm.a]
            roots += [
                one
                for one in standing
                if one.machine != alarm.machine and end - _end(one) <= self._cascade_s
            ]
        return min(roots, key=lambda one: one.a, default=None)
