import pytest
from django.db import OperationalError
from django.urls import reverse

from compliance.judge import judge
from palletwatch import health
from tests import factories as make
from tests.warehouse.pages.browsing import signed_in

pytestmark = pytest.mark.django_db


def test_healthz_and_the_banner_follow_the_judge(client):
    hall = make.make_warehouse("Secret hall")
    viewer, url = signed_in(make.make_user("v", hall)), reverse("pallet-list", args=[hall.pk])
    response = client.get("/healthz")
    assert (response.status_code, response.json()) == (503, {"status": "stalled"})
    assert "have not been checked yet" in viewer.get(url).text
    judge(hall.pk)
    assert client.get("/healthz").status_code == 200
    assert "health-banner" not in viewer.get(url).text


def test_healthz_without_a_database(client, monkeypatch):
    def fail(_):
        raise OperationalError

    monkeypatch.setattr(health, "problems", fail)
    assert client.get("/healthz").status_code == 503


def test_home_returns_to_the_warehouse_last_used():
    client = signed_in(make.make_user("root", is_superuser=True))
    assert "Add a warehouse" in client.get("/").text
    first, second = make.make_warehouse("A"), make.make_warehouse("B")
    assert client.get("/").url == f"/w/{first.pk}/"
    client.get(reverse("pallet-list", args=[second.pk]))
    assert client.get("/").url == f"/w/{second.pk}/"
