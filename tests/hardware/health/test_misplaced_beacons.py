"""Simulated ranges, through the inbox and the real filter."""

import numpy as np
import pytest
from django.urls import reverse

from palletwatch.health import problems
from tracking.models import Beacon, BeaconWatch, Tag
from tracking.simulator.ranging import RangeSensor

pytestmark = pytest.mark.slow

TAGS = 60
MORE_BEACONS_M = [(13, 0), (27, 0), (0, 10), (13, 10), (27, 10), (40, 10), (13, 20), (27, 20)]


def run(site, wrong_m, top_m=1.5, **faults):
    """`wrong_m` gives what is on record for a beacon, in place of the truth."""
    for n, (x_m, y_m) in enumerate(MORE_BEACONS_M):
        Beacon.objects.create(installation=site.installation, name=f"B{n}", x_m=x_m, y_m=y_m, z_m=6)
    beacons = list(site.installation.beacons.all())
    sensor = RangeSensor([(b.x_m, b.y_m, b.z_m) for b in beacons], seed=1, **faults)
    for beacon in beacons:
        if beacon.name in wrong_m:
            beacon.x_m, beacon.y_m = wrong_m[beacon.name]
            beacon.save()
    for n in range(TAGS):
        Tag.objects.create(warehouse=site.warehouse, name=f"N{n}")
    random = np.random.default_rng(2)
    for _ in range(6):
        places_m = random.uniform([1, 1, 0.5], [39, 19, top_m], (TAGS, 3))
        rows = sensor.measure(0, range(TAGS), places_m)[["tag", "beacon", "value"]].tolist()
        ranges = [{"tag": f"N{n}", "beacon": beacons[b].name, "range": m} for n, b, m in rows]
        site.send(ranges, after_s=61)
    names = {beacon.pk: beacon.name for beacon in beacons}
    return {names[f["beacon"]]: (f["x_m"], f["y_m"]) for f in BeaconWatch.objects.get().misplaced}


@pytest.mark.parametrize("on_record_m", [(13.7, 10.7), (10, 13)], ids=["moved", "swapped"])
def test_a_wrong_beacon_is_named_alone_until_it_is_corrected(site, on_record_m):
    assert run(site, {"B3": on_record_m}) == {"B3": pytest.approx((13, 10), abs=0.25)}
    page = site.client().get(reverse("beaconhealth-list", args=[site.warehouse.pk])).text
    assert page.count("Its ranges put it near") == 1
    assert "Beacon B3 seems" in str(problems([site.warehouse.pk]))
    beacon = Beacon.objects.get(name="B3")
    beacon.x_m, beacon.y_m = 13, 10
    beacon.save()
    site.send({"tag": "T1", "beacon": "B3", "range": 7})
    assert "Beacon" not in str(problems([site.warehouse.pk]))


def test_a_swap_that_puts_a_beacon_outside_the_hall_is_named(site):
    assert list(run(site, {"B4": (10, 27)})) == ["B4"]


def test_a_noisy_site_with_tags_high_in_racks_names_nobody(site):
    assert run(site, {}, top_m=4, sigma_m=0.15, bias_sigma_m=0.1, gross_rate=0.05) == {}
