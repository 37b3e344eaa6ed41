"""One machine's observations as a control system's messages, for a test with a catalogue.

`rams.alarms` says which messages are consequences, and needs all machines for that. This module
finds each message's end for it, and then gives `derivation.derive` what is left.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field, replace

from rams.alarms import sift
from rams.attribution import NEVER
from rams.catalogue import Catalogue
from rams.stops.decisions import Decisions, in_force
from rams.stops.observations import DECISIONS, Kind, Observation
from rams.stops.sightings import Sighting, pair_restarts, sightings_of


@dataclass(slots=True, eq=False)
class Message:
    """A stop as a control system told it. Only one with no end of its own takes another's."""

    key: str
    machine: str
    code: str
    a: int
    d: int | None = None
    # A person has decided something about it, so no rule sets it aside.
    is_kept: bool = False
    is_warning: bool = False
    reports: list[Observation] = field(default_factory=list)  # one for each file that has it

    @property
    def end(self) -> int:
        """D, or `NEVER` while it stands."""
        return NEVER if self.d is None else self.d


class Messages:
    """The messages among a machine's observations. The sources in `exempt` send none."""

    def __init__(
        self,
        observations: Sequence[Observation],
        machine: str,
        catalogue: Catalogue,
        exempt: Container[str] = (),
    ) -> None:
        self._observations, self._catalogue = observations, catalogue
        stops = [one for one in observations if one.kind is Kind.STOP]
        decided = [one for one in observations if one.kind in DECISIONS]
        decided = in_force(decided, {one.key for one in stops})
        self._decisions = Decisions(decided)
        kept = {key for one in decided for key in (*one.about, *one.values.get("from", ()))}
        others = {one.key for one in stops if one.by_person or one.source in exempt}
        self.by_key: dict[str, Message] = {}
        for one in (one for one in stops if one.key not in others):
            if one.key not in self.by_key:
                code, is_kept = one.values.get("code", ""), one.key in kept
                is_warning = not (is_kept or catalogue.entry(code, machine).stops)
                message = Message(one.key, machine, code, one.at, None, is_kept, is_warning)
                self.by_key[one.key] = message
            self.by_key[one.key].reports.append(one)
        # For each restart that names no stop, the messages that it has ended.
        self._ended: dict[Observation, list[Message]] = {}
        self._find_ends(stops, [one for one in observations if one.kind is Kind.RESTART])

    def set_aside(self, followers: Container[str]) -> dict[Observation, Message]:
        """Return the warnings, the messages with these keys, and the restarts of only such."""
        aside = {
            key: one
            for key, one in self.by_key.items()
            if one.is_warning or (key in followers and not one.is_kept)
        }
        found = {report: one for one in aside.values() for report in one.reports}
        for one in self._observations:
            if not one.by_person and one.kind is Kind.RESTART:
                keys = one.about or [message.key for message in self._ended.get(one, ())]
                if keys and all(key in aside for key in keys):
                    found[one] = min((aside[key] for key in keys), key=lambda m: m.is_warning)
        return found

    def remaining(self, aside: Container[Observation]) -> dict[Observation, Observation]:
        """Return what stops are derived from, each with the observation that it stands for.

        The messages of a burst say so. Only the first keeps its B and C.
        """
        left = {one: one for one in self._observations if one not in aside}
        for source, (first, *later) in self._bursts(aside):
            for message in (first, *later):
                follows = message is not first and not self._is_split(message, first)
                for report in (one for one in message.reports if one.source == source):
                    values = {**report.values, "burst": first.key, "follows": follows}
                    if follows:
                        values |= {"b": None, "c": None}
                    left[report] = replace(report, values=values)
        silent = {one.key for one in left.values() if one.values.get("follows")}
        return {
            said: one
            for one, said in left.items()
            if one.by_person
            or one.kind not in (Kind.ARRIVAL, Kind.REPAIR)
            or silent.isdisjoint(one.about)
        }

    def _bursts(self, aside: Container[Observation]) -> Iterable[tuple[str, list[Message]]]:
        """Each source has its own, so that two stops which two sources report stay two."""
        by_source: dict[str, list[Message]] = defaultdict(list)
        for key in sorted(self.by_key):
            for report in (one for one in self.by_key[key].reports if one not in aside):
                by_source[report.source].append(self.by_key[key])
        return [
            (source, burst.alarms)
            for source, own in by_source.items()
            for burst in sift(own, self._catalogue, {}, settled=set(own)).stops
            if len(burst.alarms) > 1
        ]

    def _is_split(self, one: Message, other: Message) -> bool:
        sides = self._decisions.sides
        return any(
            (key, not side) in sides.get(other.key, ()) for key, side in sides.get(one.key, ())
        )

    def _find_ends(self, stops: list[Observation], restarts: list[Observation]) -> None:
        """Warnings are paired apart, so that they neither lend an end nor borrow one."""
        warned = {key for key, one in self.by_key.items() if one.is_warning}
        by_source: dict[str, list[Observation]] = defaultdict(list)
        for one in (one for one in stops if one.key in warned):
            by_source[one.source].append(one)
        events = [one for one in restarts if not one.by_person]
        for own in by_source.values():
            self._note_ends(_paired(own, events)[0], events)
        real = [one for one in stops if one.key not in warned]
        sightings, unpaired = _paired(real, restarts)
        if of_warnings := {one for one in unpaired if one in self._ended}:
            sightings, _ = _paired(real, [one for one in restarts if one not in of_warnings])
        self._note_ends(sightings, events)
        for sighting in (one for one in sightings if one.d is None and one.key in self.by_key):
            binding = self._decisions.bindings.get(sighting.key)
            corrected = binding and binding.d and max(binding.d, sighting.a)
            self.by_key[sighting.key].d = corrected or sighting.borrowed_d

    def _note_ends(self, sightings: list[Sighting], restarts: list[Observation]) -> None:
        unnamed: dict[tuple[str, int | None], list[Observation]] = defaultdict(list)
        for restart in (one for one in restarts if not one.about):
            unnamed[restart.source, restart.at].append(restart)
        for sighting in sightings:
            if sighting.d is None or not (message := self.by_key.get(sighting.key)):
                continue
            message.d = max(sighting.d, message.d or sighting.d)
            for source in sighting.sources:
                for restart in unnamed.get((source, sighting.d), ()):
                    self._ended.setdefault(restart, []).append(message)


def _paired(
    stops: Iterable[Observation], restarts: Iterable[Observation]
) -> tuple[list[Sighting], list[Observation]]:
    sightings = sightings_of(stops, Decisions(()))
    for sighting in sightings:
        sighting.in_burst = not sighting.by_person
    return sightings, pair_restarts(sightings, restarts)
