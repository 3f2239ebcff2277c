"""From an empty database to a tracked tag. Only the radio is simulated."""

import math
import random

import pytest
import shapely

from tests.browser.live_map import ACID, LiveMap
from tests.palletwatch.editor.drawing_board import DrawingBoard, plan_file
from tests.support.processes import eventually
from tests.support.stack import running_stack

WIDTH_M, DEPTH_M, TAG_HEIGHT_M = 24, 16, 1
RACK_HEIGHT_M = 2 * 1.6
TRACK_M = [(19, 4), (19, 7)]

# The white floor's left, right and bottom edges, in the canvas's pixels.
_FLOOR = """() => {
    const canvas = document.querySelector("canvas.floor-plan"), {width, height} = canvas;
    const {data} = canvas.getContext("2d").getImageData(0, 0, width, height);
    const isFloor = (x, y) => data[4 * (y * width + x)] === 255;
    const across = [...Array(width).keys()].filter((x) => isFloor(x, height >> 1));
    const down = [...Array(height).keys()].filter((y) => isFloor(width >> 1, y));
    return across.length ? [across[0], across.at(-1), down.at(-1)] : null;
}"""


@pytest.fixture
def empty_stack(tmp_path):
    with running_stack("single", tmp_path) as stack:
        yield stack
        print(stack.logs())  # shown if the test failed


def ranges_at(place_m, beacons, racks, noise):
    """To the beacons that no rack hides."""
    for beacon in beacons:
        at_m = beacon["x_m"], beacon["y_m"], beacon["z_m"]
        rack_top = (RACK_HEIGHT_M - TAG_HEIGHT_M) / (at_m[2] - TAG_HEIGHT_M)
        sight = shapely.LineString([place_m, at_m[:2]])
        low = shapely.LineString([place_m, sight.interpolate(rack_top, normalized=True)])
        if not low.intersects(racks):
            range_m = noise.gauss(math.dist(at_m, (*place_m, TAG_HEIGHT_M)), 0.05)
            yield {"tag": "T1", "beacon": beacon["name"], "range": range_m}


def test_a_plan_becomes_a_layout_in_which_a_tag_is_tracked(empty_stack, page):
    stack, api, board = empty_stack, empty_stack.api, DrawingBoard(page)
    assert api.get("warehouses/").json()["results"] == []
    page.goto(stack.url)
    page.locator("[name=username]").fill(stack.username)
    page.locator("[name=password]").fill(stack.password)
    board.keys("Enter")
    page.get_by_role("link", name="Add a warehouse").click()
    page.locator("[name=name]").fill("North")
    page.locator("[name=units]").select_option("metric")
    page.get_by_text("More settings").click()
    page.locator("[name=ceiling_m]").fill("7")
    page.locator("[name=outline_m]").fill("10 x 10")
    page.locator("[name=name]").press("Enter")
    board.press("Floor")
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Layout editor").click()
    board.saved()

    board.upload(plan_file())
    board.scale_by_the_front_wall(WIDTH_M)
    board.press("Outline")
    left, top, right, bottom = board.building_px()
    for corner in [(left, bottom), (right, top)]:
        page.mouse.click(*corner)
    board.press("Finish")
    board.press("Rack rows")
    board.drag((3, 4), (13, 11))
    board.fill({"Levels": 2})
    board.press("Add racks")
    page.get_by_role("tab", name="Planner").click()
    board.press("Propose a layout")
    page.get_by_role("button", name="Accept").click(timeout=180_000)
    proposed = board.draft()["installations"][0]["beacons"]
    assert api.get("beacons/").json()["results"] == []
    board.publish()

    [hall] = api.get("warehouses/").json()["results"]
    assert hall["outline_m"] == [[0, 0], [WIDTH_M, 0], [WIDTH_M, DEPTH_M], [0, DEPTH_M]]
    assert len(api.get("slots/").json()["results"]) == 2 * 8 * 2
    racks = shapely.union(shapely.box(3, 4, 12.6, 5.3), shapely.box(3, 8.3, 12.6, 9.6))
    connection = stack.python("""
        from tests.factories import *
        hall = Warehouse.objects.get()
        bind_tag(make_pallet(hall, "ACID-1", "acid"), "T1")
        print(make_connection(hall.installations.get()).pk)
    """)
    page.context.clear_cookies()
    live, noise = LiveMap(page, stack), random.Random(1)

    def is_drawn_at(place_m):
        readings = list(ranges_at(place_m, proposed, racks, noise))
        api.post(f"connections/{connection}/ingest/", json=readings).raise_for_status()
        acid, floor = live.patch(ACID), page.evaluate(_FLOOR)
        if not (acid and floor):
            return False
        left, right, bottom = floor
        m_per_px = WIDTH_M / (right - left)
        drawn_m = (acid["x"] - left) * m_per_px, (bottom - acid["y"]) * m_per_px
        return math.dist(drawn_m, place_m) < 0.3

    for place_m in TRACK_M:
        eventually(lambda place_m=place_m: is_drawn_at(place_m))
    assert {"A", "B"} <= set(live.labels())
    # The pallet had no known place, and that alarm ends only while its tag is heard.
    ended = "1 ended alarm to acknowledge"
    eventually(lambda: is_drawn_at(TRACK_M[-1]) and live.headline.inner_text() == ended)
    assert not board.errors
