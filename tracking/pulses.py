"""When each of many devices was last heard, and how often: a table moved on a batch at a time."""

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Floats, Records

Ids = NDArray[np.int64]

RATE_WINDOW_S = 10.0
FIRST_WINDOW_S = 1.0

# `counted` readings have come after `since_s`; `rate_hz` is that of the window before.
PULSE = np.dtype(
    [("id", "<i8"), ("heard_s", "<f8"), ("since_s", "<f8"), ("counted", "<i8"), ("rate_hz", "<f8")]
)


def merged(table: Records, newer: Records) -> Records:
    """Sorted by id, as every table is. `table` itself may be changed."""
    if len(table) and table.flags.writeable:
        at = np.minimum(np.searchsorted(table["id"], newer["id"]), len(table) - 1)
        if (table["id"][at] == newer["id"]).all():
            table[at] = newer
            return table
    both = np.concatenate([newer, table])
    return both[np.unique(both["id"], return_index=True)[1]]


def looked_up(table: Records, ids: Ids) -> Records:
    """A row for each id; one never heard has zeros."""
    rows = np.zeros(len(ids), PULSE)
    rows["id"] = ids
    if len(table):
        found = table[np.minimum(np.searchsorted(table["id"], ids), len(table) - 1)]
        rows = np.where(found["id"] == ids, found, rows)
    return rows


def advanced(table: Records, ids: Ids, times_s: Floats) -> Records:
    """The new rows of the devices that gave these readings."""
    heard, which = np.unique(ids, return_inverse=True)
    rows = looked_up(table, heard)
    first_s = np.full(len(rows), np.inf)
    np.minimum.at(first_s, which, times_s)
    rows["since_s"] = np.where(rows["since_s"] > 0, rows["since_s"], first_s)
    rows["counted"] += np.bincount(which[times_s > rows["since_s"][which]], minlength=len(rows))
    np.maximum.at(rows["heard_s"], which, times_s)

    span_s = rows["heard_s"] - rows["since_s"]
    ended = span_s >= np.where(rows["rate_hz"] > 0, RATE_WINDOW_S, FIRST_WINDOW_S)
    rows["rate_hz"][ended] = rows["counted"][ended] / span_s[ended]
    rows["since_s"][ended], rows["counted"][ended] = rows["heard_s"][ended], 0
    return rows
