from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("acceptance", "0006_submissions"),
    ]

    operations = [
        migrations.AddField(
            model_name="machine",
            name="area",
            field=models.CharField(blank=True, default="", max_length=60, verbose_name="Area"),
        ),
        migrations.AddField(
            model_name="machine",
            name="buffer_s",
            field=models.PositiveIntegerField(default=0, verbose_name="Buffer"),
        ),
        migrations.AddField(
            model_name="machine",
            name="element",
            field=models.BooleanField(default=False, verbose_name="Element"),
        ),
        migrations.AddField(
            model_name="machine",
            name="weight",
            field=models.CharField(blank=True, default="", max_length=24, verbose_name="Weight"),
        ),
        migrations.AddField(
            model_name="machineterms",
            name="buffer_s",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="machineterms",
            name="element",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="machineterms",
            name="weight",
            field=models.CharField(blank=True, default="", max_length=24),
        ),
    ]
