from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("incidents", "0007_sifted_messages"),
    ]

    operations = [
        migrations.AddField(
            model_name="incident",
            name="supplier_by_catalogue",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="incident",
            name="user_by_catalogue",
            field=models.BooleanField(default=False),
        ),
    ]
