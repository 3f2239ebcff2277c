import json
import math
import time

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from hardware import inbox
from hardware.drain import drain
from hardware.serial_line import Chunk
from tests import factories as make
from tests.warehouse.pages.browsing import send
from tracking.contract import READING, Kind
from tracking.models import Calibration
from tracking.sites import StoredSite
from warehouse.models import AuditEntry, Whereabouts
from warehouse.pages.display import url_of

LONG = "true,measured\n" + "".join(f"{d},{0.5 + 1.05 * d}\n" for d in range(1, 41))


def hear(connection, at_s, tag="T", place_m=(8, 5, 1)):
    items = [
        {"tag": tag, "beacon": name, "range": 0.5 + 1.05 * math.dist(beacon_m, place_m)}
        for name, beacon_m in make.BEACONS_M.items()
    ]
    inbox.receive(connection, [Chunk(received_s=at_s, data=json.dumps(items).encode())])


def test_applying_and_withdrawing_move_the_pallet_at_once(hall, installation, admin, upload):
    make.bind_tag(make.make_pallet(hall, "P"), "T")
    connection, moments = (
        make.make_connection(installation),
        iter(time.time() - np.arange(30, 0, -1)),
    )

    def miss_m():
        for _ in range(10):
            hear(connection, float(next(moments)))
        drain(installation.pk)
        return math.dist(Whereabouts.objects.values_list("x_m", "y_m").get(), (8, 5))

    upload("calibration", LONG)
    calibration = Calibration.objects.get()
    assert miss_m() > 0.4
    send(admin, url_of(calibration, "apply"), reason="Taped")
    entry = AuditEntry.objects.first()
    assert (entry.actor, entry.reason, json.loads(entry.after)["bias_m"]) == ("kim", "Taped", 0.5)
    assert miss_m() < 0.05
    send(admin, url_of(calibration, "withdraw"))
    assert miss_m() > 0.4


def test_one_is_applied_at_a_time(admin, upload):
    upload("calibration", LONG)
    upload("calibration", LONG)
    second, first = Calibration.objects.all()
    for each in (first, second):
        send(admin, url_of(each, "apply"))
    assert list(Calibration.objects.filter(applied=True)) == [second]
    first.applied = True
    with pytest.raises(ValidationError, match="applied already"):
        first.save()


@pytest.mark.parametrize(
    ("model", "later_filter", "range_m", "given"),
    [("SL", "ultrasound", 11, 40), ("line", "ultrasound", 10, 0), ("SL", "range", 10, 0)],
)
def test_a_range_is_corrected_once(
    installation, admin, upload, model, later_filter, range_m, given
):
    installation.filter = "ultrasound"
    installation.save()
    upload("calibration", LONG)
    send(admin, url_of(Calibration.objects.get(), "apply"), model=model)
    installation.refresh_from_db()
    assert installation.settings["model"] == ("SL" if model == "SL" else "AL")
    installation.filter = later_filter
    site, readings = StoredSite(installation), np.zeros(2, READING)
    readings["kind"], readings["value"] = [Kind.RANGE, Kind.RSSI], [11, -60]
    assert site.corrected(readings)["value"] == pytest.approx([range_m, -60])
    assert len(site.build().calibration) == given


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("True distance (ft);Measured (mm);Angle (°)\n10;3100;30\n", "m"),
        ("distance,range (m),angle\n120,3.1,30\n", "in"),
    ],
)
def test_headings_and_units(upload, text, unit):
    upload("calibration", text, unit)
    assert Calibration.objects.get().samples == [pytest.approx([3.048, 30, 3.1])]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("true,measured\n2,far\n", "mine.csv, row 2"),
        ("true (kg),measured\n2,2\n", "unit of length"),
        ("true,measured\n0,2\n", "more than 0"),
        ("true,measured\n", "not 0"),
    ],
)
def test_a_bad_file_is_explained(upload, text, cause):
    assert cause in upload("calibration", text).text
    assert not Calibration.objects.exists()


def test_feet_against_metres_are_not_applied(admin, upload):
    upload("calibration", "true,measured\n10,3.05\n20,6.1\n30,9.14\n")
    assert "Check the units" in send(admin, url_of(Calibration.objects.get(), "apply")).text
    assert not Calibration.objects.get().applied


def test_collecting_takes_one_tags_ranges_from_that_time(hall, installation, admin):
    tag, connection = (
        make.bind_tag(make.make_pallet(hall, "P"), "T"),
        make.make_connection(installation),
    )
    start_s = time.time() - 60
    hear(connection, start_s - 1, place_m=(1, 1, 1))
    hear(connection, start_s + 1, "t")
    hear(connection, start_s + 2, "Other", (1, 1, 1))
    hear(connection, start_s + 11, place_m=(1, 1, 1))
    url = reverse("calibration-collect", args=[hall.pk])
    point = {"name": "Tape", "tag": tag.pk, "x_m": 8, "y_m": 5, "z_m": 1, "started_s": start_s}
    assert "No ranges came" in send(admin, url, **point | {"started_s": start_s + 20}).text
    assert "outside the warehouse" in send(admin, url, **point | {"x_m": 41}).text
    send(admin, url, **point)
    made = Calibration.objects.get()
    assert (made.count, made.bias_m, made.scale) == pytest.approx((4, 0.5, 1.05))
    assert made.samples[0][:2] == pytest.approx([10.677, 62.076], abs=1e-3)
    mistaken = send(admin, url, **point | {"x_m": 30}).url
    assert Calibration.objects.get().count == 8
    for _ in range(2):  # a second click takes nothing more
        admin.post(mistaken, {"discard": ""})
        assert Calibration.objects.get().samples == made.samples
    send(admin, url_of(made, "apply"))
    assert "Withdraw it first" in send(admin, url, **point).text


@pytest.mark.parametrize(("filter_name", "best"), [("ultrasound", "AL"), ("range", "line")])
def test_only_a_model_that_can_be_applied_is_recommended(installation, upload, filter_name, best):
    installation.filter = filter_name
    installation.save()
    rows = [f"{d},{d + 0.002 * t},{t}\n" for d in range(2, 9) for t in range(0, 70, 10)]
    page = upload("calibration", "true,measured,angle\n" + "".join(rows))
    assert page.context["best"] == best
    assert "Range error by angle" in page.text
