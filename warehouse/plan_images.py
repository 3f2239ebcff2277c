"""An uploaded floor plan, as a PNG of bounded size that holds nothing but pixels.

Decoding runs in a child process (`warehouse.plan_decoding`), so that a file which hangs or
crashes a decoder costs only its own upload.
"""

import hashlib
import struct
import subprocess
import sys
import threading
from dataclasses import dataclass

from warehouse.errors import InputError

MAX_BYTES = 25_000_000
MAX_PIXELS = 80_000_000  # of an upload: an A0 sheet scanned at 200 dpi has 62 million
MAX_SIDE_PX, MAX_STORED_BYTES = 4096, 16_000_000  # of what is kept
MIN_SIDE_PX = 16
TIME_LIMIT_S = 30.0
REFUSED = 65  # the child's exit status when its output is a message for the user

_DECODER = [sys.executable, "-P", "-m", "warehouse.plan_decoding"]
_AT_ONCE = threading.BoundedSemaphore(2)
_OTHER_KINDS = {
    b"PK\x03\x04": "a zip archive or an Office document",
    b"GIF8": "a GIF image",
    b"II*\0": "a TIFF image",
    b"MM\0*": "a TIFF image",
    b"AC10": "a DWG drawing",
    b"MZ": "a program",
    b"\x7fELF": "a program",
}
_MARKUP = {b"<html": "a web page", b"<!doctype html": "a web page", b"<svg": "an SVG drawing"}


@dataclass(frozen=True)
class Raster:
    png: bytes
    width_px: int
    height_px: int

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.png).hexdigest()


def rasterise(data: bytes, page: int = 1) -> Raster:
    """`page` counts from 1. A raster's own PNG gives that raster again."""
    if len(data) > MAX_BYTES:
        raise InputError(f"That file is larger than the limit of {MAX_BYTES // 10**6} MB.")
    kind = _kind_of(data)
    if not _AT_ONCE.acquire(timeout=TIME_LIMIT_S):
        raise InputError("Other plans are being read just now. Try again in a minute.")
    advice = "Export the plan as a PNG of ordinary size, and upload that."
    try:
        child = subprocess.run(
            [*_DECODER, kind, str(page)], input=data, capture_output=True, timeout=TIME_LIMIT_S
        )
    except subprocess.TimeoutExpired as error:
        cause = f"Drawing that {kind} took longer than the limit of {TIME_LIMIT_S:g} s."
        raise InputError(f"{cause} {advice}") from error
    finally:
        _AT_ONCE.release()
    if child.returncode == REFUSED:
        raise InputError(child.stdout.decode())
    if child.returncode:
        raise InputError(f"That {kind} is damaged or too complex to draw. {advice}")
    return Raster(child.stdout, *struct.unpack(">II", child.stdout[16:24]))


def _kind_of(data: bytes) -> str:
    if data.startswith(b"\x89PNG\r\n\x1a\n"):
        return "PNG"
    if data.startswith(b"\xff\xd8\xff"):
        return "JPEG"
    start = data[:2048].lstrip(b"\xef\xbb\xbf \t\r\n")
    if start.startswith(b"%PDF-"):
        if b"%%EOF" not in data.rstrip(b"\0")[-4096:]:
            raise InputError("That PDF is cut short. Save or download it again.")
        return "PDF"
    if not data:
        raise InputError("That file is empty.")
    kinds = [kind for mark, kind in _OTHER_KINDS.items() if data.startswith(mark)]
    kinds += [kind for mark, kind in _MARKUP.items() if mark in start.lower()]
    kinds += ["a WebP image"] * (data[8:12] == b"WEBP")
    kinds += ["a HEIC or AVIF image, or a video"] * (data[4:8] == b"ftyp")
    verdict = f"is {kinds[0]}" if kinds else "is not a PNG, JPEG or PDF"
    raise InputError(
        f"That file {verdict}, whatever its name says. Export the plan as PNG, JPEG or PDF."
    )
