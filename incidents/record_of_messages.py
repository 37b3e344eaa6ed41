"""The record's lists of the messages that the catalogue's rules set aside."""

from collections import defaultdict
from datetime import datetime
from typing import Any, Final
from uuid import UUID

from django.db.models import Q

from acceptance.models import AcceptanceTest
from incidents.models import Aside, Incident, Observation
from rams.attribution import NEVER

Json = dict[str, Any]

# Incidents that a rule has since set aside. They are listed with their messages, not as withdrawn.
BY_RULE: Final = Q(aside__in=(Aside.WARNING, Aside.CONSEQUENCE))
_COLUMNS: Final = (
    *("key", "machine_id", "at", "until", "values", "source", "file_name", "author"),
    *("state", "aside", "root", "incident_id"),
)


def messages_in_record(test: AcceptanceTest) -> Json:
    """Return the protocol's key `messages`, or nothing if the terms have no catalogue."""
    if test.agreed_terms.catalogue_id is None:
        return {}
    zone, machines = test.installation.zone, {one.pk: one.number for one in test.machines}
    rows = [row for row in _rows(test) if row.machine_id in machines]
    incidents = Incident.objects.filter(test=test)
    numbers = {key: str(number) for key, number in incidents.values_list("pk", "number")}
    former = {str(key) for key in incidents.filter(BY_RULE).values_list("pk", flat=True)}
    incident_of = {row.key: numbers.get(row.incident_id) for row in rows}

    def line(row: Any, **more: object) -> Json:
        a, d = (
            None if time == NEVER else datetime.fromtimestamp(time, zone).isoformat()
            for time in (row.at, row.until)
        )
        said = {"machine": machines[row.machine_id], "code": row.values.get("code", "")}
        more |= {"proposed": True} if row.state == Observation.State.PROPOSED else {}
        more |= {"was_incident": numbers[UUID(row.key)]} if row.key in former else {}
        return {**said, "a": a, "d": d, "source": row.file_name or row.author, **more}

    lists = {
        "warnings": [line(row) for row in rows if row.aside == Aside.WARNING],
        "consequences": [
            line(row, incident=incident_of.get(row.root))
            for row in rows
            if row.aside == Aside.CONSEQUENCE
        ],
        "joined": [line(row, incident=incident_of[row.key]) for row in _joined(test, rows)],
    }
    return {"messages": lists}


def _rows(test: AcceptanceTest) -> list[Any]:
    """Each message once, by time. Of a row in several files, the first that the protocol took."""
    messages = Observation.objects.filter(test=test, until__isnull=False).filter(
        Q(state__in=Observation.STANDING)
        | Q(state=Observation.State.DISMISSED, aside=Aside.DECLARED)
    )
    rows = messages.order_by("-pk").values_list(*_COLUMNS, named=True)
    once = {row.key: row for row in sorted(rows, key=lambda row: row.state != "proposed")}
    return sorted(once.values(), key=lambda row: (row.at, row.machine_id, row.key))


def _joined(test: AcceptanceTest, rows: list[Any]) -> list[Any]:
    """All but the first of each source's messages in each incident. That one gave it its code."""
    codes = dict(Incident.standing(test).values_list("pk", "code"))
    bursts = defaultdict(list)
    for row in rows:
        if row.incident_id in codes and row.state in Observation.IN_PROTOCOL:
            bursts[row.incident_id, row.source].append(row)
    firsts = {
        min(own, key=lambda row: (row.at, row.values.get("code") != codes[row.incident_id])).key
        for own in bursts.values()
    }
    later = {row.key for own in bursts.values() for row in own} - firsts
    return [row for row in rows if row.key in later]
