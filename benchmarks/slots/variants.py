"""Other beacons and sensors: the product's filter and slot inference, without the database."""

import math

import numpy as np

from benchmarks import Figures
from benchmarks.slots import scene
from tracking.contract import Kind, Site
from tracking.handling import dwell, odds
from tracking.tracker import Tracker

AISLES, SEED = 20, 2008


def run() -> Figures:
    figures: Figures = {}
    for name, radio, has_height in (
        ("four_beacons", scene.FOUR_BEACONS, True),
        ("uwb", scene.UWB, True),
        ("double_bias", scene.NANOLOC._replace(bias_sigma_m=2 * scene.NANOLOC.bias_sigma_m), True),
        ("no_height_sensor", scene.NANOLOC, False),
    ):
        found = shares(outcomes(radio, AISLES, SEED, has_height=has_height))
        figures |= {f"{name}_{label}": share for label, share in found.items()}
    return figures


def shares(results: list[tuple[bool, bool]]) -> Figures:
    """Each result says whether the slot was right, and whether it was given with confidence."""
    right, confident = np.array(results).T
    return {
        "right_slot_share": float(right.mean()),
        "wrong_and_confident_share": float((confident & ~right).mean()),
        "review_share": float((~confident).mean()),
    }


def outcomes(
    radio: scene.Radio,
    aisles: int,
    seed: int,
    *,
    has_height: bool = True,
    loads: int = scene.LOADS_PER_TRUCK,
) -> list[tuple[bool, bool]]:
    """Nobody settles reviews. As in the product, only a confident guess takes its slot."""
    site = Site(beacons_m=scene.beacons_of(radio, aisles), tag_height_m=scene.TAG_HEIGHT_M)
    slots, reach, results = scene.slots_of(aisles), odds.Reach(scene.LOAD_OFFSET_M), []
    for jobs, readings in scene.shift(radio, aisles, seed, loads):
        fixes = Tracker(site, radio.filter).update(readings)
        headings = readings[readings["kind"] == Kind.HEADING]
        points = np.full(len(fixes) + len(headings), math.nan, dwell.POINT)
        points["time_s"] = np.concatenate([fixes["time_s"], headings["time_s"]])
        points["heading_deg"][len(fixes) :] = headings["value"]
        for field in ("x_m", "y_m", "radius95_m"):
            points[field][: len(fixes)] = fixes[field]
        points = points[np.argsort(points["time_s"], kind="stable")]
        for job in jobs:
            # Live, a put-down is judged as soon as the trail reaches it.
            known = points[: np.searchsorted(points["time_s"], job.put_down_s + 0.25)]
            stand = dwell.stand_at(known[-1000:], job.put_down_s)
            assert stand
            away_m = np.hypot(slots["x_m"] - stand.x_m, slots["y_m"] - stand.y_m)
            near = np.flatnonzero(away_m <= odds.range_m(stand, reach) + scene.DEPTH_M / 2)
            height = odds.Height.of_forks(job.fork_height_m) if has_height else None
            found = odds.weigh(stand, reach, height, slots[near])
            best = None
            if found.slots.max(initial=0) > found.floor:
                best = near[np.argmax(found.slots)]
                slots["taken"][best] |= found.is_confident
            results.append((best == job.slot, found.is_confident))
    return results
