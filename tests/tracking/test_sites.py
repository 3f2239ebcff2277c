import json
import math

import pytest
from django.core.exceptions import ValidationError

from tests import factories
from tracking.models import Beacon, Calibration, Survey
from tracking.sites import StoredSite
from warehouse.models import AuditEntry, Rack, Wall


@pytest.fixture
def installation(db):
    return factories.make_installation(factories.make_warehouse(), start_x_m=2, start_y_m=3)


def test_filters_are_told_all_that_is_stored(installation):
    hall, own = installation.warehouse, {"installation": installation}
    Beacon.objects.create(name="B", x_m=1, y_m=1, z_m=3, period_s=0.5, technology="BLE", **own)
    Wall.objects.create(warehouse=hall, x1_m=5, y1_m=0, x2_m=5, y2_m=9)
    Rack.objects.create(warehouse=hall, name="R", x_m=10, y_m=2, bays=5, levels=2)
    Survey.objects.create(name="S", samples=[[1, 2, "b", -60], [1, 2, "gone", -70]], **own)
    Survey.objects.create(name="Old", samples=[[9, 9, "B", -90]], applied=False, **own)
    installation.filter = "ultrasound"
    Calibration.objects.create(name="C", model="SL", samples=[[2, None, 2.1]], **own)
    site = StoredSite(installation).build()
    assert (site.start_m, site.periods_s[4], site.technologies[4]) == ((2, 3, 1), 0.5, "ble")
    assert site.walls_m.tolist() == [[5, 0, 5, 9]]
    assert site.obstacles_m[:2].tolist() == [[5, 0, 5, 9, 8], [10, 2, 16, 2, 3.2]]
    assert site.survey.tolist() == [(1, 2, 4, -60)]
    assert site.calibration.tolist() == [pytest.approx((2, math.nan, 2.1), nan_ok=True)]


def test_the_digest_follows_what_is_applied_and_the_trail_holds_no_samples(installation):
    before = StoredSite(installation).digest
    survey = Survey.objects.create(installation=installation, name="S", samples=[[1, 2, "A", -6]])
    assert StoredSite(installation).digest != before
    recorded = json.loads(AuditEntry.objects.first().after)
    assert recorded.keys() == {"installation", "name", "applied", "count", "digest"}
    survey.applied = False
    survey.save()
    assert StoredSite(installation).digest == before


def test_half_a_start_is_refused(installation):
    installation.start_y_m = None
    with pytest.raises(ValidationError, match="both x and y"):
        installation.save()
