from django.db import migrations

from warehouse.rows import tune_postgresql

# The default compression would take a tenth of a core at 20,000 readings a second.
LZ4_IF_BUILT_IN = """
DO $$ BEGIN
    EXECUTE 'ALTER TABLE hardware_inboxbatch ALTER data SET COMPRESSION lz4';
EXCEPTION WHEN feature_not_supported THEN NULL;
END $$
"""


class Migration(migrations.Migration):
    dependencies = [
        ("hardware", "0004_device_health"),
        ("tracking", "0009_journal_and_trail_batches"),
        ("warehouse", "0019_whereabouts_in_place"),
    ]

    operations = [
        tune_postgresql(
            LZ4_IF_BUILT_IN,
            # Floats hardly compress.
            "ALTER TABLE tracking_journalentry ALTER readings SET STORAGE EXTERNAL",
            "ALTER TABLE tracking_tagstate ALTER state SET STORAGE EXTERNAL",
            "ALTER TABLE tracking_trailbatch ALTER points SET STORAGE EXTERNAL",
            "ALTER TABLE tracking_trailpiece ALTER points SET STORAGE EXTERNAL",
            "ALTER TABLE tracking_beaconwatch ALTER pulses SET STORAGE EXTERNAL,"
            " ALTER pending SET STORAGE EXTERNAL, ALTER rounds SET STORAGE EXTERNAL",
            "ALTER TABLE warehouse_change ALTER moves SET STORAGE EXTERNAL,"
            " ALTER origins SET STORAGE EXTERNAL",
            # With room in its page, a row is updated without touching the indexes.
            "ALTER TABLE warehouse_whereabouts SET (fillfactor = 40)",
            "ALTER TABLE tracking_tagstate SET (fillfactor = 40)",
        ),
    ]
