"""A pipeline that is behind or dead is seen everywhere, and books nothing on half the facts."""

import time
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db.models import F
from django.urls import reverse

from compliance.judge import judge
from compliance.models import JudgeState
from hardware import inbox
from hardware.drain import drain
from hardware.outlet import Chunk
from palletwatch.pipeline import STAGES
from tests import factories as make
from tests.palletwatch.furnishing import stock
from tests.palletwatch.test_pages import addresses
from tests.tracking.handling.yard import Yard
from tests.warehouse.pages.browsing import signed_in

pytestmark = pytest.mark.django_db

OTHER_PAGES = ["/", "/tokens/", "/password/", "/admin/", "/admin/warehouse/pallet/"]


@pytest.mark.slow
def test_every_page_says_that_the_pipeline_is_dead():
    hall = make.make_warehouse()
    site = SimpleNamespace(hall=hall, things=stock(hall, 0))
    client, seen = signed_in(make.make_user("root", is_superuser=True)), 0
    JudgeState.objects.update(judged_at=F("judged_at") - timedelta(minutes=1))
    for url in [*dict(addresses(site)).values(), *OTHER_PAGES, reverse("api-docs")]:
        page = client.get(url, follow=True)
        if not page.streaming and b"<html" in page.content:
            assert "incomplete.</strong> The rules were last checked" in page.text, url
            seen += 1
    assert seen > 100
    assert client.get("/healthz").status_code == 503


def test_late_tracking_comes_before_lesser_problems_and_fails_healthz():
    hall = make.make_warehouse()
    installation, client = make.make_installation(hall), signed_in(make.make_user("v", hall))
    make.make_connection(installation, "Demo", driver="dwm1001", transport="replay")
    inbox.receive(make.make_connection(installation), [Chunk(time.time() - 60, b"[]")])
    judge(hall.pk)
    for url in (reverse("pallet-list", args=[hall.pk]), reverse("material-list")):
        assert "incomplete.</strong> Tracking in Ceiling is" in client.get(url).text
    assert client.get("/healthz").status_code == 503
    drain(installation.pk)
    judge(hall.pk)
    assert "health-banner" not in client.get(reverse("material-list")).text
    assert client.get("/healthz").status_code == 200


def test_a_put_down_waits_for_a_position_that_is_still_in_the_inbox():
    yard = Yard()
    link = make.make_connection(make.make_installation(yard.hall))
    yard.say(100, "lift", "A", at=0)
    yard.say(130, "put_down")
    yard.truck.reports.update(received_at=F("received_at") - timedelta(seconds=60))
    inbox.receive(link, [Chunk(time.time() - 60, b"[]")])
    STAGES["handle"].run(yard.truck.pk)
    assert yard.book() == [("retrieval", "A", "S0")]
    yard.stand(130, 5)
    drain(link.installation_id)
    STAGES["handle"].run(yard.truck.pk)
    assert (yard.place("A"), yard.doubts()) == ("S5", [])
