import io
import struct
import sys
import zipfile
import zlib

import numpy as np
import pytest
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

from warehouse import plan_decoding, plan_images
from warehouse.errors import InputError
from warehouse.plan_decoding import as_png
from warehouse.plan_images import rasterise

RED, BLUE, WHITE = (255, 0, 0), (0, 0, 255), (255, 255, 255)


def saved(image, kind="PNG", **options):
    image.save(out := io.BytesIO(), kind, **options)
    return out.getvalue()


def opened(png):
    return Image.open(io.BytesIO(png), formats=["PNG"])


def noise(side_px):
    return Image.fromarray(np.random.default_rng(1).integers(0, 256, (side_px, side_px, 3), "u1"))


def pdf(**options):
    """Two pages: red in the bottom-left corner, then blue there."""
    canvas = Canvas("", pagesize=(800, 100), **options)
    for colour in ("red", "blue"):
        canvas.setFillColor(colour)
        canvas.rect(0, 0, 50, 50, fill=1, stroke=0)
        canvas.showPage()
    return canvas.getpdfdata()


def zipped():
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("plan.pdf", pdf())
    return out.getvalue()


def claiming(width_px, height_px):
    png = saved(noise(16))
    header = b"IHDR" + struct.pack(">II", width_px, height_px) + png[24:29]
    return png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:]


def test_the_chosen_page_of_a_pdf_is_drawn_upright_on_white():
    raster = rasterise(pdf(), page=2)
    image = opened(raster.png)
    assert (raster.width_px, raster.height_px) == image.size == (4096, 512)
    assert [image.getpixel(at) for at in [(9, 500), (9, 9), (4000, 500)]] == [BLUE, WHITE, WHITE]


def test_a_photo_is_turned_as_its_camera_says_and_loses_what_is_not_pixels():
    photo, exif = Image.new("RGB", (60, 20), WHITE), Image.Exif()
    photo.paste(RED, (0, 0, 20, 20))
    exif[0x0112], exif[0x013B] = 6, "Photographer"  # 6: turn a quarter clockwise
    png = as_png(saved(photo, "JPEG", exif=exif) + b"<script>", "JPEG", 1)
    assert opened(png).size == (20, 60)
    assert opened(png).getpixel((10, 5)) == pytest.approx(RED, abs=8)
    assert (opened(png).info, b"Photographer" in png, b"script" in png) == ({}, False, False)


@pytest.mark.parametrize(
    ("mode", "colour", "kind", "options", "expected"),
    [
        ("RGBA", (0, 0, 0, 0), "PNG", {}, WHITE),
        ("RGBA", (255, 0, 0, 128), "PNG", {}, (255, 127, 127)),
        ("LA", (0, 0), "PNG", {}, WHITE),
        ("P", 0, "PNG", {"transparency": 0}, WHITE),
        ("RGB", RED, "PNG", {"transparency": RED}, WHITE),
        ("1", 0, "PNG", {}, (0, 0, 0)),
        ("I;16", 0x4000, "PNG", {}, (64, 64, 64)),
        ("I;16", 0x4000, "PNG", {"transparency": 0x4000}, WHITE),
        ("CMYK", (0, 255, 255, 0), "JPEG", {}, RED),
    ],
)
def test_colours_come_out_as_on_paper(mode, colour, kind, options, expected):
    png = as_png(saved(Image.new(mode, (20, 20), colour), kind, **options), kind, 1)
    assert opened(png).convert("RGB").getpixel((5, 5)) == pytest.approx(expected, abs=2)
    assert as_png(png, "PNG", 1) == png


def test_the_result_is_bounded_in_pixels_and_bytes(monkeypatch):
    assert opened(as_png(saved(Image.new("1", (8192, 100))), "PNG", 1)).size == (4096, 50)
    monkeypatch.setattr(plan_decoding, "MAX_STORED_BYTES", 50_000)
    png = as_png(saved(noise(300)), "PNG", 1)
    assert 25_000 < len(png) <= 50_000
    assert as_png(png, "PNG", 1) == png


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "empty"),
        (lambda: b"\x89PNG\r\n\x1a\n".ljust(25_000_001), "limit of 25 MB"),
        (lambda: b'<?xml version="1.0"?>\n<svg/>', "an SVG drawing"),
        (lambda: b"<!DOCTYPE html><p>%PDF-1.4 %%EOF", "a web page"),
        (zipped, "a zip archive"),
        (lambda: saved(noise(16), "GIF"), "a GIF"),
        (lambda: b"hello", "not a PNG, JPEG or PDF"),
        (lambda: claiming(50_000, 50_000), "50,000 x 50,000 pixels"),
        (lambda: saved(noise(8)), "at least 16"),
        (lambda: saved(noise(64))[:5000], "PNG is cut short"),
        (lambda: saved(noise(64), "JPEG")[:1500], "JPEG is cut short"),
        (lambda: pdf()[:900], "PDF is cut short"),
        (lambda: b"%PDF-1.7\nnothing\n%%EOF", "PDF is damaged"),
        (lambda: pdf(encrypt="secret"), "encrypted"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(make, message):
    with pytest.raises(InputError, match=message):
        rasterise(make())


def test_a_page_beyond_the_last_is_refused():
    with pytest.raises(InputError, match="2 pages: no page 3"):
        as_png(pdf(), "PDF", 3)


@pytest.mark.parametrize(
    ("code", "message"),
    [("import time; time.sleep(60)", "took longer"), ("import os; os._exit(139)", "too complex")],
)
def test_a_decoder_that_hangs_or_dies_costs_only_its_upload(monkeypatch, code, message):
    with monkeypatch.context() as patch:
        patch.setattr(plan_images, "_DECODER", [sys.executable, "-S", "-c", code])
        patch.setattr(plan_images, "TIME_LIMIT_S", 0.2 if "sleep" in code else 30)
        for _ in range(3):  # more than may run at once
            with pytest.raises(InputError, match=message):
                rasterise(pdf())
