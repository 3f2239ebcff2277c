import json

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hardware.bulk_ranges import as_readings
from hardware.drivers.json_http import JsonDriver
from hardware.screening import screen
from tracking.contract import READING

NOW_S = 1.7e9
TAGS, BEACONS = {"t1": 7, "t2": 9}, {"b1": 0, "b2": 1}
SOUND = st.fixed_dictionaries(
    {
        "tag": st.sampled_from(["T1", "t2"]),
        "beacon": st.sampled_from(["B1", "b2"]),
        "range": st.floats(0, 1000) | st.integers(0, 1000),
    },
    optional={"time": st.floats(NOW_S - 60, NOW_S + 5), "kind": st.just("range")},
)
ODD = st.dictionaries(
    st.sampled_from(["tag", "beacon", "range", "time", "kind", "age", "rssi", "x"]),
    st.sampled_from([None, True, "", " T1", "rssi", -1, 3, 1001, NOW_S + 6, float("nan"), 10**400]),
    min_size=1,
    max_size=1,
)


def short_way(body):
    ranges = JsonDriver(None).only_ranges(body)
    return as_readings(ranges, NOW_S, TAGS, BEACONS) if ranges else None


def long_way(body):
    decoded = screen(JsonDriver(None).feed(body), NOW_S)
    assert not decoded.rejects
    rows = [
        (r.time_s, TAGS[r.tag.lower()], BEACONS[r.beacon.lower()], r.kind, *r[3:7])
        for r in decoded.readings
    ]
    return np.array(rows, READING)


@given(st.lists(SOUND, max_size=5), st.booleans())
def test_sound_ranges_read_the_same_either_way(items, wrapped):
    body = json.dumps({"readings": items} if wrapped else items).encode()
    assert short_way(body).tobytes() == long_way(body).tobytes()


@given(SOUND, ODD)
def test_the_short_way_takes_nothing_that_the_long_way_reads_otherwise(item, odd):
    body = json.dumps([item | odd]).encode()
    found = short_way(body)
    assert found is None or found.tobytes() == long_way(body).tobytes()
