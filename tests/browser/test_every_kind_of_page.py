"""One of each kind of page, at a desk and on a phone: axe, the console, and sideways scroll."""

import json
import re

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from palletwatch.request_limits import MAX_PAGE_BYTES
from tests.support.fixtures import watched_page
from tests.support.stack import running_stack

DESK, PHONE = {"width": 1280, "height": 800}, {"width": 390, "height": 844}
KINDS = """live-map replay alarm-list alarm-detail pallet-list pallet-detail pallet-edit
    pallet-where material-edit rule-edit pack-list reports report-compliance inventory-import
    layout-editor layout-sheet vehicle-drive connectionhealth-list health api-docs""".split()  # noqa: SIM905

WCAG_21_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]
# Colours do not change with the width, and take most of axe's time.
WIDTH_RULES = ["scrollable-region-focusable", "button-name", "link-name", "label"]

_FURNISH = """
    import json
    from types import SimpleNamespace
    from tests import factories as make
    from tests.palletwatch.furnishing import stock
    from tests.palletwatch.test_pages import addresses
    from django.db import transaction
    with transaction.atomic():
        hall = make.make_warehouse("Hall", units="us", time_zone="America/Chicago")
        urls = dict(addresses(SimpleNamespace(hall=hall, things=stock(hall, 0))))
    print(json.dumps(urls | {"live-map": f"/w/{hall.pk}/", "api-docs": "/api/v1/docs/"}))
"""
_VIOLATIONS = """async (runOnly) => {
    const {violations} = await axe.run({runOnly, resultTypes: ["violations"], preload: false});
    return violations.flatMap(({id, nodes}) => nodes.slice(0, 3).map(
        (node) => `${id}: ${node.html.slice(0, 160)} ${node.any[0]?.message ?? ""}`));
}"""
_OVERHANG_PX = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def faults(page):
    page.evaluate(f"() => {{{AXE_SCRIPT}\n}}")
    found = []
    for size, rules in ((DESK, WCAG_21_AA), (PHONE, WIDTH_RULES)):
        page.set_viewport_size(size)
        seen = page.evaluate(_VIOLATIONS, rules)
        if page.evaluate(_OVERHANG_PX) > 0:
            seen.append("scrolls sideways")
        found += [f"at {size['width']} px, {fault}" for fault in seen]
    return "\n".join(found)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Not the shared server, since the furnishing adds to what all warehouses share."""
    with running_stack("single", tmp_path_factory.mktemp("pages")) as stack:
        urls = json.loads(stack.python(_FURNISH))
        stack.urls = {name: stack.url + url for name, url in urls.items()}
        yield stack


@pytest.fixture(scope="module")
def _tab(browser, site):
    with watched_page(browser) as page:
        page.goto(site.url)
        page.locator("[name=username]").fill(site.username)
        page.locator("[name=password]").fill(site.password)
        page.keyboard.press("Enter")
        page.wait_for_url(site.urls["live-map"])
        yield page


@pytest.fixture
def tab(_tab):
    errors = []

    def note(message):
        # Chromium logs an error page's own status.
        if message.type == "error" and message.location["url"] not in documents:
            errors.append(f"{message.text} {message.location['url']}")

    def note_refusal(response):
        if response.request.is_navigation_request() and not response.ok:
            documents.add(response.url)

    documents = set()
    _tab.set_viewport_size(DESK)
    _tab.on("console", note)
    _tab.on("response", note_refusal)
    yield _tab
    _tab.remove_listener("console", note)
    _tab.remove_listener("response", note_refusal)
    assert not errors


_READY = {
    "live-map": "#alarms article",
    "replay": "#replay:not([data-connection=connecting])",
    "api-docs": ".opblock-tag",
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_is_accessible_and_fits(tab, site, kind):
    assert tab.goto(site.urls[kind]).ok
    tab.locator(_READY.get(kind, "main")).first.wait_for()
    assert not (found := faults(tab)), found


def test_the_checks_can_fail(page):
    page.set_content(f'<input><p style="color: #ddd; white-space: nowrap">{"wide " * 90}')
    found = faults(page)
    assert all(fault in found for fault in ("label:", "color-contrast:", "scrolls sideways"))


def test_a_refused_sign_in(page, site):
    page.goto(site.url)
    page.locator("[name=username]").fill("nobody")
    page.locator("[name=password]").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_text("enter a correct")).to_be_visible()
    assert not (found := faults(page)), found


def test_too_large_a_file_is_explained_on_a_page(tab, site, tmp_path):
    tab.goto(site.urls["inventory-import"])
    sheet = tmp_path / "big.csv"
    sheet.write_bytes(b"x" * MAX_PAGE_BYTES)
    tab.locator("[type=file]").set_input_files(sheet)
    tab.locator("main form:has([type=file]) button").first.click()
    expect(tab.get_by_role("heading", name="That file is too large")).to_be_visible()
    assert not (found := faults(tab)), found


def test_the_keyboard_reaches_the_content_the_menus_and_the_search(tab, site):
    tab.goto(site.urls["health"])
    focused = tab.locator(":focus")

    def press(*keys):
        for key in keys:
            tab.keyboard.press(key)

    press("Tab", "Enter")
    expect(focused).to_have_id("main")

    tab.goto(site.urls["pallet-detail"])
    press(*["Tab"] * 7)
    expect(focused).to_have_text("Stock")
    press("ArrowDown")
    expect(focused).to_have_text("Pallets")
    expect(focused).to_have_attribute("aria-current", "true")
    assert not (found := faults(tab)), found
    tab.set_viewport_size(DESK)
    tab.get_by_role("link", name="Pallets").first.focus()
    press("Escape", *["Shift+Tab"] * 4)
    expect(focused).to_have_attribute("type", "search")
    tab.keyboard.type("shared\n")
    expect(tab.locator("main")).to_contain_text("shared0")
    assert not (found := faults(tab)), found


@pytest.mark.parametrize("width", [1920, 3840])
def test_a_wall_display_shows_everything_large_without_scrolling(tab, site, width):
    tab.set_viewport_size({"width": width, "height": width * 9 // 16})
    tab.goto(site.urls["live-map"])
    expect(tab.locator("#headline")).to_have_text(re.compile("active alarm"))
    assert tab.evaluate("document.documentElement.scrollHeight <= innerHeight")
    assert tab.evaluate(_OVERHANG_PX) == 0
    assert tab.locator("#headline").bounding_box()["height"] > width / 40
    assert tab.locator("#plan").bounding_box()["width"] > width * 0.7
