"""Terms name their edition of the rules. Those stored before this have edition 1."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("acceptance", "0004_second_factor")]

    operations = [
        migrations.AddField(
            model_name="terms",
            name="rules",
            field=models.CharField(default="quitus-rules/1", max_length=40),
        ),
    ]
