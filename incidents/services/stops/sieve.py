"""Which messages are warnings and consequences by the agreed catalogue; see docs/stops.md.

The answer is kept in each message's placement. `Sieve.sort_out` notes what one machine's rows tell:
the warnings, and when each message went. `Sieve.find_roots` then compares the machines.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Final

from acceptance import plain_sql
from acceptance.models import AcceptanceTest, Machine
from acceptance.services.catalogue import areas_of, catalogue_of
from incidents.models import Observation
from incidents.services.stops import sources
from rams.alarms import sift
from rams.attribution import NEVER
from rams.catalogue import Catalogue
from rams.intervals import Interval, union
from rams.stops import observations as pure
from rams.stops.messages import Message, Messages

Aside, State = Observation.Aside, Observation.State
# A change of one of these can give a message other consequences, or another root.
_BEARING: Final = frozenset({"state", "machine_id", "until", "is_kept"})
_STATES = ", ".join(f"'{state}'" for state in sorted(Observation.STANDING))
_AROUND: Final = (
    f"test_id = %s AND until >= %s AND at <= %s AND aside <> '{Aside.WARNING}' "
    f"AND (state IN ({_STATES}) OR (state = '{State.DISMISSED}' AND aside = '{Aside.DECLARED}'))"
)


@dataclass
class Sorted:
    """A machine's rows in one version: those that make stops, and each message that does not."""

    counted: dict[pure.Observation, Observation]
    aside: list[tuple[Observation, Interval]] = field(default_factory=list)


