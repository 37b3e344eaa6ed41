"""Silent stretches. They are worked out when read, since a dead collector sends nothing."""

from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from typing import Any

from acceptance import plain_sql
from acceptance.models import AcceptanceTest
from incidents.feed.models import Collector, Source
from incidents.timetable import Timetable
from rams.intervals import Clock, Interval, total
from rams.silence import gaps, silent

_OF_A_TEST = f"collector_id IN (SELECT id FROM {Collector._meta.db_table} WHERE test_id = %s)"  # noqa: S608


@dataclass(frozen=True)
class Watch:
    """A source, the numbers of its machines (None is all), and when it was not heard."""

    source: Source
    machines: list[str] | None
    stretches: list[Interval]

    @property
    def seconds(self) -> int:
        """The counted time in which it was not heard."""
        return total(self.stretches)

    def latest(self, most: int = 20) -> list[tuple[datetime, datetime, int]]:
        """The last stretches, newest first, each with its seconds."""
        last = reversed(self.stretches[-most:])
        return [(_moment(start), _moment(end), end - start) for start, end in last]


def watches_of(test: AcceptanceTest) -> list[Watch]:
    """List the sources of a test by their names, each with its silence up to now."""
    stored = Source.objects.filter(collector__test=test).select_related("collector")
    sources = sorted(stored, key=lambda one: (one.collector.name, one.name, one.collector.party))
    if not sources:
        return []
    timetable, watches = Timetable.of(test), []

    @cache
    def counted(scopes: frozenset[int | None]) -> Clock:
        return Clock(part for scope in scopes for part in timetable.counted(scope).intervals)

    for source in sources:
        own = [one for one in test.machines if source.watches(one.pk)]
        # A source that names only unknown machines is still meant to watch something.
        clock = counted(frozenset(timetable.scope_of(one.pk) for one in own or test.machines))
        numbers = [one.number for one in own] if own and source.machine_ids else None
        stretches = silent(watched(source, timetable.until), source.heard, clock)
        watches.append(Watch(source, numbers, stretches))
    return watches


def watched(source: Source, until: int) -> Interval:
    """The time in which a source ought to have been heard."""
    end = min(until, int(source.retired_at.timestamp())) if source.retired_at else until
    return int(source.announced_at.timestamp()), end


def silence_mark(test: AcceptanceTest, now: datetime) -> int:
    """A number that changes when a silence begins or is filled in, for a page that polls."""
    if test.terms is None:
        return 0
    until = int(min(now, test.period[1]).timestamp())
    sources = plain_sql.rows(Source, _OF_A_TEST, test.pk)
    found = (gap for one in sources for gap in gaps(watched(one, until), one.heard))
    return sum(start + (end if end < until else 0) for start, end in found)


def silence_in_record(test: AcceptanceTest) -> dict[str, Any]:
    """Return the record's key `silence`, unless no source was announced before the test's end."""
    zone, end = test.installation.zone, int(test.period[1].timestamp())

    def local(moment: datetime) -> str:
        return moment.astimezone(zone).isoformat()

    def described(watch: Watch) -> dict[str, Any]:
        source, retired = watch.source, None
        if source.retired_at:
            why = {"by": source.retired_by, "reason": source.retired_reason}
            retired = {"at": local(source.retired_at), **why}
        return {
            "collector": source.collector.name,
            "party": source.collector.party,
            "source": source.name,
            "kind": source.kind,
            "machines": watch.machines or [],
            "since": local(source.announced_at),
            "retired": retired,
            "stretches": [[local(_moment(edge)) for edge in one] for one in watch.stretches],
        }

    listed = [described(one) for one in watches_of(test) if watched(one.source, end)[0] < end]
    return {"silence": listed} if listed else {}


def _moment(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
