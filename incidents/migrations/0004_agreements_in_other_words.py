"""Mark as agreed the contested incidents whose positions give every second the same owner.

The positions stay, and so do the record, the figures and any decision. Signed and void tests are
left as they are.
"""

from datetime import datetime
from typing import Any

from django.db import migrations
from django.db.models import Q

from rams import record
from rams.attribution import NEVER
from rams.breakdown import breakdown
from rams.reading import parse_attribution, parse_terms

UNFINISHED = ("running", "in_review", "frozen")


def rows(apps: Any, editor: Any, model: str) -> Any:
    return apps.get_model(model).objects.using(editor.connection.alias)


def seconds(moment: datetime | None) -> int | None:
    return int(moment.timestamp()) if moment else None


def machine_of(key: int, periods: Any) -> record.Machine:
    own = periods.filter(Q(machine=None) | Q(machine=key))
    shifts, pauses = (
        tuple((int(one.start.timestamp()), seconds(one.end) or NEVER) for one in found)
        for found in (own.filter(kind="shift"), own.exclude(kind="shift"))
    )
    return record.Machine(str(key), shifts, pauses)


def incident_of(row: Any) -> record.Incident:
    b, c, d = map(seconds, (row.b, row.c, row.d))
    stated = (row.user_position, row.supplier_position)
    return record.Incident(
        *(str(row.number), str(row.machine_id), int(row.a.timestamp()), b, c, d),
        not_restored=row.not_restored,
        positions=record.Positions(*(parse_attribution(one) if one else None for one in stated)),
    )


def agree_where_only_the_wording_differs(apps: Any, editor: Any) -> None:
    tests = rows(apps, editor, "acceptance.AcceptanceTest").filter(state__in=UNFINISHED)
    for test in tests:
        standing = {"test": test, "withdrawn_at": None}
        incidents = rows(apps, editor, "incidents.Incident").filter(**standing)
        periods = rows(apps, editor, "incidents.Period").filter(**standing)
        contested = list(incidents.filter(agreement="contested").values_list("number", "machine"))
        keys = {key for _number, key in contested}
        whole = record.Record(
            parse_terms(test.terms.options, test.terms.rules),
            tuple(machine_of(key, periods) for key in keys),
            tuple(map(incident_of, incidents.filter(machine__in=keys))),
        )
        detail = breakdown(whole).incidents
        for number, _key in contested:
            if detail[str(number)].agreed:
                incident = incidents.filter(number=number)
                incident.update(agreement="agreed", lapsed_at=None)
                rows(apps, editor, "incidents.Stake").filter(incident__in=incident).delete()


class Migration(migrations.Migration):
    dependencies = [
        ("acceptance", "0005_edition_of_the_rules"),
        ("incidents", "0003_observations"),
    ]

    operations = [
        migrations.RunPython(agree_where_only_the_wording_differs, migrations.RunPython.noop),
    ]
