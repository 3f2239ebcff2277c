from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("hardware", "0005_storage_for_load"),
    ]

    operations = [
        migrations.AddField(
            model_name="connectionstate",
            name="link_open",
            field=models.BooleanField(default=False),
        ),
    ]
