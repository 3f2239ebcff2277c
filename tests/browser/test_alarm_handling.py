import re
from datetime import UTC, datetime, timedelta
from urllib.parse import urljoin

from playwright.sync_api import expect

from tests.browser.live_map import LiveMap
from tests.palletwatch.live.sites import Site

ONE_BESIDE_THREE = """
    for n in range(3):
        make_pallet(hall, f"BASE-{n}", "base", at=(5, 3 + 2 * n))
    make_pallet(hall, "ACID", at=(8, 5))
"""


def test_a_group_is_shelved_exempted_and_acknowledged_before_all_is_clear(single_stack, page):
    site = Site(single_stack, ONE_BESIDE_THREE)
    live = LiveMap(page, site)
    map_url = page.url
    expect(live.headline).to_have_text("3 active alarms")
    expect(live.alarms).to_have_text([re.compile("ACID: 3 alarms")])

    live.alarms.get_by_role("link", name="Shelve", exact=True).click()
    page.get_by_label("Reason").fill("Unloading")
    page.get_by_role("button", name="Shelve").click()
    expect(live.headline).to_have_text("3 shelved alarms")
    live.headline.click()
    assert live.stays_quiet()

    page.goto(f"{map_url}exemptions/add/")
    page.locator("[name=rule]").select_option(label="Acid away from base")
    page.get_by_label("For these pallets").fill("ACID")
    page.get_by_label("Expires at").fill(f"{datetime.now(UTC) + timedelta(days=2):%Y-%m-%dT%H:%M}")
    page.get_by_label("Reason").fill("Bunded")
    page.get_by_role("button", name="Approve").click()
    exemption_url = urljoin(page.url, page.locator("tbody a").first.get_attribute("href"))
    page.goto(map_url)
    expect(live.headline).to_have_text("3 exempted alarms")

    page.goto(f"{exemption_url}revoke/")
    page.get_by_label("Reason").fill("The bund leaks")
    page.get_by_role("button", name="Revoke").click()
    page.goto(map_url)
    expect(live.headline).to_have_text("3 active alarms")

    site.run('whereabouts.put_at(hall.pallets.get(code="ACID"), 35, 5, 0)')
    expect(live.headline).to_have_text("3 ended alarms to acknowledge")
    live.alarms.get_by_label("Comment").fill("It was moved")
    live.alarms.get_by_role("button", name="Acknowledge").click()
    expect(live.headline).to_have_text("All clear")
    expect(live.alarms).to_have_count(0)
