"""Simulated readings, with the truth they came from."""

import numpy as np

from tracking.contract import NO_BEACON, READING, Kind, Site

NOW = 1.8e9
ROOM = Site(beacons_m=np.array([[0.0, 0, 3], [20, 0, 3], [20, 15, 3], [0, 15, 3]]))
WAREHOUSE = Site(
    beacons_m=np.array(
        [[x, y, 6 + (x + y) % 1] for x in np.linspace(2, 58, 6) for y in np.linspace(2, 38, 4)]
    )
)


def ranges(site, path, *, tag=1, noise_m=0.0, nearest=4, seed=0):
    """`path` is rows of time, x, y, z."""
    random, rows = np.random.default_rng(seed), []
    for time_s, *place in path:
        distances = np.linalg.norm(site.beacons_m - place, axis=1)
        for beacon in sorted(np.argsort(distances)[:nearest]):
            value = distances[beacon] + random.normal(0, noise_m)
            rows.append((NOW + time_s, tag, beacon, Kind.RANGE, value, np.nan, np.nan, np.nan))
    return np.array(rows, READING)


def positions(path, *, tag=1, radius_m=np.nan):
    rows = [(NOW + t, tag, NO_BEACON, Kind.POSITION, radius_m, *place) for t, *place in path]
    return np.array(rows, READING)


def levels(site, path, *, tag=1):
    readings = ranges(site, path, tag=tag, nearest=len(site.beacons_m))
    readings["kind"], readings["value"] = Kind.RSSI, -55 - 22 * np.log10(readings["value"])
    return readings


def standing(place, start_s, end_s, step_s=0.1):
    return np.array([(time_s, *place) for time_s in np.arange(start_s, end_s - 1e-6, step_s)])


def shuttle(start_s, end_s):
    """Up and down an aisle from (8, 20), at up to 4 m/s and 10 Hz."""
    time_s = np.arange(0, end_s - start_s, 0.1)
    x_m = 18 - 10 * np.cos(0.4 * time_s)
    return np.column_stack([start_s + time_s, x_m, 20 + 0 * x_m, 1 + 0 * x_m])


def errors_m(fixes, path):
    x_m, y_m = (np.interp(fixes["time_s"], NOW + path[:, 0], path[:, axis]) for axis in (1, 2))
    return np.hypot(fixes["x_m"] - x_m, fixes["y_m"] - y_m)
