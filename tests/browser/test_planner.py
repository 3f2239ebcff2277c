"""The editor's planner tab."""

from playwright.sync_api import expect

from tests.palletwatch.live.sites import Site
from tests.support.processes import eventually

expect.set_options(timeout=30_000)

COMPILING_MS = 180_000
MARGIN_PX = 28  # around the whole floor
SETUP = """
    from warehouse.models import Rack
    first = make_installation(hall).beacons.get(name="A001")
    first.fixed = True
    first.save()
    Rack.objects.create(warehouse=hall, name="R", x_m=14, y_m=6, heading_deg=30, bays=8, levels=3)
"""
COLOUR_AT = """([x, y]) => [...document.querySelector("canvas.floor-plan").getContext("2d")
    .getImageData(x, y, 1, 1).data]"""


def test_the_map_follows_a_drag_and_a_proposal_mends_the_blind_spots(page, single_stack):
    site = Site(single_stack, SETUP, "administrator", units="metric")
    cookie = {"name": "sessionid", "value": site.session_key, "url": single_stack.url}
    page.context.add_cookies([cookie])
    page.goto(f"{site.url}layout/")
    page.get_by_role("tab", name="Planner").click()
    share, blind = page.locator("#planner-share"), page.locator("#planner-blind")
    expect(share).to_have_text("0.0 % of the floor is within 0.3 m.", timeout=COMPILING_MS)
    page.get_by_label("Hardware", exact=True).select_option("dwm1001")
    expect(share).not_to_contain_text("0.0 %")

    box = page.locator("#plan").bounding_box()
    scale = (box["width"] - 2 * MARGIN_PX) / 40

    def on_canvas(x_m, y_m):
        return box["width"] / 2 + (x_m - 20) * scale, box["height"] / 2 - (y_m - 10) * scale

    def point_at(*place_m):
        x, y = on_canvas(*place_m)
        page.mouse.move(box["x"] + x, box["y"] + y, steps=4)

    def is_blue(*place_m):
        red, _, blue, _ = page.evaluate(COLOUR_AT, on_canvas(*place_m))
        return blue > red

    before = share.inner_text()
    assert not is_blue(4.3, 10.3)
    point_at(40, 20)
    page.mouse.down()
    point_at(12, 17)
    eventually(lambda: is_blue(4.3, 10.3))  # with the button still down
    expect(share).not_to_have_text(before)
    page.mouse.up()

    propose = page.get_by_role("button", name="Propose a layout")
    propose.click()
    page.locator("#planner-job").get_by_role("button", name="Cancel").click()
    expect(propose).to_be_enabled()
    expect(page.locator("#planner-proposal")).to_be_hidden()

    expect(blind).to_contain_text("cannot be placed")
    propose.click()
    expect(page.locator("#planner-proposed")).to_contain_text("1 fixed", timeout=COMPILING_MS)
    page.get_by_role("button", name="Accept").click()
    expect(page.locator("#planner-proposal")).to_be_hidden()
    eventually(lambda: float(share.inner_text().split()[0]) >= 95)

    def saved():
        layout = page.request.get(f"{site.url}layout/draft/").json()["layout"]
        return layout["installations"][0]["beacons"]

    eventually(lambda: len(saved()) > 4)
    assert [(b["name"], b["x_m"], b["y_m"]) for b in saved() if b["fixed"]] == [("A001", 0, 0)]
