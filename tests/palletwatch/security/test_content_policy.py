"""The policy, in Chromium. Every other browser test is held to it too, by the `page` fixture."""

import json

import pytest
from playwright.sync_api import expect

from palletwatch.content_policy import HEADER, POLICY
from tests.support.fixtures import watched_page

SITE = """
    import json, secrets
    from tests.factories import *
    from tests.palletwatch.security.visitors import session_of
    from tests.tracking.planning.studies import make_study
    hall = make_warehouse(secrets.token_hex(4))
    make_installation(hall)
    pallet = make_pallet(hall, "ACID", "acid", at=(5, 5))
    make_pallet(hall, "BASE", "base", at=(7, 5))
    session = session_of(make_user(f"root-{hall.pk}", is_superuser=True))["Cookie"].split("=")[1]
    print(json.dumps([hall.pk, pallet.pk, make_study(hall).pk, session]))
"""


def test_the_policy_allows_no_inline_code_and_no_other_host():
    sources = {source for part in POLICY.split(";") for source in part.split()[1:]}
    assert sources == {"'none'", "'self'", "data:"}
    assert POLICY.count("data:") == POLICY.count("img-src 'self' data:")


def test_answers_that_no_view_makes_carry_the_policy(single_stack):
    api, url = single_stack.api, single_stack.url
    answers = {
        200: api.get(f"{url}/static/palletwatch/icon.svg"),
        301: api.get(f"{url}/sign-in"),
        400: api.get(f"{url}/sign-in/", headers={"Host": "elsewhere.example"}),
        403: api.post(f"{url}/sign-in/"),
        404: api.get(f"{url}/nowhere/"),
        413: api.post("pallets/", content=b" " * 2**21),
    }
    for status, answer in answers.items():
        assert (answer.status_code, answer.headers[HEADER]) == (status, POLICY)


@pytest.mark.parametrize(
    "markup", ["<p style='color: red'>", "<style>p {}</style>", "<img src='data:,' onerror='1'>"]
)
def test_a_violation_fails_the_test_that_caused_it(browser, single_stack, markup):
    def visit():
        with watched_page(browser) as page:
            page.goto(f"{single_stack.url}/sign-in/")
            with page.expect_console_message(lambda message: "Policy" in message.text):
                page.evaluate("(markup) => { document.body.innerHTML = markup }", markup)

    with pytest.raises(AssertionError, match="Content Security Policy"):
        visit()


def test_the_richest_pages_keep_to_it(page, single_stack):
    def show(path, selector):
        assert page.goto(single_stack.url + path).ok, path
        expect(page.locator(selector).first).to_be_visible(timeout=60_000)

    hall, pallet, study, session = json.loads(single_stack.python(SITE))
    show("/admin/login/", "#login-form")
    page.context.add_cookies([{"name": "sessionid", "value": session, "url": single_stack.url}])
    show(f"/w/{hall}/", "canvas")
    show(f"/w/{hall}/replay/", "canvas")
    show(f"/w/{hall}/layout/study/{study}/", "main svg")
    show(f"/w/{hall}/layout/sheet/", "main h1")
    show("/admin/", "#content-main")
    show("/admin/warehouse/auditentry/", "#result_list")
    show(f"/admin/warehouse/pallet/{pallet}/change/", "#pallet_form")
    show("/admin/tracking/tagbinding/add/", ".datetimeshortcuts")
    page.locator(".datetimeshortcuts a[id^=calendarlink]").first.click()
    show(f"/admin/warehouse/pallet/{pallet}/delete/", "#content")
    show("/api/v1/docs/", ".opblock-tag")
    page.locator(".opblock-tag[data-tag=hazard-classes]").click()
    page.locator(".opblock-summary-control").first.click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("results", timeout=60_000)
