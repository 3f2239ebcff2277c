"""A bounded sample of ranging rounds from all over a floor, to check its beacons against."""

import numpy as np

from tracking.contract import NO_BEACON, Records

LEAST_RANGES, MOST_RANGES = 4, 6  # fewer than four fit some place whatever the beacons
MOST_TAGS = 64  # listened to in one window
MOST_ROUNDS = 3000
WINDOW_S = 2.0
KEEP_S = 1800.0
MOST_BLUR_M = 0.15  # that a tag may travel during one round
CELL_M = 1.0

# One tag's ranges at one place, with the filter's fix. Spare entries of `beacon` are NO_BEACON.
ROUND = np.dtype(
    [
        ("time_s", "<f8"),
        ("place_m", "<f4", 3),
        ("beacon", "<i4", MOST_RANGES),
        ("range_m", "<f8", MOST_RANGES),
    ]
)


def gathered(pending: Records, ranges: Records, window: int) -> Records:
    """The latest READING of each link, for the few tags whose turn it is in this window."""
    both = np.concatenate([pending, ranges])
    lots = np.sin(both["tag"] * (1.0 + window % 997))
    drawn = np.unique(lots)[:MOST_TAGS]
    both = both[np.isin(lots, drawn)]
    both = both[np.argsort(-both["time_s"], kind="stable")]
    return both[np.unique(both["tag"] << 24 | both["beacon"], return_index=True)[1]]


def cut(pending: Records, fixes: Records) -> Records:
    """A round for each tag that has a fix and enough ranges from the same place."""
    rounds = []
    for tag in np.intersect1d(pending["tag"], fixes["tag"]).tolist():
        fix, links = fixes[fixes["tag"] == tag][-1], pending[pending["tag"] == tag]
        ages_s = np.abs(fix["time_s"] - links["time_s"])
        blurs_m = ages_s * np.hypot(fix["vx_mps"], fix["vy_mps"])
        links = links[(ages_s <= WINDOW_S) & (blurs_m <= MOST_BLUR_M)]
        links = np.sort(links, order="value")[:MOST_RANGES]
        if len(links) >= LEAST_RANGES:
            spare = MOST_RANGES - len(links)
            beacons = links["beacon"].tolist() + [NO_BEACON] * spare
            ranges_m = links["value"].tolist() + [0.0] * spare
            rounds.append((fix["time_s"], (fix["x_m"], fix["y_m"], fix["z_m"]), beacons, ranges_m))
    return np.array(rounds, ROUND)


def kept(old: Records, new: Records) -> Records:
    """The newest round of each square metre, so that one pallet in a bad spot counts once."""
    both = np.concatenate([new, old])
    both = both[np.abs(both["time_s"] - new["time_s"].max()) <= KEEP_S]
    cells = np.floor(both["place_m"][:, :2] / CELL_M).astype(np.int64)
    newest = np.unique((cells[:, 0] << 32) + cells[:, 1], return_index=True)[1]
    return both[np.sort(newest)[:MOST_ROUNDS]]
