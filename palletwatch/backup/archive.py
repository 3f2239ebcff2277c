"""The backup file: a ZIP of a manifest and one file of JSON lines for each table."""

import io
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, cast

import msgspec

from warehouse.errors import InputError

FORMAT = 1
MANIFEST = "palletwatch-backup.json"
MAX_MANIFEST_BYTES = 10_000_000
MAX_ROW_BYTES = 256_000_000
BLOCK_BYTES = 1 << 20

Row = Sequence[Any]
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)


class Table(msgspec.Struct):
    columns: list[str]
    rows: int
    last_id: int | None  # the highest ever handed out, which may since have been deleted


class _AnyManifest(msgspec.Struct):
    """What every format, past or future, starts from."""

    format: int
    release: str


class Manifest(_AnyManifest):
    taken_at: datetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def add_table(self, name: str, rows: Iterable[Row]) -> int:
        encoder, block, count = msgspec.json.Encoder(), bytearray(), 0
        with self._archive.open(_member(name), "w", force_zip64=True) as member:
            for row in rows:
                encoder.encode_into(row, block, -1)
                block += b"\n"
                count += 1
                if len(block) > BLOCK_BYTES:
                    member.write(block)
                    block.clear()
            member.write(block)
        return count

    def add_manifest(self, manifest: Manifest) -> None:
        self._archive.writestr(MANIFEST, msgspec.json.format(msgspec.json.encode(manifest)))


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """Only its owner can read the file, and it takes its name only once it is whole."""
    try:
        path = path.resolve()
        if path.exists() and not _is_replaceable(path):
            raise InputError(f"{path} exists and is not a backup, so it is left as it is.")
        handle, draft = tempfile.mkstemp(".partial", f"{path.name}.", path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                    yield Writer(archive)
                file.flush()
                os.fsync(handle)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


def _is_replaceable(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except zipfile.BadZipFile:
        return not path.stat().st_size


class Reader:
    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        self.path, self._archive = path, archive
        with _reporting_damage(path), archive.open(MANIFEST) as member:
            text = member.read(MAX_MANIFEST_BYTES)
            stated = msgspec.json.decode(text, type=_AnyManifest)
        if stated.format > FORMAT:
            raise InputError(
                f"{path} has format {stated.format}, of the newer Palletwatch {stated.release}."
                " Restore it with that release or a later one."
            )
        with _reporting_damage(path):
            self.manifest = msgspec.json.decode(text, type=Manifest)

    def rows(self, name: str) -> Iterator[list[Any]]:
        """The checksum and the count are checked after the last row."""
        table, count = self.manifest.tables[name], 0
        decode = msgspec.json.Decoder(list).decode
        with _reporting_damage(self.path), self._archive.open(_member(name)) as member:
            lines = io.BufferedReader(cast(io.RawIOBase, member), BLOCK_BYTES)  # far quicker
            while line := lines.readline(MAX_ROW_BYTES):
                count += 1
                row = decode(line)
                if len(row) != len(table.columns):
                    raise ValueError(f"row {count} of {name} has {len(row)} values")
                yield row
            if count != table.rows:
                raise ValueError(f"{name} has {count} rows of {table.rows}")


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    with file:
        with _reporting_damage(path):
            archive = zipfile.ZipFile(file)
        yield Reader(path, archive)


@contextmanager
def _reporting_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, msgspec.DecodeError) as error:
        cause = str(error).strip('".') or "it ends early"
        raise InputError(
            f"{path} is damaged, cut short or not a Palletwatch backup ({cause})."
        ) from error


def _member(table: str) -> str:
    return f"tables/{table}.jsonl"
