"""From a device's bytes to the audit trail, with nothing replaced but the radio."""

import math
import random
import re
import threading
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.browser.live_map import ACID, BASE, TOXIC, VIOLATION, LiveMap
from tests.factories import BEACONS_M
from tests.hardware.devices import FakeDwm1001
from tests.palletwatch.live.sites import Site
from tests.support.processes import eventually

Y_M, BASE_X_M, LANDMARK_X_M = 10, 28, 4
FAR_X_M, NEAR_X_M = 17, 23
# Less half of the base's length, and half of the diagonal of the acid, whose heading is unknown.
TRUE_GAP_FT = (BASE_X_M - NEAR_X_M) / 0.3048 - 2 - math.hypot(48, 40) / 24


class Trolley:
    """Carries the tag towards `target_x_m` at 2 m/s, while it prints ranges ten times a second."""

    x_m = target_x_m = FAR_X_M

    @contextmanager
    def driving(self, module):
        stop = threading.Event()
        thread = threading.Thread(target=self._drive, args=(module, stop))
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    def _drive(self, module, stop):
        noise = random.Random(1)
        while not stop.wait(0.1):
            self.x_m += max(-0.2, min(0.2, self.target_x_m - self.x_m))
            anchors = (
                f",AN{index},{name},{x:.2f},{y:.2f},{z:.2f},"
                f"{noise.gauss(math.dist((x, y, z), (self.x_m, Y_M, 1)), 0.03):.2f}"
                for index, (name, (x, y, z)) in enumerate(BEACONS_M.items())
            )
            module.send(f"DIST,4{''.join(anchors)}\r\n".encode())


@pytest.fixture
def tagged_site(stack):
    with FakeDwm1001() as module:
        site = Site(
            stack,
            f"""
            make_pallet(hall, "BASE-1", "base", at=({BASE_X_M}, {Y_M}))
            make_pallet(hall, "LANDMARK", "toxic", at=({LANDMARK_X_M}, {Y_M}))
            tag = bind_tag(make_pallet(hall, "ACID-1", "acid", at=({FAR_X_M}, 3)), "0A1F")
            make_connection(
                make_installation(hall), "Tag", "dwm1001", "serial", port={module.path!r}, tag=tag
            )
            """,
            on_delay_s=0.5,
            off_delay_s=0.5,
        )
        assert module.streaming.wait(60)
        trolley = Trolley()
        with trolley.driving(module):
            yield site, trolley
        # The next pseudo-terminal may get the same path.
        site.run(f"""
            connection = Connection.objects.get(installation__warehouse=hall, port={module.path!r})
            connection.enabled = False
            connection.save()
        """)


def test_an_acid_nears_a_base_alarms_is_acknowledged_clears_and_is_audited(tagged_site, page):
    site, trolley = tagged_site
    live = LiveMap(page, site)

    def pixels(x_m):
        """Where a point of the trolley's track is on the canvas, by the two standing pallets."""
        landmark, base = live.patch(TOXIC), live.patch(BASE)
        scale = (base["x"] - landmark["x"]) / (BASE_X_M - LANDMARK_X_M)
        return landmark["x"] + (x_m - LANDMARK_X_M) * scale, base["y"]

    def acid_is_drawn_at(x_m, within_m=0.3):
        acid = live.patch(ACID)
        tolerance = math.dist(pixels(0), pixels(within_m))
        return acid and math.dist((acid["x"], acid["y"]), pixels(x_m)) < tolerance

    def drawn_gap_ft():
        gaps = [float(text[:-3]) for text in live.labels() if re.fullmatch(r"[\d.]+ ft", text)]
        return gaps[0] if gaps else None

    eventually(lambda: live.patch(BASE))
    eventually(lambda: acid_is_drawn_at(FAR_X_M))
    expect(live.headline).to_have_text("All clear")
    assert drawn_gap_ft() is None

    for x_m in (19, NEAR_X_M):
        trolley.target_x_m = x_m
        eventually(lambda: acid_is_drawn_at(trolley.target_x_m))
    expect(live.headline).to_have_text("1 active alarm")
    expect(live.alarms).to_contain_text(re.compile("Violation.*Acid away from base", re.S))
    expect(live.alarms).to_contain_text(re.compile("ACID-1.*BASE-1", re.S))
    eventually(lambda: drawn_gap_ft() == pytest.approx(TRUE_GAP_FT, abs=0.5))
    for x_m in (NEAR_X_M + 1.2, BASE_X_M - 1.1):  # on each side of the label
        eventually(lambda x_m=x_m: live.is_painted(VIOLATION, *pixels(x_m)))

    comment = live.alarms.get_by_label("Comment")
    comment.press_sequentially("Moving it ")
    eventually(live.is_sounding)
    trolley.target_x_m = NEAR_X_M + 1
    eventually(lambda: (drawn_gap_ft() or math.inf) < TRUE_GAP_FT - 2.5)
    page.keyboard.type("back now")  # into whatever still has the focus
    live.alarms.get_by_role("button", name="Acknowledge").click()
    expect(live.alarms).to_contain_text(f"Acknowledged by {site.username}: Moving it back now")
    expect(live.headline).to_have_text("1 active alarm")
    assert live.stays_quiet()

    trolley.target_x_m = FAR_X_M
    expect(live.headline).to_have_text("All clear")
    expect(live.alarms).to_have_count(0)
    eventually(lambda: acid_is_drawn_at(FAR_X_M))
    assert drawn_gap_ft() is None
    assert live.patch(VIOLATION) is None

    page.locator("nav").get_by_text("Compliance").click()
    page.get_by_role("link", name="Audit trail").click()
    steps = page.locator("tbody tr", has_text="Acid away from base: ACID-1 and BASE-1")
    expect(steps).to_contain_text(
        [
            re.compile("cleared", re.I),
            re.compile(f"acknowledged.*{site.username}.*Moving it back now", re.I | re.S),
            re.compile("opened", re.I),
        ]
    )
