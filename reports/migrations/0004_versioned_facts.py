"""Make room for the version in front of a digest. Stored digests stay as they are."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("reports", "0003_decisions_and_printouts")]

    operations = [
        migrations.AlterField(
            model_name="decisionproposal",
            name="facts",
            field=models.CharField(max_length=80, verbose_name="Fingerprint of the facts"),
        ),
    ]
