"""The API on a real server."""

import json
from concurrent.futures import ThreadPoolExecutor

from playwright.sync_api import expect

from palletwatch.request_limits import MAX_API_BYTES
from tests.factories import OUTLINE_M


def new_warehouse(stack, name):
    made = stack.api.post("warehouses/", json={"name": name, "outline_m": OUTLINE_M})
    return f"warehouses/{made.raise_for_status().json()['id']}/"


def test_concurrent_patches_of_different_fields_all_hold(stack):
    path = new_warehouse(stack, "Patched at once")
    fields = ["ceiling_m", "on_delay_s", "off_delay_s", "stale_after_s"]
    with ThreadPoolExecutor(len(fields)) as pool:
        for value in range(10, 15):
            bodies = [{field: value} for field in fields]
            list(pool.map(lambda body: stack.api.patch(path, json=body), bodies))
            saved = stack.api.get(path).json()
            assert [saved[field] for field in fields] == [value] * len(fields)


def test_a_chunked_patch_is_applied(single_stack):
    path, body = new_warehouse(single_stack, "Chunked"), json.dumps({"ceiling_m": 5}).encode()
    headers = {"Content-Type": "application/json"}
    response = single_stack.api.patch(path, content=iter([body]), headers=headers)
    assert response.json()["ceiling_m"] == 5


def test_an_oversized_request_gets_a_413(single_stack):
    body = b" " * (MAX_API_BYTES + 1)
    for content in (body, iter([body])):
        assert single_stack.api.post("materials/", content=content).status_code == 413


def test_the_docs_work_offline_and_can_write(single_stack, page):
    session = single_stack.python("""
        from django.test import Client
        from warehouse.models import User
        client = Client()
        client.force_login(User.objects.get(username="admin"))
        print(client.session.session_key)
    """)
    page.context.add_cookies([{"name": "sessionid", "value": session, "url": single_stack.url}])
    page.goto(f"{single_stack.url}/api/v1/docs/#/materials/materials_create")
    assert page.locator("script:not([src])").count() == 0
    page.get_by_role("button", name="Try it out").click()
    page.locator("textarea").fill('{"name": "From the docs", "hazards": ["acid"]}')
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table tbody .response-col_status")).to_have_text("201")
