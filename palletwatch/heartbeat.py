"""A process that answers no HTTP shows that it works by touching a file."""

import os
import time
from contextlib import suppress
from pathlib import Path

from palletwatch.environment import read_own
from warehouse.errors import InputError

MAX_AGE_S = 30


def begin() -> None:
    """An earlier run's file must not speak for this one."""
    if path := read_own().heartbeat_file:
        try:
            path.open("a").close()
            os.utime(path, (0, 0))
        except OSError as error:
            raise InputError(
                f"PALLETWATCH_HEARTBEAT_FILE: cannot write {path}: {error.strerror}."
            ) from error


def touch() -> None:
    if path := read_own().heartbeat_file:
        with suppress(OSError):  # the check then fails, but the work goes on
            path.touch()


def age_s(path: Path) -> float | None:
    try:
        touched_s = path.stat().st_mtime
    except OSError:
        return None
    return time.time() - touched_s if touched_s else None
