"""Compiling the map's kernels outside the server. Run as a module, it fills their cache."""

import os
import subprocess
import sys
import threading
from contextlib import suppress

from tracking.planning.accuracy import error_map
from tracking.planning.hall import Hall, rectangle_m
from tracking.planning.precision import count_losses
from tracking.planning.request import TYPICAL

MAX_WAIT_S = 120
_lock = threading.Lock()


def ensure_compiled() -> None:
    """Waits for a child to compile them: here, that would hold up the thread that raises alarms."""
    with _lock:
        if count_losses.signatures:
            return
        with suppress(OSError, subprocess.TimeoutExpired):  # then they are compiled here after all
            command = [sys.executable, "-P", "-m", __name__]
            subprocess.run(command, stdin=subprocess.DEVNULL, timeout=MAX_WAIT_S, check=False)
        _run_kernels()


def _run_kernels() -> None:
    error_map(Hall(outline_m=rectangle_m(4, 4)), TYPICAL, [(2, 2, 3)]).losses(1)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)
    _run_kernels()
