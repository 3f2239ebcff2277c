"""Scanning and surveying, on a phone."""

import json

import pytest
from playwright.sync_api import expect

from tests.palletwatch.live.sites import Site

SETUP = """
    make_connection(make_installation(hall))
    make_pallet(hall, "106141411234567897")
    Tag.objects.create(warehouse=hall, name="T1")
"""


@pytest.fixture(scope="module")
def site(single_stack):
    return Site(single_stack, SETUP, "administrator")


@pytest.fixture
def phone(page, site):
    page.set_viewport_size({"width": 360, "height": 700})
    page.context.add_cookies(
        [{"name": "sessionid", "value": site.session_key, "url": site.stack.url}]
    )
    return page


def test_a_scanner_binds_with_no_touch(phone, site):
    phone.goto(f"{site.url}scan/")
    phone.keyboard.type("]C100106141411234567897\n")
    expect(phone.get_by_text("Now scan the tag")).to_be_visible(timeout=30_000)
    phone.wait_for_load_state()
    phone.get_by_role("heading").click()  # the focus strays
    phone.keyboard.type("t1")
    phone.keyboard.press("Tab")
    expect(phone.get_by_text("T1 is now on pallet 106141411234567897")).to_be_visible(
        timeout=30_000
    )
    assert phone.evaluate("document.documentElement.scrollWidth") == 360


def test_a_click_on_the_plan_collects_there(phone, site):
    connection = site.stack.api.get("connections/", params={"warehouse": site.id}).json()[
        "results"
    ][0]
    phone.goto(f"{site.url}surveys/collect/")
    phone.get_by_label("Name").fill("Walk")
    phone.get_by_label("Tag", exact=True).select_option(label="T1")
    phone.get_by_label("Seconds").fill("4")
    outline = phone.locator("#collect svg polyline").last
    outline.scroll_into_view_if_needed()
    box = outline.evaluate("line => line.getBoundingClientRect().toJSON()")
    phone.mouse.click(box["x"] + box["width"] / 4, box["y"] + box["height"] / 4)
    phone.get_by_role("button", name="Collect").click()
    expect(phone.get_by_text("Keep the tag still")).to_be_visible(timeout=30_000)
    level = {"tag": "T1", "beacon": "A004", "rssi": -61}
    site.stack.api.post(f"connections/{connection['id']}/ingest/", json=level).raise_for_status()
    expect(phone.get_by_text("Kept 1 signal level")).to_be_visible(timeout=30_000)
    [[x_m, y_m, *heard]] = json.loads(
        site.run("import json; print(json.dumps(hall.installations.get().surveys.get().samples))")
    )
    assert ((x_m, y_m), heard) == (pytest.approx((10, 15), abs=0.3), ["A004", -61])
