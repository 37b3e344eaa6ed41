"""Taking a collector's heartbeat. It is not logged, and by itself raises no revision."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.actors import Actor, Right
from acceptance.editing import changed_fields, editing
from acceptance.errors import DomainError
from acceptance.models import AcceptanceTest, Machine, State
from acceptance.signals import responses
from incidents.feed.models import Collector, Problem, Source
from incidents.feed.silence import watched
from incidents.services.checks import CLOCK_SLACK, extent
from incidents.services.stops.observing import release_overdue
from incidents.signals import collect_standing_decisions
from rams.intervals import Interval
from rams.silence import gaps, joined

# In a test, and for the problems in a collector.
MOST_COLLECTORS, MOST_SOURCES, MOST_PROBLEMS = 20, 200, 200


@dataclass(frozen=True)
class SourceState:
    """What a heartbeat tells of one source. No `machines` are all of them."""

    name: str
    kind: str
    connected: bool = True
    machines: Sequence[str] = ()
    clock_offset_s: float | None = None
    heard: Sequence[tuple[datetime, datetime]] = ()


@dataclass(frozen=True)
class Heartbeat:
    """A collector's state at `sent_at` by its own clock, with its unsaved problems."""

    collector: str
    sent_at: datetime
    version: str = ""
    waiting: int = 0
    sources: Sequence[SourceState] = ()
    problems: Sequence[Problem] = ()


def take_heartbeat(actor: Actor, test: AcceptanceTest, beat: Heartbeat) -> datetime:
    """Store what is new in a heartbeat, and return the server's time."""
    now = timezone.now()
    machines = Machine.objects.filter(terms_rows__terms=test.terms_id)
    keys = dict(machines.values_list("number", "pk"))
    # The lock keeps a heartbeat from slipping in between a freeze and its record.
    with editing(actor, test, Right.LOG) as edit:
        collector, is_latest = _collector(edit.test, actor.party, beat, now)
        known = {source.name: source for source in collector.sources.all()}
        for told in beat.sources:
            if told.name not in known:
                known[told.name] = _announce(collector, told, keys, now)
            source = known[told.name]
            before = copy(source)
            if is_latest:
                _take_state(source, told, keys)
            if edit.test.state == State.RUNNING:
                _take_machines(source, told, keys)
            _take_heard(edit.test, source, _heard_so_far(edit.test, told, now))
            source.save(update_fields=changed_fields(source, before))
        _take_problems(collector, beat.problems)
        release_overdue(edit)
    return now


def _collector(
    test: AcceptanceTest, party: str, beat: Heartbeat, now: datetime
) -> tuple[Collector, bool]:
    """Return the heartbeat's collector, and whether this is neither a repeat nor overtaken."""
    collector = test.collectors.filter(party=party, name=beat.collector).first()
    if collector is None:
        if test.collectors.count() >= MOST_COLLECTORS:
            message = _("A test can have at most %(most)s collectors.")
            raise DomainError(message % {"most": MOST_COLLECTORS})
        collector = Collector(test=test, party=party, name=beat.collector)
    # One that is much older comes from a clock that was set back.
    elif timedelta(0) <= collector.sent_at - beat.sent_at <= CLOCK_SLACK:
        return collector, False
    collector.version, collector.waiting = beat.version, beat.waiting
    collector.sent_at, collector.received_at = beat.sent_at, now
    collector.save()
    return collector, True


def _announce(
    collector: Collector, told: SourceState, keys: dict[str, int], now: datetime
) -> Source:
    if Source.objects.filter(collector__test=collector.test_id).count() >= MOST_SOURCES:
        raise DomainError(_("A test can have at most %(most)s sources.") % {"most": MOST_SOURCES})
    since = now.replace(microsecond=0)
    source = Source(collector=collector, name=told.name, kind=told.kind, announced_at=since)
    source.machine_ids = []
    _take_machines(source, told, keys)
    _take_state(source, told, keys)
    source.save()
    return source


def _take_state(source: Source, told: SourceState, keys: dict[str, int]) -> None:
    source.connected, source.clock_offset_s = told.connected, told.clock_offset_s
    source.unknown_machines = sorted(set(told.machines) - keys.keys())


def _take_machines(source: Source, told: SourceState, keys: dict[str, int]) -> None:
    """Machines are only added, so that no change to a collector's file hides a silence."""
    if source.machine_ids is None or not told.machines:
        source.machine_ids = None
    else:
        named = (keys[number] for number in told.machines if number in keys)
        source.machine_ids = sorted({*source.machine_ids, *named})


def _heard_so_far(test: AcceptanceTest, told: SourceState, now: datetime) -> list[Interval]:
    """Nobody has heard the future, and what came before the test is of no use."""
    first, last = test.period[0], now + CLOCK_SLACK
    return joined(extent(max(start, first), min(end, last)) for start, end in told.heard)


def _take_heard(test: AcceptanceTest, source: Source, heard: list[Interval]) -> None:
    """What would change the facts under a decision is held back, so that it lapses none."""
    if test.state == State.IN_REVIEW:
        wiser = copy(source)
        wiser.hear(heard)
        if _facts(test, wiser) != _facts(test, source) and _decision_stands(test, source):
            source.heard_late = [*map(list, joined([*source.heard_late, *heard]))]
            source.held_at_revision = test.revision
            return
    source.hear(heard)


def _facts(test: AcceptanceTest, source: Source) -> tuple[int, list[Interval]] | None:
    """What heartbeats can change in the record of a test that is over."""
    end = int(test.period[1].timestamp())
    span = watched(source, end)
    return (span[0], gaps(span, source.heard)) if span[0] < end else None


def _decision_stands(test: AcceptanceTest, source: Source) -> bool:
    """Asking builds the whole record, so the answer is kept until the test's next edit."""
    if source.held_at_revision == test.revision:
        return True
    return any(responses(collect_standing_decisions, test=test))


def _take_problems(collector: Collector, problems: Sequence[Problem]) -> None:
    if not problems:
        return
    for problem in problems:
        problem.collector = collector
    Problem.objects.bulk_create(problems, ignore_conflicts=True)
    older = collector.problems.order_by("-at", "-key")[MOST_PROBLEMS:]
    Problem.objects.filter(pk__in=list(older.values_list("pk", flat=True))).delete()
