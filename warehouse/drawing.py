"""SVG drawn on the server. Text is escaped, and nothing needs a style sheet."""

import base64
import html
import io
from collections.abc import Iterable

import numpy as np
from django.utils.safestring import SafeString
from numpy.typing import NDArray
from PIL import Image

INK, FAINT, BLUE, ORANGE, GREEN = "#16283c", "#d5dde6", "#0b57a4", "#d55e00", "#00805c"
# Lightness rises steadily, so that it reads in grey and to the colour-blind.
_RAMP = np.array([(45, 30, 110), (40, 110, 160), (50, 175, 140), (175, 215, 90), (255, 245, 170)])


def element(name: str, content: object = "", **attributes: object) -> SafeString:
    """An underscore in an attribute's name stands for a hyphen."""
    pairs = "".join(
        f' {key.replace("_", "-")}="{_attribute(value)}"' for key, value in attributes.items()
    )
    return SafeString(f"<{name}{pairs}>{_safe(content)}</{name}>")


def joined(parts: Iterable[str]) -> SafeString:
    return SafeString("".join(map(_safe, parts)))


def _attribute(value: object) -> str:
    return f"{value:.7g}" if isinstance(value, float) else _safe(value)


def _safe(value: object) -> str:
    """As `format_html` would escape it, which is too slow for a plan of thousands of slots."""
    return value if isinstance(value, SafeString) else html.escape(str(value))


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = INK) -> SafeString:
    return element("text", words, x=x, y=y, text_anchor=anchor, fill=colour)


def line(points: Iterable[Iterable[float]], colour: str = FAINT, width: float = 1.0) -> SafeString:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return element("polyline", points=path, fill="none", stroke=colour, stroke_width=width)


def dots(points: Iterable[Iterable[float]], colour: str, size: float, **more: object) -> SafeString:
    path = "".join(dict.fromkeys(f"M{x:.0f} {y:.0f}h0" for x, y in points))
    return element("path", d=path, stroke=colour, stroke_width=size, stroke_linecap="round", **more)


def heat(shares: NDArray[np.float64], x: float, y: float, width: float, height: float) -> str:
    """A picture of (rows, columns) values from 0 to 1, top row first. NaN is left clear."""
    stops = np.linspace(0, 1, len(_RAMP))
    channels = [np.interp(np.nan_to_num(shares), stops, channel) for channel in _RAMP.T]
    pixels = np.dstack([*channels, 255 * np.isfinite(shares)]).astype(np.uint8)
    Image.fromarray(pixels).save(png := io.BytesIO(), "PNG")
    href = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    return element(
        "image", href=href, x=x, y=y, width=width, height=height, preserveAspectRatio="none"
    )


def ticks(least: float, most: float, count: int = 6) -> list[float]:
    """At most about `count` round values between the two."""
    rough = (most - least) / count
    decade = 10.0 ** np.floor(np.log10(rough))
    step = next(decade * each for each in (1, 2, 5, 10) if decade * each >= rough)
    steps = np.arange(np.ceil(least / step), np.floor(most / step) + 1)
    return [round(float(each * step), 9) + 0.0 for each in steps]


def svg(parts: Iterable[str], width: float, height: float, label: str, **more: object) -> str:
    return element(
        "svg",
        joined(parts),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width:.0f} {height:.0f}",
        role="img",
        aria_label=label,
        font_family="sans-serif",
        font_size=13,
        **more,
    )
