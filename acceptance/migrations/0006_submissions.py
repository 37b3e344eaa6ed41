"""The table in which the guard against repeated submissions notes each sent form."""

import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("acceptance", "0005_edition_of_the_rules"),
    ]

    operations = [
        migrations.CreateModel(
            name="Submission",
            fields=[
                ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("sent_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                (
                    "outcome",
                    models.CharField(
                        choices=[("pending", "Pending"), ("done", "Done"), ("unknown", "Unknown")],
                        default="pending",
                        max_length=7,
                    ),
                ),
                ("location", models.TextField(blank=True)),
                ("advice", models.TextField(blank=True)),
            ],
        ),
    ]
