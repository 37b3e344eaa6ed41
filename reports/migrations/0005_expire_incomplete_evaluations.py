"""Have incomplete tests evaluated again, so that their dashboards count an open stop with no B."""

from typing import Any

from django.db import migrations


def expire(apps: Any, editor: Any) -> None:
    evaluations = apps.get_model("reports", "Evaluation").objects.using(editor.connection.alias)
    incomplete = evaluations.filter(test__state__in=("running", "in_review"), verdict="incomplete")
    incomplete.update(is_live=True)  # A live evaluation expires by its age.


class Migration(migrations.Migration):
    dependencies = [("reports", "0004_versioned_facts")]

    operations = [migrations.RunPython(expire, migrations.RunPython.noop)]
