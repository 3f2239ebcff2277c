"""An empty site for a benchmark to fill."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.management import call_command


@contextmanager
def scratch_site() -> Iterator[None]:
    """Starts Django on a migrated SQLite database. Import models only inside it."""
    with tempfile.TemporaryDirectory() as folder:
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ |= {"PALLETWATCH_DATA": folder, "DJANGO_SETTINGS_MODULE": "palletwatch.settings"}
        django.setup()
        call_command("migrate", verbosity=0)
        yield
