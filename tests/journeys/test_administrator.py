"""An administrator with a simulated DWM1001 kit: from an empty site to a pallet that moves."""

import re
import threading
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.hardware.devices import FakeDwm1001
from tests.palletwatch.editor.drawing_board import DrawingBoard
from tests.support.processes import eventually

PASSWORD = "a long phrase"
ANCHORS_M = {"1A01": (1, 1), "1A02": (29, 1), "1A03": (29, 19), "1A04": (1, 19)}


class Kit:
    """A listener that prints the position of the tag 0A1F, which walks towards `target_x_m`."""

    x_m = target_x_m = 15.0  # the middle of the floor

    def __init__(self, listener):
        self.listener = listener

    @contextmanager
    def tag_switched_on(self):
        stop = threading.Event()
        thread = threading.Thread(target=self._walk, args=(stop,))
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    def _walk(self, stop):
        while not stop.wait(0.1):
            self.x_m += max(-0.2, min(0.2, self.target_x_m - self.x_m))
            self.listener.send(f"POS,0,0A1F,{self.x_m:.2f},10.00,1.00,90,x03\r\n".encode())


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("main").get_by_role("link", name=name, exact=True).first.click()


def menu(page, name, entry):
    bar = page.get_by_role("navigation", name="Main")
    bar.get_by_role("button", name=name, exact=True).click()
    bar.get_by_role("link", name=entry, exact=True).click()


def fill(page, values):
    for label, text in values.items():
        page.get_by_label(label, exact=True).fill(text)


def choose_account(page, username):
    fill(page, {"Username": username, "Password": PASSWORD, "Password again": PASSWORD})


def expect_step(page, question, answer):
    expect(page.get_by_role("listitem").filter(has_text=question)).to_contain_text(answer)


def start(page, site):
    page.goto(site.first_run_url)
    choose_account(page, "grace")
    press(page, "Create")
    follow(page, "Add a warehouse")
    fill(page, {"Name": "North hall", "Length": "30", "Width": "20"})
    page.get_by_label("Units").select_option("metric")
    press(page, "Save")


def draw_the_floor(page):
    follow(page, "Layout editor")
    board = DrawingBoard(page)
    board.saved()
    press(page, "Zone")
    board.drag((4, 6), (26, 14))
    press(page, "Beacon")
    for name, point in ANCHORS_M.items():
        board.type_points(point)
        board.fill({"Name": name, "Height": 3})
    press(page, "Publish…")
    fill(page, {"Reason, for the audit trail": "As built"})
    press(page, "Publish now")
    expect(board.notice).to_contain_text("Published.")


def connect(page, port):
    """With a slip in the port's name first."""
    follow(page, "Connect the hardware")
    follow(page, "Qorvo DWM1001 (UWB)")
    fill(page, {"Name": "Listener", "Port": f"{port}99999"})
    press(page, "Save")
    expect_step(page, "Is the port open?", "plugged into the computer")
    follow(page, "Edit")
    fill(page, {"Port": port})
    press(page, "Save")
    expect_step(page, "Is the port open?", "Yes")
    expect(page.get_by_text("No such file")).to_have_count(0)  # nor in the banner


def adopt_and_bind(page):
    expect_step(page, "Are its readings accepted?", "Tag 0A1F is not on record")
    follow(page, "Adopt it")
    press(page, "Adopt 0A1F")
    follow(page, "bind it to a pallet")
    follow(page, "Add a pallet")
    fill(page, {"Code": "P-1"})
    press(page, "Save")
    follow(page, "Bind a tag")
    fill(page, {"Now scan the tag": "0a1f"})
    press(page, "Bind")
    menu(page, "Tracking", "Connections")
    follow(page, "Listener")
    expect_step(page, "Are its readings accepted?", "Yes")
    follow(page, "Open the live map")


def see_it_move(page, kit):
    plan, details = page.locator("#plan"), page.get_by_role("region", name="Details")

    def is_under_the_middle():
        plan.click()
        return details.get_by_role("link", name="P-1").is_visible()

    def shown_m():
        place = re.search(r"By its tag, at ([\d.]+) m, ([\d.]+) m", details.inner_text())
        return tuple(map(float, place.groups()))

    eventually(is_under_the_middle)
    assert shown_m() == pytest.approx((15, 10), abs=0.2)
    kit.target_x_m = 19
    eventually(lambda: shown_m() == pytest.approx((19, 10), abs=0.2))
    assert not is_under_the_middle()


def invite(page):
    menu(page, "Manage", "Invitations")
    follow(page, "Add invitation")
    fill(page, {"Name": "Ada Byron"})
    page.get_by_label("Role").select_option(label="Safety officer")
    press(page, "Make the link")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    press(page, "Copy")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    link = page.evaluate("navigator.clipboard.readText()")
    follow(page, "Done")
    return link


def test_from_a_kit_in_a_box_to_a_moving_pallet_and_a_colleague(new_site, page):
    start(page, new_site)
    draw_the_floor(page)
    with FakeDwm1001() as listener:
        kit = Kit(listener)
        connect(page, listener.path)
        assert listener.streaming.wait(30)
        with kit.tag_switched_on():
            adopt_and_bind(page)
            see_it_move(page, kit)
            link = invite(page)

            page.context.clear_cookies()
            page.goto(link)
            choose_account(page, "ada")
            press(page, "Create my account")
            expect(page.get_by_text("Your role is safety officer")).to_be_visible()
            menu(page, "Compliance", "Audit trail")
            expect(page.get_by_role("row", name=re.compile("ada in North hall"))).to_contain_text(
                "Invited by grace"
            )
