"""A calibration's plots. Errors are in centimetres, or in inches where lengths are in feet."""

import numpy as np

from tracking.contract import Floats, Records
from warehouse import drawing as draw
from warehouse.units import UnitSystem

WIDTH, HEIGHT, LEFT, TOP, RIGHT, BOTTOM = 600.0, 330.0, 56.0, 26.0, 16.0, 44.0
MOST_DOTS = 3000
SECTOR_DEG = 5
RADIUS, HUB = 240.0, 60.0


def small_unit(units: UnitSystem) -> tuple[str, float]:
    """Its name, and how many make a metre."""
    return ("in", 1 / 0.0254) if units is UnitSystem.US else ("cm", 100.0)


def residual_plot(samples: Records, expected_m: Floats, units: UnitSystem) -> str:
    unit, per_m = small_unit(units)
    distances = samples["distance_m"] * units.length(1)
    before = (samples["range_m"] - samples["distance_m"]) * per_m
    after = before - expected_m * per_m
    least, most = _padded(np.percentile([before, after], [1, 99], axis=1))
    farthest, floor = 1.04 * float(distances.max()), HEIGHT - BOTTOM

    def x_of(distance: Floats | float) -> Floats:
        return np.asarray(np.interp(distance, (0, farthest), (LEFT, WIDTH - RIGHT)))

    def y_of(error: Floats | float) -> Floats:  # what lies beyond is drawn on the edge
        return np.asarray(np.interp(error, (least, most), (floor, TOP)))

    parts = [
        draw.text(4.0, 14.0, f"Error ({unit})", "start"),
        draw.text(WIDTH / 2, HEIGHT - 6, f"True distance ({units.length_unit})"),
        draw.text(WIDTH - 170, 14.0, "● As measured", "end", draw.ORANGE),
        draw.text(WIDTH - RIGHT, 14.0, "● After correction", "end", draw.BLUE),
    ]
    for tick in draw.ticks(least, most, 8):
        y = float(y_of(tick))
        parts.append(draw.line([(LEFT, y), (WIDTH - RIGHT, y)], draw.FAINT if tick else draw.INK))
        parts.append(draw.text(LEFT - 8, y + 4, f"{tick:g}", "end"))
    for tick in draw.ticks(0, farthest, 8):
        x = float(x_of(tick))
        parts += [draw.line([(x, TOP), (x, floor)]), draw.text(x, floor + 18, f"{tick:g}")]
    some = np.random.default_rng(0).permutation(len(samples))[:MOST_DOTS]
    for errors, colour, shift in ((before, draw.ORANGE, -1), (after, draw.BLUE, 1)):
        points = np.column_stack([x_of(distances[some]) + shift, y_of(errors[some])])
        parts.append(draw.dots(points, colour, 3.5, opacity=0.6))
    return draw.svg(parts, WIDTH, HEIGHT, "Range error by distance, before and after correction")


def polar_plot(samples: Records, expected_m: Floats, units: UnitSystem) -> str:
    """Each sector's median error, measured and modelled. Empty if no angle is known."""
    known = np.isfinite(samples["angle_deg"])
    if not known.any():
        return ""
    unit, per_m = small_unit(units)
    sectors = np.round(samples["angle_deg"][known] / SECTOR_DEG) * SECTOR_DEG
    errors = np.stack([samples["range_m"] - samples["distance_m"], expected_m])[:, known] * per_m
    angles_deg = np.unique(sectors)
    measured, modelled = np.transpose([np.median(errors[:, sectors == a], 1) for a in angles_deg])
    least, most = _padded(np.array([measured, modelled]))
    widest_deg = 90 if np.abs(angles_deg).max() <= 90 else 180
    hub_y = 50.0 if widest_deg == 90 else RADIUS + 60

    def at(angle_deg: Floats, error: Floats | float, beyond: float = 0) -> Floats:
        radius, turn = (
            np.interp(error, (least, most), (HUB, RADIUS)) + beyond,
            np.radians(angle_deg),
        )
        return np.column_stack([WIDTH / 2 + radius * np.sin(turn), hub_y + radius * np.cos(turn)])

    parts = [
        draw.text(4.0, 14.0, f"Median error ({unit}) by angle from the axis", "start"),
        draw.text(WIDTH - 110, 14.0, "● Measured", "end", draw.ORANGE),
        draw.text(WIDTH - RIGHT, 14.0, "— Model", "end", draw.BLUE),
        draw.text(WIDTH / 2, hub_y + 4, "Beacon"),
    ]
    for spoke_deg in range(-min(widest_deg, 150), widest_deg + 1, 30):
        spoke = np.array([spoke_deg], float)
        x, y = at(spoke, most, 22)[0]
        parts.append(draw.line(at(spoke, np.array([least, most]))))
        parts.append(draw.text(x, y + 12, f"{spoke_deg}°"))
    for tick in draw.ticks(least, most, 5):
        ring = at(np.linspace(-widest_deg, widest_deg, 91), tick)
        x, y = at(np.array([-90.0]), tick)[0]
        parts += [
            draw.line(ring, draw.FAINT if tick else draw.INK),
            draw.text(x, y - 6, f"{tick:g}"),
        ]
    parts.append(draw.line(at(angles_deg, modelled), draw.BLUE, 2.5))
    parts.append(draw.dots(at(angles_deg, measured), draw.ORANGE, 8.0))
    return draw.svg(parts, WIDTH, hub_y + RADIUS + 36, "Range error by angle")


def _padded(errors: Floats) -> tuple[float, float]:
    least, most = min(float(errors.min()), 0), max(float(errors.max()), 0)
    margin = max(0.1 * (most - least), 0.1)
    return least - margin, most + margin
