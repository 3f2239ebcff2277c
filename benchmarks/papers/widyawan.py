"""Widyawan, Klepal and Pesch: a walk through simulated offices as large as the paper's."""

from dataclasses import replace

import numpy as np

from benchmarks import Figures
from benchmarks.papers.plots import new_figure, save
from tracking.contract import NO_BEACON, READING, Floats, Kind, Records, Site
from tracking.filters.fingerprint.radio_map import build_radio_map
from tracking.simulator.radio import RadioSensor
from tracking.simulator.routes import Route
from tracking.tracker import Tracker

BUILDINGS, WALKERS = 4, 3
OUTLINE_M = np.array([[0.0, 0], [60, 0], [60, 25], [0, 25]])
WLAN_M = [(6, 6), (18, 20), (30, 5), (42, 20), (54, 6)]
NODES_M = [(x, y) for x in (5, 22, 38, 55) for y in (2, 23)]
BEACONS_M = np.array([(x, y, 2.5) for x, y in WLAN_M + NODES_M])
TECHNOLOGIES = ("wifi",) * len(WLAN_M) + ("zigbee",) * len(NODES_M)
# Six rooms on each side of a corridor, each with a door in the middle.
WALLS_M = np.array(
    [(x, y, x, y + 11) for x in range(10, 60, 10) for y in (0, 14)]
    + [(max(x - 4, 0), y, min(x + 4, 60), y) for x in range(0, 61, 10) for y in (11, 14)],
    float,
)
VISITS_M = [(15, 20), (35, 4), (55, 19), (25, 6)]
WALK = Route(
    [(2, 12.5)] + [point for x, y in VISITS_M for point in ((x, 12.5), (x, y), (x, 12.5))],
    speed_mps=1.2,
)
TIMES_S = np.arange(0, WALK.duration_s, 1.0)
PATH_M = np.array([(*WALK.position_m(time_s), 1.0) for time_s in TIMES_S])
LABELS = {
    "nearest": "Nearest neighbour, WLAN",
    "particles": "Particle filter, WLAN",
    "map": "With map filtering, WLAN",
    "nodes": "With map filtering, sensor nodes",
    "fused": "With map filtering, both fused",
    "compass": "Both fused, with a compass",
}


def run() -> Figures:
    trials = [_trial(seed) for seed in range(BUILDINGS)]
    figures: Figures = {}
    errors_m = {}
    for name in LABELS:
        fixes = np.concatenate([places[name] for _, places in trials])
        errors_m[name] = np.hypot(*(fixes[:, :2] - PATH_M[fixes[:, 2].astype(int), :2]).T)
        figures[f"widyawan_{name}_mean_m"] = float(errors_m[name].mean())
        if name != "nearest":
            figures[f"widyawan_{name}_inside"] = float((errors_m[name] <= fixes[:, 3]).mean())
    _plot(trials[0][0], trials[0][1]["fused"][::WALKERS], errors_m)
    return figures


def _trial(seed: int) -> tuple[Site, dict[str, Floats]]:
    """Each method's rows of x, y, time and radius, in one building."""
    at_1m_dbm = [-38.0] * len(WLAN_M) + [-48.0] * len(NODES_M)
    sensor = RadioSensor(BEACONS_M, seed=seed, walls_m=WALLS_M, at_1m_dbm=at_1m_dbm)
    points_m = [(x, y, 1) for x in np.arange(1.25, 60, 2.5) for y in np.arange(2.5, 25, 2.5)]
    site = Site(
        beacons_m=BEACONS_M,
        outline_m=OUTLINE_M,
        walls_m=WALLS_M,
        technologies=TECHNOLOGIES,
        survey=sensor.survey(points_m, 20),
    )
    scans = zip(TIMES_S, np.repeat(PATH_M[:, None], WALKERS, axis=1), strict=True)
    levels = np.concatenate([sensor.measure(time_s, range(WALKERS), at) for time_s, at in scans])
    is_wlan = levels["beacon"] < len(WLAN_M)
    return site, {
        "nearest": _nearest_neighbour(site.survey, levels[is_wlan]),
        "particles": _track(replace(site, walls_m=np.empty((0, 4))), levels[is_wlan]),
        "map": _track(site, levels[is_wlan]),
        "nodes": _track(site, levels[~is_wlan]),
        "fused": _track(site, levels),
        "compass": _track(site, np.concatenate([levels, _compass(seed)])),
    }


def _track(site: Site, readings: Records) -> Floats:
    fixes = Tracker(site, "fingerprint").update(readings)
    return np.column_stack([fixes[name] for name in ("x_m", "y_m", "time_s", "radius95_m")])


def _compass(seed: int) -> Records:
    """Ten degrees of noise."""
    random, (dx, dy) = np.random.default_rng(seed), np.diff(PATH_M[:, :2], axis=0).T
    rows = [
        (time_s, tag, NO_BEACON, Kind.HEADING, degrees + random.normal(0, 10), *[np.nan] * 3)
        for time_s, degrees in zip(TIMES_S[:-1], np.degrees(np.arctan2(dy, dx)), strict=True)
        for tag in range(WALKERS)
    ]
    return np.array(rows, READING)


def _nearest_neighbour(survey: Records, readings: Records) -> Floats:
    places, which = np.unique(survey["x_m"] + 1j * survey["y_m"], return_inverse=True)
    sums, counts = np.zeros((2, len(places), len(BEACONS_M)))
    np.add.at(sums, (which, survey["beacon"]), survey["rssi_dbm"])
    np.add.at(counts, (which, survey["beacon"]), 1)
    means_dbm, rows = np.where(counts, sums / np.maximum(counts, 1), -100), []
    for time_s, tag in np.unique(readings[["time_s", "tag"]]).tolist():
        scan = readings[(readings["time_s"] == time_s) & (readings["tag"] == tag)]
        best = places[((means_dbm[:, scan["beacon"]] - scan["value"]) ** 2).sum(axis=1).argmin()]
        rows.append((best.real, best.imag, time_s, np.nan))
    return np.array(rows)


def _plot(site: Site, track: Floats, errors_m: dict[str, Floats]) -> None:
    figure = new_figure("Widyawan et al.: fingerprints and a particle filter", 13, 4)
    plan, shares = figure.subplots(1, 2, width_ratios=(3, 2))
    radio = build_radio_map(site)
    x_m, y_m = np.moveaxis(radio.grid.centres_m(), 2, 0)
    heat = plan.pcolormesh(x_m, y_m, radio.levels_dbm[2], cmap="YlGnBu_r", alpha=0.6)
    figure.colorbar(heat, label="Radio map of the middle access point, dBm", shrink=0.8)
    plan.plot(WALLS_M[:, ::2].T, WALLS_M[:, 1::2].T, color="black")
    plan.plot(*PATH_M[:, :2].T, "k--", linewidth=1, label="Walk")
    plan.plot(*track[:, :2].T, color="crimson", linewidth=1, label="Fused estimate")
    plan.plot(*np.transpose(WLAN_M), "k^", label="WLAN")
    plan.plot(*np.transpose(NODES_M), "ks", markersize=4, label="Sensor node")
    plan.set(aspect="equal", xlabel="x, m", ylabel="y, m")
    plan.legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    for name, label in LABELS.items():
        shares.ecdf(errors_m[name], label=f"{label}: {errors_m[name].mean():.2f} m")
    shares.set(xlim=(0, 10), xlabel="Error, m", ylabel="Share of fixes")
    shares.legend(title="Mean error", fontsize="small", loc="lower right")
    save(figure, "widyawan")
