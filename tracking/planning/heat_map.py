"""An error map as a picture."""

import io
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from tracking.planning.accuracy import ErrorMap
from tracking.planning.hall import Hall

PLAN_PX, BORDER_PX, LEGEND_PX = 1000, 40, 50
MAX_LABELS = 120
# The upper end of each band, in targets. Blue against orange survives colour blindness.
BANDS = ((0.5, "#3f83bd"), (0.75, "#85b8dc"), (1.0, "#cde3f2"), (2.0, "#fdc272"))
BEYOND, BLIND, RACK, INK = "#e2701a", "#5c1030", "#b9b9b9", "#111111"
COLOURS = (*(colour for _, colour in BANDS), BEYOND, BLIND)


def bands(errors: ErrorMap, target_m: float) -> NDArray[np.uint8]:
    """Each cell's place in COLOURS, or one past the last if it is off the floor. Top row first."""
    places = np.digitize(errors.errors_m, [end * target_m for end, _ in BANDS], True)
    places[np.isinf(errors.errors_m)] = len(COLOURS) - 1
    places[np.isnan(errors.errors_m)] = len(COLOURS)
    return places[::-1].astype(np.uint8)


def draw_png(hall: Hall, errors: ErrorMap, target_m: float, names: Sequence[str]) -> bytes:
    left, bottom, right, top = hall.outline.bounds
    scale = PLAN_PX / max(right - left, top - bottom)
    width, height = round((right - left) * scale), round((top - bottom) * scale)
    image = Image.new("RGB", (PLAN_PX + 2 * BORDER_PX, height + 2 * BORDER_PX + LEGEND_PX), "white")
    palette = np.array([list(bytes.fromhex(c[1:])) for c in [*COLOURS, "#ffffff"]], np.uint8)
    cells = Image.fromarray(palette[bands(errors, target_m)])
    image.paste(cells.resize((width, height), Image.Resampling.NEAREST), (BORDER_PX, BORDER_PX))
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(14)

    def at(x_m: float, y_m: float) -> tuple[float, float]:
        return BORDER_PX + (x_m - left) * scale, BORDER_PX + (top - y_m) * scale

    for block in hall.blocks_m:
        draw.polygon([at(*corner) for corner in block[:8].reshape(4, 2)], RACK)
    for x1, y1, x2, y2, _ in hall.inner_faces_m:
        draw.line([at(x1, y1), at(x2, y2)], INK, 2)
    draw.line([at(*corner) for corner in hall.outline.exterior.coords], INK, 3)
    for name, (x_m, y_m, _) in zip(names, errors.beacons_m, strict=True):
        x, y = at(x_m, y_m)
        draw.circle((x, y), 6 if len(names) <= MAX_LABELS else 3, "white", INK, 2)
        if len(names) <= MAX_LABELS:
            draw.text((x + 9, y), name[:12], INK, font, "lm", stroke_width=2, stroke_fill="white")

    title = f"Expected horizontal RMS error. x {left:g} to {right:g} m, y {bottom:g} to {top:g} m"
    draw.text((BORDER_PX, 8), title, INK, font)
    labels = [f"to {end * target_m:.3g} m" + " (target)" * (end == 1) for end, _ in BANDS]
    for index, (label, colour) in enumerate(zip([*labels, "worse", "blind"], COLOURS, strict=True)):
        x, y = BORDER_PX + index * PLAN_PX // len(COLOURS), image.height - LEGEND_PX
        draw.rectangle((x, y, x + 20, y + 20), colour, INK)
        draw.text((x + 27, y + 10), label, INK, font, "lm")
    image.save(png := io.BytesIO(), "PNG")
    return png.getvalue()
