"""The record's keys for incidents with several sources, time left out or an undecided doubt."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db.models import Count, OuterRef, Subquery

from acceptance.models import AcceptanceTest
from incidents.models import Incident, Observation
from incidents.services.stop_doubts import in_doubt
from incidents.services.stop_witnesses import differences_of
from incidents.services.stops.sources import observations_of
from rams.stops.observations import DECISIONS

Json = dict[str, Any]


def keys_on_sources(test: AcceptanceTest) -> dict[UUID, Json]:
    """Return `sources`, `left_out`, `differing` and `overlaps` by the incidents' ids.

    An incident has only those keys that say something, so most have none.
    """
    zone = test.installation.zone
    keys: dict[UUID, Json] = defaultdict(dict)
    for key, names in _several_sources(test).items():
        keys[key]["sources"] = list(names.values())
    for key, parts in Incident.standing(test).exclude(left_out=[]).values_list("pk", "left_out"):
        keys[key]["left_out"] = [
            part | {end: _local(datetime.fromisoformat(part[end]), zone) for end in ("from", "to")}
            for part in parts
        ]
    doubted = list(in_doubt(test))
    for key, differing in _differing(test, [one for one in doubted if one.differing]):
        keys[key]["differing"] = differing
    earlier = Incident.standing(test).filter(pk__in=in_doubt(test).values("overlaps"))
    numbers = dict(earlier.values_list("pk", "number")) if doubted else {}
    for incident in doubted:
        if incident.overlaps in numbers:
            keys[incident.pk]["overlaps"] = str(numbers[incident.overlaps])
    return dict(keys)


def keys_on_merges(test: AcceptanceTest) -> dict[UUID, Json]:
    """Return `id`, and `merged_into` or `follows`, for each incident withdrawn for another."""
    keys: dict[UUID, Json] = {}
    for name in ("merged_into", "follows"):
        heir = Incident.objects.filter(pk=OuterRef(name)).values("number")
        gone = Incident.objects.filter(test=test, **{f"{name}__isnull": False})
        rows = gone.values_list("pk", "number", Subquery(heir))
        keys |= {key: {"id": str(number), name: str(other)} for key, number, other in rows}
    return keys


def _several_sources(test: AcceptanceTest) -> dict[UUID, dict[str, str]]:
    """The name of each source, in the order of their first reports."""
    said = Observation.objects.filter(test=test, state__in=Observation.IN_PROTOCOL)
    said = said.exclude(kind__in=DECISIONS)
    several = said.values("incident_id").annotate(n=Count("source", distinct=True)).filter(n__gt=1)
    rows = said.filter(incident_id__in=several.values("incident_id")).order_by("pk")
    names: dict[Any, dict[str, str]] = defaultdict(dict)
    for key, source, file, author in rows.values_list(
        "incident_id", "source", "file_name", "author"
    ):
        names[key].setdefault(source, file or author)
    return names


def _differing(
    test: AcceptanceTest, incidents: list[Incident]
) -> Iterator[tuple[UUID, list[Json]]]:
    zone, rows = test.installation.zone, defaultdict(list)
    for row in observations_of(test, [one.pk for one in incidents]) if incidents else ():
        rows[row.incident_id].append(row)
    for incident in incidents:
        yield (
            incident.pk,
            [
                {"moment": difference.moment, "source": name, "at": _local(at, zone)}
                for difference in differences_of(incident, rows[incident.pk])
                for at, names in difference.others.items()
                for name in names
            ],
        )


def _local(moment: datetime, zone: ZoneInfo) -> str:
    return moment.astimezone(zone).isoformat()
