import signal

import pytest
from playwright.sync_api import expect

from tests.browser.live_map import ACID, BASE, TOXIC, UNKNOWN, LiveMap
from tests.palletwatch.live.sites import Site
from tests.support.processes import eventually
from tests.support.stack import Stack

ONE_PALLET = 'make_pallet(hall, "ACID", "acid", at=(5, 5))'
CONFLICT = f'{ONE_PALLET}; make_pallet(hall, "BASE", "base", at=(9, 5))'
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def own_stack(tmp_path):
    stack = Stack(tmp_path)
    try:
        stack.start()
        yield stack
    finally:
        stack.stop()


def test_it_says_when_the_server_hangs_or_dies_and_comes_back_by_itself(own_stack, page):
    site, server = Site(own_stack, ONE_PALLET), own_stack.processes["serve"]
    live = LiveMap(page, site)
    expect(live.headline).to_have_text("All clear")

    server.popen.send_signal(signal.SIGSTOP)  # the socket stays open, and nothing comes
    expect(live.headline).to_have_text("Connection lost")
    server.popen.send_signal(signal.SIGCONT)
    expect(live.headline).to_have_text("All clear")

    server.kill()
    expect(live.headline).to_have_text("Connection lost")
    site.run('make_pallet(hall, "BASE", "base", at=(9, 5))')
    server.start()
    own_stack.wait_for_server()
    expect(live.headline).to_have_text("1 active alarm")
    eventually(lambda: live.patch(BASE))


def test_a_judge_that_has_stopped_is_not_all_clear(workers_stack, page):
    site = Site(workers_stack, ONE_PALLET)
    live = LiveMap(page, site)
    expect(live.headline).to_have_text("All clear")
    beat = workers_stack.processes["beat"].popen
    beat.send_signal(signal.SIGSTOP)
    try:
        expect(live.headline).to_have_text("Data is stale")
        expect(page.locator("#problems")).to_contain_text("The rules were last checked")
    finally:
        beat.send_signal(signal.SIGCONT)
    expect(live.headline).to_have_text("All clear")


def test_no_pallets_no_rules_and_no_session_are_not_all_clear(single_stack, page):
    site = Site(single_stack)
    live = LiveMap(page, site)
    expect(live.headline).to_have_text("No pallets yet")
    site.run(f"{ONE_PALLET}; hall.rules.all().delete()")
    expect(live.headline).to_have_text("Monitoring is impaired")
    site.run("user.memberships.all().delete()")
    expect(live.headline).to_have_text("Signed out")


def test_a_stack_shows_every_hazard_and_its_details_stay_text(single_stack, page):
    setup = f"""
        from warehouse.models import Rack
        rack = Rack.objects.create(warehouse=hall, name="R", x_m=9, y_m=9, bays=1, levels=4)
        for slot, hazard in zip(rack.slots.all(), ["acid", "toxic", "base", "oxidizer"]):
            pallet = make_pallet(hall, hazard.upper(), hazard)
            whereabouts.put_in_slot(pallet, slot)
        material = make_material("oxidizer")
        material.name, material.hazards = {MARKUP!r}, []
        material.save()
        make_pallet(hall, "LOST", "toxic")
    """
    site = Site(single_stack, setup, role="viewer")
    live = LiveMap(page, site)
    expect(page.locator("#alarms")).to_contain_text(MARKUP)
    expect(page.locator("#unplaced")).to_have_text("LOST Toxic")
    expect(page.get_by_role("button", name="Acknowledge")).to_have_count(0)
    live.alarms.get_by_role("button", name="Locate").first.click()
    eventually(lambda: all(live.patch(colour) for colour in (ACID, BASE, TOXIC, UNKNOWN)))
    live.click(TOXIC)
    expect(page.locator("#details h3")).to_have_text(["ACID", "BASE", "OXIDIZER", "TOXIC"])
    expect(page.locator("#details")).to_contain_text(f"{MARKUP}, 220 gal")
    expect(page.locator("#live img")).to_have_count(0)
    site.run("""
        hall.pallets.all().delete()
        Material.objects.filter(hazards=[], lines=None).delete()
    """)
    expect(page.locator("#details")).to_be_hidden()


def test_a_silent_tag_shows_its_age_whatever_the_browsers_clock_says(single_stack, page):
    setup = """
        import time
        for code, hazard, x_m, age_s in ("OLD", "acid", 5, 630), ("NEW", "base", 30, 0):
            pk = make_pallet(hall, code, hazard).pk
            sighting = whereabouts.Sighting(time.time() - age_s, pk, None, x_m, 5, 1, 0, 0, 0.3)
            whereabouts.record_sightings(hall.pk, [sighting])
    """
    page.add_init_script("const {now} = Date; Date.now = () => now() + 86_400_000;")
    live = LiveMap(page, Site(single_stack, setup))
    eventually(lambda: live.labels() == ["10 min"])
    assert live.patch(BASE)
    assert live.patch(ACID) is None  # faded


def test_the_siren_says_when_it_is_blocked_and_can_be_muted(single_stack, page):
    site = Site(single_stack, CONFLICT)
    # Playwright's own calls count as a user's gesture, so the browser's refusal is staged.
    page.add_init_script("""
        window.AudioContext = class extends AudioContext {
            constructor() { super(); this.suspend(); }
        };
    """)
    live = LiveMap(page, site)
    expect(live.headline).to_have_text("1 active alarm")
    expect(page.locator("#sound-notice")).to_contain_text("The browser blocks sound")
    live.headline.click()
    eventually(live.is_sounding)
    expect(page.locator("#sound-notice")).to_be_hidden()
    page.get_by_role("button", name="Mute").click()
    assert live.stays_quiet()
    expect(page.locator("#sound-notice")).to_have_text("Sound is muted.")
