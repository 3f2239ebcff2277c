import pytest

from compliance.judge import judge
from tests.factories import make_pallet, make_user, make_warehouse
from tests.warehouse.pages.browsing import send, signed_in
from warehouse.models import AuditHead
from warehouse.pages.display import url_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def hall():
    hall = make_warehouse()
    make_pallet(hall, "SÄURE", "acid", at=(5, 5))
    make_pallet(hall, "LYE", "base", at=(8, 5))
    judge(hall.pk)
    return hall


@pytest.fixture
def officer(hall):
    return signed_in(make_user("olga", hall, "officer"))


@pytest.mark.parametrize(("onward", "followed"), [("/tokens/", True), ("//a.invalid/", False)])
def test_acknowledging_leads_on_within_the_site_only(hall, officer, onward, followed):
    alarm = hall.alarms.get()
    response = officer.post(url_of(alarm, "acknowledge"), {"comment": "On it", "next": onward})
    assert response.url == (onward if followed else url_of(alarm))
    assert hall.alarms.get().comment == "On it"


def test_acknowledging_needs_a_comment(hall, officer):
    assert "required" in officer.post(url_of(hall.alarms.get(), "acknowledge")).text
    assert hall.alarms.get().state == "open"


def test_a_pallet_lists_its_own_alarms(hall, officer):
    alarm_url = url_of(hall.alarms.get())
    assert alarm_url in officer.get(url_of(hall.pallets.get(code="SÄURE"))).text
    assert alarm_url not in officer.get(url_of(make_pallet(hall, "LY"))).text


def test_a_rule_is_added_by_kind_and_a_bad_setting_is_named(hall, officer):
    url = f"/w/{hall.pk}/rules/add/?kind=quantity"
    values = {"name": "Little lye", "setting_hazard": "base"}
    refused = send(officer, url, setting_limit="-1", **values)
    assert list(refused.context["form"].errors) == ["setting_limit"]
    asked = send(officer, url, setting_limit="100", **values)
    send(officer, url, setting_limit="100", confirmed=asked.context["digest"], **values)
    judge(hall.pk)
    assert hall.alarms.filter(rule_name="Little lye").exists()


def test_the_pack_is_restored(hall, officer):
    hall.rules.first().delete()
    officer.post(f"/w/{hall.pk}/rules/restore/")
    assert hall.rules.count() == 3


def test_verifying_tells_a_whole_trail_from_a_cut_one(hall, officer):
    url = f"/w/{hall.pk}/audit/verify/"
    assert "The trail is whole" in officer.post(url, follow=True).text
    AuditHead.objects.update(sequence=10_000)
    assert "The trail is not whole" in officer.post(url, follow=True).text
