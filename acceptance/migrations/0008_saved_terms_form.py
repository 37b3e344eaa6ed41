import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("acceptance", "0007_elements"),
    ]

    operations = [
        migrations.CreateModel(
            name="SavedTermsForm",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "party",
                    models.CharField(
                        choices=[("user", "User"), ("supplier", "Supplier")], max_length=8
                    ),
                ),
                ("inputs", models.JSONField(null=True)),
                ("revision", models.PositiveIntegerField(default=0)),
                ("key", models.CharField(default="", max_length=32)),
                ("saved_at", models.DateTimeField()),
                (
                    "saved_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="acceptance.membership",
                    ),
                ),
                (
                    "test",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="acceptance.acceptancetest",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("test", "party"), name="one_saved_terms_form_a_side"
                    )
                ],
            },
        ),
    ]
