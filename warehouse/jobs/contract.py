"""What a job's function looks like. It is plain code at the top of a module: JSON in, JSON out."""

from collections.abc import Callable
from typing import Any

Progress = Callable[[float, str], None]  # the share done, from 0 to 1, and what is being done
Function = Callable[[dict[str, Any], Progress], dict[str, Any]]
