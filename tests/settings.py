"""The product's settings, on a throwaway data folder whatever the environment says.

With TEST_ON_POSTGRESQL=1, the in-process tests use a throwaway PostgreSQL instead of SQLite.
"""

import atexit
import contextlib
import os
import shutil
import tempfile

_data = tempfile.mkdtemp(prefix="palletwatch-tests-")
atexit.register(shutil.rmtree, _data, ignore_errors=True)
os.environ["PALLETWATCH_DATA"] = _data
os.environ.pop("DATABASE_URL", None)
os.environ.pop("REDIS_URL", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads spin, and the cores are all taken

if os.environ.get("TEST_ON_POSTGRESQL"):
    from tests.support.processes import postgresql

    _cleanup = contextlib.ExitStack()
    atexit.register(_cleanup.close)
    os.environ["DATABASE_URL"] = f"{_cleanup.enter_context(postgresql())}/postgres"

from palletwatch.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# It lists every static file for each test client, and gives each request a thread. The tests that
# load static files do so from a real server.
MIDDLEWARE.remove("servestatic.middleware.ServeStaticMiddleware")  # noqa: F405
