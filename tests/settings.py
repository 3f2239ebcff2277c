"""The product's settings, on a throwaway data folder whatever the environment says."""

import atexit
import os
import shutil
import tempfile

_data = tempfile.mkdtemp(prefix="palletwatch-tests-")
atexit.register(shutil.rmtree, _data, ignore_errors=True)
os.environ["PALLETWATCH_DATA"] = _data
os.environ.pop("DATABASE_URL", None)
os.environ.pop("REDIS_URL", None)

from palletwatch.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