class Sieve:
    """A test's agreed catalogue and areas. They are read only when a message needs them.

    With `now`, a consequence that still stands is given its time to go. See `overdue`.
    """

    def __init__(self, test: AcceptanceTest, now: int = NEVER) -> None:
        self._test, self._now = test, now

    @cached_property
    def catalogue(self) -> Catalogue | None:
        """Without one, nothing is set aside."""
        return catalogue_of(self._test.agreed_terms)

    def prepare(self, changed: Sequence[Observation]) -> int:
        """Clear what changed rows may carry from earlier. Return how far back they can join one."""
        for row in (row for row in changed if row.state in Observation.STANDING):
            row.aside = ""
            if row.until is not None and self.catalogue is None:
                row.until, row.root, row.is_kept = None, "", False
        has_events = any(not row.by_person for row in changed)
        return self.catalogue.join_s if has_events and self.catalogue else 0

    def sort_out(
        self, machine: Machine, rows: Sequence[Observation], noted: Collection[str] = ()
    ) -> Sorted:
        """Sort one version's rows out, and note the outcome in those whose state is in `noted`."""
        row_of = {sources.as_said(row): row for row in rows}
        if all(row.by_person for row in rows) or self.catalogue is None:
            return Sorted(row_of)
        messages = Messages(list(row_of), machine.number, self.catalogue, sources.EARLIER)
        # Where both sides have the same row, the protocol's version of it decides.
        rooted = {row.key: row.root for row in sorted(rows, key=_is_in_protocol)}
        aside = messages.set_aside({key for key, root in rooted.items() if root})
        for said, row in row_of.items():
            if row.state in noted:
                _note(row, messages.by_key.get(row.key), aside.get(said))
        return Sorted(
            {said: row_of[one] for said, one in messages.remaining(aside).items()},
            [(row_of[said], (one.a, max(one.end, said.at))) for said, one in aside.items()],
        )

    def find_roots(
        self, loaded: Sequence[Observation], changed: Iterable[Observation]
    ) -> list[Observation]:
        """Sift the time that changes reach, and return the rows whose `root` is now another.

        `loaded` are rows that have been sorted out, and that replace their stored selves.
        """
        given = set(map(id, changed))
        messages = [row for row in loaded if row.until is not None]
        spans = [
            (row.at, max(_until(row), row.stored_placement.get("until") or row.at) + 1)
            for row in messages
            if (id(row) in given or not _BEARING.isdisjoint(row.placement_changes()))
            # A warning bears on nothing, unless it has only just become one.
            and (row.aside != Aside.WARNING or (row.pk and "aside" in row.placement_changes()))
        ]
        if not spans or self.catalogue is None:
            return []
        start, end = union(spans)[0][0], max(end for _start, end in spans)
        while True:
            rows = self._rows_between(start, end, messages)
            roots = self._roots(rows, start, self.catalogue)
            moved = [
                (row, roots[id(row)]) for row in rows if roots.get(id(row), row.root) != row.root
            ]
            # What becomes a consequence, or ceases to be one, bears on later messages in turn.
            reach = max((_until(row) for row, _root in moved), default=end)
            if reach <= end:
                break
            end = reach
        for row, root in moved:
            row.root = root
        return [row for row, _root in moved]

    def overdue(self) -> list[Observation]:
        """Return the consequences that still stand, though their time to go is up."""
        if self.catalogue is None:
            return []
        standing = f"test_id = %s AND until = %s AND root <> '' AND state IN ({_STATES})"
        rows = plain_sql.rows(Observation, standing, self._test.pk, NEVER)
        roots = sources.observations_by_key(self._test, {row.root for row in rows})
        latest = self._now - self.catalogue.cascade_s
        gone = {root.key for root in roots if _until(root) < latest}
        return [row for row in rows if row.root in gone]

    @cached_property
    def _areas(self) -> dict[str, str]:
        return areas_of(self._test.agreed_terms)

    @cached_property
    def _machines(self) -> dict[int, Machine]:
        return {machine.pk: machine for machine in self._test.machines}

    def _rows_between(
        self, start: int, end: int, loaded: Sequence[Observation]
    ) -> list[Observation]:
        """The messages that stand at some moment of this time, but for the warnings."""
        known = {row.pk for row in loaded}
        values = self._test.pk, start, min(end, NEVER)
        stored = plain_sql.rows(Observation, _AROUND, *values, without=("test", "received_at"))
        rows = [
            row
            for row in (*loaded, *(row for row in stored if row.pk not in known))
            if row.at <= end and _until(row) >= start and row.machine_id in self._machines
            if (row.state, row.aside) == (State.DISMISSED, Aside.DECLARED)
            or (row.state in Observation.STANDING and row.aside != Aside.WARNING)
        ]
        for row in rows:
            row.test, row.machine = self._test, self._machines[row.machine_id]
        return rows

    def _roots(self, rows: list[Observation], start: int, catalogue: Catalogue) -> dict[int, str]:
        """By the `id()` of each row from `start` on, the key of its root, or "" if it has none.

        The protocol's rows are sifted by themselves, so no proposal bears on them.
        """
        roots: dict[int, str] = {}
        for states, own in (
            (Observation.IN_PROTOCOL, Observation.IN_PROTOCOL),
            (Observation.UPHELD_BY_SUPPLIER, {State.PROPOSED}),
        ):
            asked = [row for row in rows if row.state in own and row.at >= start]
            if not asked:
                continue
            # What began earlier is as it was. A declared consequence keeps its own consequences.
            seen = {
                row.key: row
                for row in sorted(rows, key=lambda row: (row.key, row.state in own))
                if (row.state in states or row.aside == Aside.DECLARED)
                and (row.at >= start or not row.root)
            }
            alarms = {_alarm(row): row for row in seen.values()}
            settled = {
                alarm
                for alarm, row in alarms.items()
                if row.at < start or row.is_kept or row.aside == Aside.DECLARED
            }
            found = sift(alarms, catalogue, self._areas, settled, self._now).consequences
            root_of = {alarm.key: root.key for alarm, root in found}
            roots |= {id(row): root_of.get(row.key, "") for row in asked}
        return roots


def _note(row: Observation, message: Message | None, aside_with: Message | None) -> None:
    row.aside = ""
    if aside_with:
        row.aside = Aside.WARNING if aside_with.is_warning else Aside.CONSEQUENCE
    if row.kind == pure.Kind.STOP:
        row.until, row.is_kept = (message.end, message.is_kept) if message else (None, False)
        row.root = row.root if row.aside == Aside.CONSEQUENCE else ""


def _is_in_protocol(row: Observation) -> bool:
    return row.state in Observation.IN_PROTOCOL


def _until(row: Observation) -> int:
    return NEVER if row.until is None else row.until


def _alarm(row: Observation) -> Message:
    end = None if row.until == NEVER else row.until
    return Message(row.key, row.machine.number, row.values.get("code", ""), row.at, end)
