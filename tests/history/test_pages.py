import io

import pytest
from django.urls import reverse
from pypdf import PdfReader

from compliance import services
from compliance.judge import judge
from compliance.models import Rule
from tests import factories as make
from tests.warehouse.pages.browsing import signed_in

pytestmark = pytest.mark.django_db


def test_an_incident_reads_as_it_did_after_everything_has_changed():
    hall = make.make_warehouse()
    user = make.make_user("olga", hall, "officer")
    acid = make.make_pallet(hall, "ACID<b>", "acid", at=(5, 5))
    make.make_pallet(hall, "BASE", "base", at=(9, 5))
    zone = hall.zones.create(name="Old bay", outline_m=[[0, 0], [20, 0], [20, 10], [0, 10]])
    judge(hall.pk)
    alarm = hall.alarms.get(kind="separation")
    services.acknowledge(alarm, user, "Fetching the forklift")
    for thing in (acid, zone, Rule.objects.get(pk=alarm.rule_id)):
        thing.delete()
    judge(hall.pk)

    url = reverse("report-incident", args=[hall.pk])
    pdf = signed_in(user).get(url, {"alarm": alarm.pk, "format": "pdf"}).content
    text = " ".join(" ".join(p.extract_text() for p in PdfReader(io.BytesIO(pdf)).pages).split())
    for words in ("ACID<b>", "Some acid, 220 gal (acid)", "Old bay", "Fetching the forklift"):
        assert words in text
    assert f"as it then read Name {alarm.rule_name}" in text
    assert "It has since been deleted" in text
    stranger = make.make_user("sam", other := make.make_warehouse("Other"))
    page = signed_in(stranger).get(reverse("report-incident", args=[other.pk]), {"alarm": alarm.pk})
    assert "has no alarm" in page.text


@pytest.mark.parametrize("query", ["at=nan", "at=1e99", "at=", "local=noon", "alarm=7", "alarm=x"])
def test_a_bad_moment_is_refused_in_words(query):
    hall = make.make_warehouse()
    client = signed_in(make.make_user("vic", hall))
    response = client.get(f"{reverse('replay-moment', args=[hall.pk])}?{query}")
    assert (response.status_code, list(response.json())) == (400, ["error"])


@pytest.mark.parametrize(
    ("local", "word"), [("0001-01-01T00:00", "begins"), ("9999-12-31", "ends")]
)
def test_a_time_outside_the_record_gives_its_edge(local, word):
    hall = make.make_warehouse(time_zone="America/Chicago")
    client = signed_in(make.make_user("vic", hall))
    moment = client.get(reverse("replay-moment", args=[hall.pk]), {"local": local}).json()
    assert (moment["note"], moment["pallets"]) == (f"The record {word} here.", [])
