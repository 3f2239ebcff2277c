from playwright.sync_api import expect

from tests.browser.live_map import ACID, BASE, LiveMap
from tests.palletwatch.live.sites import Site
from tests.support.processes import eventually

CONFLICT = (
    'make_pallet(hall, "ACID", "acid", at=(5, 5)); make_pallet(hall, "BASE", "base", at=(9, 5))'
)


def test_replay_shows_a_deleted_pallet_and_its_alarm(single_stack, page):
    site = Site(single_stack, CONFLICT, time_zone="Asia/Kolkata")
    plan = LiveMap(page, site)
    expect(plan.headline).to_have_text("1 active alarm")
    site.run('import time; time.sleep(2); hall.pallets.get(code="BASE").delete()')
    eventually(lambda: site.run("print(hall.alarms.active().count())").strip() == "0")
    alarms, inventory = page.locator("#alarms"), page.locator("#inventory")

    page.goto(f"{site.url}replay/")
    expect(page.get_by_text("This is the past")).to_be_visible()
    expect(inventory).to_contain_text("1 pallet.")
    eventually(lambda: plan.patch(ACID) and not plan.patch(BASE))

    page.locator("#jump").select_option(index=1)
    expect(alarms).to_contain_text("Violation")
    expect(inventory).to_contain_text("Some base, 220 gal")
    eventually(lambda: plan.patch(BASE))
    page.get_by_role("button", name="Step on").click()
    expect(alarms).to_contain_text("active for 1 s")
    during = page.locator("#typed").input_value()

    page.get_by_role("button", name="Play").click()
    expect(alarms).to_have_text("No alarm was recorded as active.")
    page.locator("#typed").fill(during)
    page.get_by_role("button", name="Go", exact=True).click()
    expect(alarms).to_contain_text("Violation")

    box = page.locator("#slider").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(0, box["y"], steps=5)
    page.mouse.up()
    expect(page.locator("#note")).to_have_text("The record begins here.")
    expect(inventory).to_have_text("0 pallets.")

    site.run(
        "from django.utils.timezone import now; from warehouse.models import PrunedSpan;"
        " from warehouse.history import first_time; PrunedSpan.objects.create("
        "warehouse_id=hall.pk, start=first_time(hall.pk), end=now(), removed=1)"
    )
    page.locator("#jump").select_option(index=1)
    expect(page.locator("#pruned")).to_contain_text("are no longer kept")
    expect(inventory).to_contain_text("Its place is no longer kept.")
    eventually(lambda: not plan.patch(ACID))
