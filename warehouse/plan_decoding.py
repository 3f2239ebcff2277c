"""The child process of `warehouse.plan_images`: a file on standard input, a PNG on output."""

import io
import math
import os
import sys
from contextlib import suppress

import pypdfium2 as pdfium
from PIL import Image, ImageOps

from warehouse.errors import InputError
from warehouse.plan_images import (
    MAX_PIXELS,
    MAX_SIDE_PX,
    MAX_STORED_BYTES,
    MIN_SIDE_PX,
    REFUSED,
    TIME_LIMIT_S,
)

_MAX_MEMORY_BYTES = 2 * 1024**3
_LOCKED = (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY)


def as_png(data: bytes, kind: str, page: int) -> bytes:
    image = _pdf_page(data, page) if kind == "PDF" else _picture(data, kind)
    image.thumbnail((MAX_SIDE_PX, MAX_SIDE_PX), Image.Resampling.LANCZOS)
    if min(image.size) < MIN_SIDE_PX:
        raise InputError(
            f"That plan comes to {image.width:,} x {image.height:,} pixels. "
            f"It needs at least {MIN_SIDE_PX} each way."
        )
    image.info.clear()
    while True:
        out = io.BytesIO()
        image.save(out, "PNG", compress_level=4)
        if out.tell() <= MAX_STORED_BYTES:
            return out.getvalue()
        side_px = int(max(image.size) * 0.95 * math.sqrt(MAX_STORED_BYTES / out.tell()))
        image.thumbnail((side_px, side_px), Image.Resampling.LANCZOS)


def _pdf_page(data: bytes, number: int) -> Image.Image:
    try:
        document = pdfium.PdfDocument(data)
        if not 1 <= number <= (count := len(document)):
            raise InputError(f"That PDF has {count:,} page{'s' * (count != 1)}: no page {number}.")
        page = document[number - 1]
        # Sizes are rounded up, so aim a little under the limit.
        return page.render(scale=(MAX_SIDE_PX - 0.01) / max(page.get_size())).to_pil()
    except pdfium.PdfiumError as error:
        if error.err_code in _LOCKED:
            raise InputError("That PDF is encrypted. Save a copy without a password.") from error
        raise InputError("That PDF is damaged. Save or download it again.") from error


def _picture(data: bytes, kind: str) -> Image.Image:
    try:
        image = Image.open(io.BytesIO(data), formats=[kind])
        if image.width * image.height > MAX_PIXELS:
            raise InputError(
                f"That image has {image.width:,} x {image.height:,} pixels, more than the limit "
                f"of {MAX_PIXELS // 10**6} million. Save it at a lower resolution."
            )
        image.load()
    except InputError:
        raise
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError(f"That {kind} is cut short or damaged. Save it again.") from error
    ImageOps.exif_transpose(image, in_place=True)
    return _on_white(image)


def _on_white(image: Image.Image) -> Image.Image:
    """As 8-bit grey or RGB."""
    if image.mode.startswith("I"):  # 16-bit grey, which a plain conversion clips to white
        levels = [level >> 8 for level in range(2**16)]
        if (clear := image.info.get("transparency")) is not None:
            levels[clear] = 255
        return image.convert("I").point(levels, "L")
    if image.has_transparency_data:
        layer = image if image.mode == "RGBA" else image.convert("RGBA")
        paper = Image.new("RGB", image.size, "white")
        paper.paste(layer, mask=layer)
        return paper
    return image.convert("L" if image.mode in ("1", "L") else "RGB")


def _restrain() -> None:
    """Yield to the alarms, and end even if the server dies first. Not every system allows each."""
    if sys.platform != "win32":
        import resource

        os.nice(10)
        limits = {
            resource.RLIMIT_AS: _MAX_MEMORY_BYTES,
            resource.RLIMIT_CPU: int(2 * TIME_LIMIT_S),
            resource.RLIMIT_CORE: 0,
        }
        for name, most in limits.items():
            with suppress(ValueError, OSError):
                resource.setrlimit(name, (most, most))


def main(kind: str, page: str) -> int:
    _restrain()
    Image.MAX_IMAGE_PIXELS = None  # `_picture` has its own limit, and names the size
    try:
        sys.stdout.buffer.write(as_png(sys.stdin.buffer.read(), kind, int(page)))
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode())
        return REFUSED
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
