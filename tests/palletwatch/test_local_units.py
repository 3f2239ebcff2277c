"""A warehouse in US units and its own time zone shows no other, and no form asks for JSON."""

import html
import re
from types import SimpleNamespace

import pytest
from django import forms
from django.urls import reverse

from tests import factories as make
from tests.palletwatch.furnishing import stock
from tests.palletwatch.test_pages import addresses
from tests.warehouse.pages.browsing import send, signed_in
from warehouse.models import AuditEntry

pytestmark = pytest.mark.django_db

FOREIGN = re.compile(
    r"[\d)] ?(?:m|cm|mm|m²|m/s|L|kg|°C)(?![\w/])(?! \(\d)|[(,] ?(?:m|m/s|L|kg|°C)\)"
    r"|\b(?:met(?:re|er)|lit(?:re|er)|kilogram)s?\b|\bUTC\b|\+00:00|\d:\d\d(?:\.\d+)?Z"
)
# A quantity as it was declared, a warehouse that has no units yet, and a device's own clock.
MEANT = r"\b1 L\b|In feet or metres|Such as UTC"


@pytest.fixture
def site():
    hall = make.make_warehouse(units="us", time_zone="America/Chicago")
    things = stock(hall, 0)
    client = signed_in(make.make_user("root", is_superuser=True))
    return SimpleNamespace(hall=hall, things=things, client=client)


def words(page):
    """Without the choices of a list, among which other units and zones belong."""
    page = re.sub(r"<(script|select)\b.*?</\1>", " ", page, flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def test_no_page_shows_other_units_or_times_or_asks_for_json(site):
    urls = [url for _, url in addresses(site)]
    entries = {entry.object_type: entry.pk for entry in AuditEntry.objects.all()}
    urls += [reverse("auditentry-detail", args=[site.hall.pk, pk]) for pk in entries.values()]
    leaks, read = [], 0
    for url in urls:
        answer = site.client.get(url)
        if answer.status_code != 200 or "html" not in answer["Content-Type"]:
            continue
        read += 1
        if url.endswith("/add/"):  # each plugin has a form of its own
            urls += [url + kind for kind in re.findall(r'href="(\?kind=[^"]+)"', answer.text)]
        text = re.sub(MEANT, "", words(answer.text))
        for found in FOREIGN.finditer(text):
            leaks.append(f"{url}: {text[max(0, found.start() - 50) : found.end() + 20]}")
        form = answer.context and answer.context.get("form")
        for name, field in getattr(form, "fields", {}).items():
            if isinstance(field, forms.JSONField):
                leaks.append(f"{url}: {name} asks for JSON")
    assert read > 150
    assert not leaks, "\n".join(leaks)


def test_a_temperature_is_typed_and_shown_in_fahrenheit(site):
    installation = site.things["installation"]
    url = reverse("installation-edit", args=[site.hall.pk, installation.pk]) + "?kind=doppler"
    assert "Enter -40 to 140 °F." in send(site.client, url, setting_temperature_c="300").text
    done = send(site.client, url, setting_temperature_c="50")
    installation.refresh_from_db()
    assert installation.settings["temperature_c"] == 10
    assert "Air temperature (°F) 50" in words(site.client.get(done.url).text)
