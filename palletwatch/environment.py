"""What is read from the environment and the data folder before Django starts."""

import os
import secrets
from pathlib import Path

import platformdirs
from filelock import FileLock

from warehouse.errors import InputError


def default_data_dir() -> Path:
    return platformdirs.user_data_path("palletwatch", appauthor=False)


def data_dir() -> Path:
    path = Path(os.environ.get("PALLETWATCH_DATA") or default_data_dir()).expanduser().resolve()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"PALLETWATCH_DATA: cannot use {path}: {error.strerror}.") from error
    if not os.access(path, os.W_OK):
        raise InputError(f"PALLETWATCH_DATA: cannot write to {path}.")
    return path


def kept_secret(path: Path) -> str:
    """A random secret, made on first use and kept in a file that only its owner can read."""
    with FileLock(f"{path}.lock"):
        if not path.exists() or not path.stat().st_size:
            path.touch(mode=0o600)
            path.write_text(secrets.token_urlsafe(48))
        return path.read_text().strip()


def listed(name: str) -> list[str]:
    return [item.strip() for item in os.environ.get(name, "").split(",") if item.strip()]
