"""The job's own process. It reads one line, the order, and writes lines of news."""

import json
import os
import sys
import threading
from pkgutil import resolve_name
from typing import Any

from warehouse.errors import InputError

NICENESS = 19


def main() -> None:
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    order = json.loads(sys.stdin.readline())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    pipe, sys.stdout = sys.stdout, sys.stderr

    def tell(**news: Any) -> None:
        print(json.dumps(news, allow_nan=False), file=pipe, flush=True)

    function = resolve_name(order["function"])
    try:
        result = function(order["parameters"], lambda share, note: tell(share=share, note=note))
    except InputError as error:
        tell(error=str(error))
    else:
        tell(result=result)


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # nothing more is sent, so this returns when the pipe closes
    os._exit(1)


if __name__ == "__main__":
    main()
