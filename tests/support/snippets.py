"""Runs code on a site's database, each piece in a fork of a process that has loaded Django."""

import gc
import json
import os
import subprocess
import sys
import tempfile
import threading
from pathlib import Path


class Snippets:
    def __init__(self, environment):
        self._environment, self._loaded = environment, None
        self._turn = threading.Lock()

    def run(self, code):
        """What the code prints."""
        with self._turn, tempfile.TemporaryDirectory(prefix="palletwatch-") as folder:
            self._loaded = self._loaded or subprocess.Popen(
                [sys.executable, "-c", Path(__file__).read_text()],
                env=self._environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
            print(json.dumps([code, folder]), file=self._loaded.stdin, flush=True)
            status = self._loaded.stdout.readline()
            assert status, "Django did not load"
            assert int(status) == 0, Path(folder, "stderr").read_text()
            return Path(folder, "stdout").read_text()

    def close(self):
        if self._loaded:
            self._loaded.kill()
            self._loaded.communicate()
            self._loaded = None


def _serve():
    import django

    from palletwatch.startup import start_django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "palletwatch.settings")
    django.setup()
    gc.freeze()
    for line in sys.stdin:
        if child := os.fork():
            print(os.waitpid(child, 0)[1], flush=True)
            continue
        code, folder = json.loads(line)
        for name in ("stdout", "stderr"):
            with Path(folder, name).open("w") as file:
                os.dup2(file.fileno(), getattr(sys, name).fileno())
        start_django()
        exec(code, {"__name__": "__main__"})
        return


if __name__ == "__main__":
    _serve()
