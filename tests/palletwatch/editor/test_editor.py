"""The layout editor, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.palletwatch.editor.drawing_board import named_file, plan_file

MARKUP = "<img src=x onerror=alert(1)>"


def values(items, *names):
    return [tuple(item[name] for name in names) for item in items]


def beacons(board):
    return values(board.draft()["installations"][0]["beacons"], "x_m", "y_m")


def add_cabinet(board, x):
    board.press("Cabinet")
    board.type_points((x, 1), (x + 1, 2))
    board.press("Finish")


def cabinets(board):
    return [zone["outline_m"][0][0] for zone in board.draft()["zones"]]


def test_two_points_give_a_plan_its_scale_and_origin(board, page, tmp_path):
    board.upload(plan_file("pdf"))
    board.scale_by_the_front_wall("100 ft")
    board.saved()
    page.reload()
    board.saved()
    left, top, right, bottom = board.building_px()
    assert board.under(left, bottom) == pytest.approx((0, 0), abs=0.15)
    assert board.under(right, top) == pytest.approx((30.48, 20.32), abs=0.2)

    board.press("Set scale and origin")
    page.mouse.click(left, bottom)
    page.mouse.click(right, bottom)
    board.fill({"Real distance from 1 to 2": 15, "Point 1 is at x": 20, "Point 1 is at y": 5})
    board.field("Turn the plan").select_option(label="2 is above 1")
    board.press("Set the scale")
    left, top, right, bottom = board.building_px()
    assert board.under(right, bottom) == pytest.approx((20, 5), abs=0.15)
    assert board.under(left, top) == pytest.approx((10, 20), abs=0.15)

    before = board.draft()
    board.upload(named_file(f"{MARKUP}.png", b"<svg onload='alert(1)'/>"))
    expect(board.notice.locator(".alert-danger")).to_contain_text("PNG, JPEG or PDF")
    (huge := tmp_path / f"{MARKUP}.png").write_bytes(bytes(25_000_001))
    board.upload(huge)
    expect(board.notice).to_contain_text(f"{MARKUP}.png is larger than the limit of 25 MB.")
    assert board.draft() == before
    board.forgive("status of 400")


def test_the_mouse_draws_moves_and_deletes_with_snapping(board):
    board.press("Outline")
    board.click((0.1, 0.1), (30.1, -0.1), (30, 10), (20, 10), (19.9, 20.1), (0, 20), (0, 0))
    board.drag((20, 20), (22.1, 21.9))
    board.press("Wall")
    board.drag((10, 0), (10, 8))
    board.fill({"End y": 8.13})
    board.press("Partition")
    board.drag((10.1, 8), (15, 8))
    board.fill({"Height": "10 ft"})
    for tool, x in [("Zone", 1), ("Control area", 6), ("Cabinet", 11)]:
        board.press(tool)
        board.drag((x, 12), (x + 4, 16))
    board.drag((13, 14), (15.1, 15.1))
    board.press("Select")
    board.drag((10, 4), (8, 4))
    draft = board.draft()
    assert draft["outline_m"] == [[0, 0], [30, 0], [30, 10], [20, 10], [22, 22], [0, 20]]
    assert values(draft["walls"], "x1_m", "y1_m", "x2_m", "y2_m", "height_m") == [
        (8, 0, 8, 8.13, None),
        (10, 8.13, 15, 8, 3.048),
    ]
    assert values(draft["zones"], "kind") == [("storage",), ("control_area",), ("cabinet",)]
    assert draft["zones"][2]["outline_m"] == [[13, 13], [17, 13], [17, 17], [13, 17]]

    for point in [(8, 4), (13, 8.05), (3, 14), (8, 14), (15, 15), (25, 0)]:
        board.click(point)
        board.press("Delete")
    emptied = board.draft()
    assert emptied["walls"] == emptied["zones"] == emptied["outline_m"] == []
    board.keys(*["Control+z"] * 6)
    assert board.draft() == draft


def test_the_keyboard_alone_draws_nudges_and_undoes(board):
    board.keys("z", "Space", "Shift+ArrowRight", "Shift+ArrowUp", "Space", "Enter")
    assert board.draft()["zones"][0]["outline_m"] == [[20, 15], [25, 15], [25, 20], [20, 20]]
    board.keys("ArrowLeft", "n", "ArrowDown", "Control+d", "Escape", ",", "Delete")
    board.keys("Control+z", "Control+Shift+z")
    [zone] = board.draft()["zones"]
    assert zone["outline_m"] == [[19.5, 14.5], [24.5, 15], [24.5, 20], [19.5, 20]]
    board.keys("?")
    expect(board.page.get_by_role("dialog", name="Shortcuts")).to_be_visible()


@pytest.mark.parametrize("hall", ["us"], indirect=True)
def test_beacons_are_typed_dragged_and_laid_as_a_grid(board):
    board.press("Beacon")
    board.type_points((10, "3,5 m"), ("12' 6\"", "150 cm"), ("ten", 1))
    expect(board.notice).to_contain_text("x: Type a length")
    assert beacons(board) == [(3.048, 3.5), (3.81, 1.5)]
    board.keys("Escape")
    board.drag((12.5, 4.9), (50.2, 19.9))
    board.press("Beacon grid")
    board.drag((100, 30), (140, 50))
    board.fill({"Columns": 3, "Rows": 2, "Height": 20, "First name": "G09"})
    expect(board.page.locator("#task-preview")).to_contain_text("Leaves out 2 outside")
    board.press("Add beacons")
    grid = [(x_m, y_m) for y_m in (9.144, 15.24) for x_m in (30.48, 36.576)]
    assert beacons(board) == [(3.048, 3.5), (15.24, 6.096), *grid]
    assert values(board.draft()["installations"][0]["beacons"], "name", "z_m")[2:4] == [
        ("G09", 6.096),
        ("G10", 6.096),
    ]


def test_racks_stay_a_draft_until_published_and_an_occupied_one_is_kept(board, hall, page):
    board.press("Rack rows")
    board.drag((5, 5), (20, 12))
    board.fill({"Rows": 2, "Bays": 2, "Levels": 2, "Slot naming pattern": "{rack}{bay}"})
    expect(page.locator("#task-preview")).to_contain_text("needs {level}")
    board.fill({"Slot naming pattern": "{rack}.{bay:03}{level:a}"})
    expect(page.locator("#task-preview")).to_contain_text("8 slots: A.001a, A.001b, A.002a")
    board.press("Add racks")
    assert values(board.draft()["racks"], "x_m", "y_m") == [(5, 5), (5, 9.3)]
    assert hall.stored("slots") == []
    board.publish()
    slots = {slot["name"]: slot["id"] for slot in hall.stored("slots")}
    assert set(slots) == {f"{r}.00{bay}{level}" for r in "AB" for bay in "12" for level in "ab"}

    hall.add("pallets", code="P-1", place={"slot": slots["B.002a"]})
    board.choose("B")
    board.press("Delete")
    expect(board.problems).to_contain_text("its slot B.002a holds pallet P-1")
    board.press("Discard…")
    board.press("Discard the draft")
    expect(board.status).to_have_text("Same as the published layout")
    board.press("Undo")
    assert values(board.draft()["racks"], "name") == [("A",)]
    assert len(hall.stored("slots")) == 8


def test_problems_are_listed_as_text_and_the_draft_survives_a_reload(board, hall, page):
    board.press("Beacon")
    board.type_points((5, 5), (5, 5), (45, 5))
    board.fill({"Name": MARKUP})
    board.saved()
    page.reload()
    expect(board.problems).to_have_text(
        [
            f"Beacon {MARKUP} is outside the building, at (45, 5) m.",
            "Beacon B2 is on the same spot as B1, at (5, 5) m.",
        ]
    )
    board.press("Publish…")
    expect(board.notice).to_contain_text("Fix the 2 problems")
    for problem, x in [(board.problems.last, 7), (board.problems.first, 35)]:
        problem.get_by_role("button").click()
        board.fill({"x": x})
    board.press("Outline")
    board.type_points((0, 0), (40, 30), (40, 0), (0, 30), (0, 0))
    expect(board.problems).to_contain_text(["The outline crosses itself"])
    board.press("Undo")
    board.press("Publish…")
    expect(page.get_by_role("dialog", name="Publish")).to_be_visible()
    expect(page.locator("main img, main i")).to_have_count(0)
    assert beacons(board) == [(5, 5), (7, 5), (35, 5)]
    assert hall.stored("beacons") == []


def test_a_failed_save_is_shown_and_made_good(board, page):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.clock.install()
    for x, fault in [(1, lambda route: route.abort()), (3, lose_the_answer)]:
        page.route("**/draft/", fault)
        add_cabinet(board, x)
        expect(board.status).to_have_text("Not saved. The server cannot be reached. Trying again.")
        page.unroute("**/draft/")
        page.clock.fast_forward(5000)
        assert cabinets(board)[-1] == x
    board.forgive("ERR_FAILED", "status of 409")


def test_two_people_do_not_silently_overwrite_each_other(board, colleague, page):
    conflict = page.locator("#conflict")
    add_cabinet(colleague, 1)
    colleague.publish()
    add_cabinet(board, 3)
    expect(conflict).to_contain_text("The published layout has changed")
    board.press("Keep mine, and overwrite theirs")
    assert cabinets(board) == [3]

    colleague.page.reload()
    colleague.saved()
    add_cabinet(colleague, 5)
    colleague.saved()
    add_cabinet(board, 7)
    expect(conflict).to_contain_text("bo-")
    assert cabinets(colleague) == [3, 5]
    board.press("Load theirs")
    expect(conflict).to_be_hidden()
    add_cabinet(board, 9)
    assert cabinets(board) == [3, 5, 9]
    board.forgive("status of 409")


def test_a_clash_with_an_edit_elsewhere_leads_to_a_choice(board, hall, page):
    rack = hall.add("racks", name="A", x_m=5, y_m=5, bays=2)
    page.reload()
    board.saved()
    board.choose("A")
    board.fill({"Bays": 3})
    board.saved()
    hall.api.patch(f"racks/{rack['id']}/", json={"bays": 4}).raise_for_status()
    page.reload()
    board.problems.get_by_role("link", name="Choose which to keep").click()
    page.get_by_label("Keep the draft's").check()
    board.press("Update the draft")
    board.saved()
    board.publish()
    assert values(hall.stored("racks"), "bays") == [(3,)]
