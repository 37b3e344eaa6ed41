from uuid import uuid4

from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps


def carry_twins_over(apps: StateApps, editor: BaseDatabaseSchemaEditor) -> None:
    """Keep what people decided, and had still to decide, about stops that were reported twice."""
    database = editor.connection.alias
    incidents = apps.get_model("incidents", "Incident").objects.using(database)
    observations = apps.get_model("incidents", "Observation").objects.using(database)
    for twins in apps.get_model("tablet", "Twins").objects.using(database).order_by("pk"):
        first, second = (incidents.filter(pk=key).first() for key in (twins.first, twins.second))
        if not (first and second):
            continue
        if twins.is_merged:
            incidents.filter(pk=second.pk, withdrawn_at__isnull=False).update(merged_into=first.pk)
        elif first.withdrawn_at or second.withdrawn_at:
            continue
        elif twins.is_merged is None:
            if first.d is None or (second.a - first.d).total_seconds() <= 60:
                incidents.filter(pk=second.pk).update(overlaps=first.pk)
        else:
            at = int(second.a.timestamp())
            observations.create(
                test_id=twins.test_id,
                machine_id=second.machine_id,
                key=str(uuid4()),
                kind="split",
                source="0.1:decisions",
                by_person=True,
                at=at,
                start=at,
                end=at,
                values={"from": [str(first.pk)]},
                about=[str(second.pk)],
                via="tablet",
                state="taken",
            )


class Migration(migrations.Migration):
    dependencies = [("tablet", "0001_initial"), ("incidents", "0003_observations")]

    operations = [migrations.RunPython(carry_twins_over, migrations.RunPython.noop)]
