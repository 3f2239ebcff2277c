import base64
import io
import math
import re

import numpy as np
import pytest
from PIL import Image

from tests.factories import BEACONS_M, OUTLINE_M
from tests.warehouse.pages.browsing import send
from tracking.commissioning.coverage import coverage
from tracking.filters.fingerprint.grid import Grid
from tracking.models import Survey
from tracking.sites import StoredSite
from warehouse.pages.display import url_of

WEST_HALF = "x,y,beacon,rssi\n" + "".join(
    f"{x},{y},{name.lower()},{-40 - 20 * math.log10(math.dist((x, y, 1), BEACONS_M[name]))}\n"
    for x in range(1, 20, 2)
    for y in range(1, 20, 2)
    for name in ("A001", "A004")
)


def test_an_upload_is_shown_and_waits_to_be_applied(installation, admin, upload):
    page = upload("survey", WEST_HALF + "1,1,stray,-50\n").text
    assert "unknown beacon (first in row 202)" in page
    assert "from distance alone: A002, A003" in page
    assert "45 % of the floor" in page or "46 % of the floor" in page  # all east of about 21.9 m
    assert not len(StoredSite(installation).build().survey)
    send(admin, url_of(Survey.objects.get(), "apply"))
    assert len(StoredSite(installation).build().survey) == 200


@pytest.mark.parametrize(("beacon", "corner"), [("A001", 2), ("A004", 0)])
def test_the_heat_map_is_brightest_at_its_beacon(installation, admin, upload, beacon, corner):
    upload("survey", WEST_HALF)
    chosen = {"beacon": installation.beacons.get(name=beacon).pk}
    png = re.search(r'base64,([^"]+)', admin.get(url_of(Survey.objects.get()), chosen).text)[1]
    grey = np.array(Image.open(io.BytesIO(base64.b64decode(png))).convert("L"))
    assert np.argmax([grey[3, 3], grey[3, -4], grey[-4, 3], grey[-4, -4]]) == corner


def test_one_point_covers_a_circle():
    cover = coverage(np.array([[10.0, 5]]), Grid(0, 0, 0.25, 80, 160), np.array(OUTLINE_M))
    assert cover.thin_share == pytest.approx(1 - math.pi * 9 / 800, abs=0.002)
    assert cover.thinnest_m == pytest.approx((40, 20), abs=0.2)


def test_a_file_for_another_place_is_pointed_out(upload):
    assert "No row holds a level" in upload("survey", "x,y,beacon,rssi\n1,1,Z,-50\n").text
    assert "lie outside" in upload("survey", "x,y,beacon,rssi\n100,1,A001,-50\n").text


def test_an_upload_is_offered_in_the_warehouses_unit(hall, admin):
    hall.units = "us"
    hall.save()
    assert admin.get(f"/w/{hall.pk}/surveys/add/").context["form"]["unit"].value() == "ft"
