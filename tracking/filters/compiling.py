"""How the built-in filters are compiled.

A `kernel` is called from Python and cached on disk. A `step` is called from kernels alone.
Neither may allocate arrays: without reference counting they compile and run much faster.
Both take numba's options, as in `@kernel(fastmath=True)`.
"""

import hashlib
import re
import sys
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: Any = None, **options: Any) -> Any:
    if function is None:
        return partial(kernel, **options)
    compiled = numba.njit(function, cache=True, **_OPTIONS | options)
    # numba watches only the kernel's own file, and would go on running a step's old code.
    if hasattr(compiled, "_cache"):
        compiled._cache._cache_file._source_stamp = _sources_digest(function.__module__)
    return compiled


def step(function: Any = None, **options: Any) -> Any:
    if function is None:
        return partial(step, **options)
    return numba.njit(function, no_cpython_wrapper=True, **_OPTIONS | options)


@cache
def _sources_digest(module: str) -> str:
    """Of a module, and of all that it imports from its own top-level package."""
    imports = re.compile(rf"^from ({module.partition('.')[0]}[\w.]*) import (\([^)]*|.*)", re.M)
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = getattr(sys.modules.get(name), "__file__", None)
        if path and name not in sources:
            sources[name] = Path(path).read_text(encoding="utf-8")
            for parent, names in imports.findall(sources[name]):
                waiting += [parent, *(f"{parent}.{each}" for each in re.findall(r"\w+", names))]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()
