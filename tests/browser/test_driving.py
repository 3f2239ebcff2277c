from playwright.sync_api import expect

from tests.palletwatch.live.sites import Site

expect.set_options(timeout=30_000)

FLOOR = """
    hall.vehicles.create(name="Forklift 1")
    make_pallet(hall, "095212340000041016", "acid", at=(25, 10))
    make_pallet(hall, "BASE", "base", at=(5, 13))
    hall.slots.create(name="A-01", x_m=5, y_m=10)
    hall.slots.create(name="B-07", x_m=30, y_m=10)
"""


def test_a_driver_puts_a_pallet_away_by_scanner_through_a_lost_connection(single_stack, page):
    def scan(text):
        page.keyboard.type(f"{text}\n")

    site = Site(single_stack, FLOOR, role="driver")
    page.set_viewport_size({"width": 390, "height": 800})
    page.context.add_cookies(
        [{"name": "sessionid", "value": site.session_key, "url": single_stack.url}]
    )
    page.goto(f"{site.url}drive/")
    page.get_by_role("link", name="Forklift 1").click()
    headline, verdict = page.locator("#headline"), page.locator("#verdict")
    expect(headline).to_have_text("Ready")

    scan("]C100095212340000041017")
    expect(page.locator("#refusal")).to_contain_text("wrong check digit")
    scan("]C100095212340000041016")
    scan("PW-LIFT")
    expect(page.locator("#contents")).to_have_text("Some acid")
    expect(headline).to_have_text("Cannot tell")
    scan("]C0A-01")
    expect(headline).to_have_text("Not here")
    expect(verdict).to_contain_text("BASE")
    expect(verdict).to_contain_text("Go to B-07")
    scan("B-07")
    expect(headline).to_have_text("OK here")

    page.context.set_offline(True)
    expect(headline).to_have_text("No connection")
    page.get_by_role("button", name="Put down").dblclick()
    page.context.set_offline(False)
    expect(page.locator("#load")).to_have_text("Nothing")
    slot = 'print(hall.pallets.get(code="095212340000041016").whereabouts.slot)'
    assert site.run(slot).strip() == "B-07"
    kinds = site.run("print(*(report.kind for report in hall.vehicles.get().reports.all()))")
    assert kinds.split() == ["scan", "lift", "put_down"]
