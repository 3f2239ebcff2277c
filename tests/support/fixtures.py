import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from tests.support.processes import require
from tests.support.stack import running_stack


@pytest.fixture(scope="session")
def _single_stack(tmp_path_factory):
    """Shared by all tests, so each makes a warehouse of its own."""
    with running_stack("single", tmp_path_factory.mktemp("single")) as stack:
        yield stack


@pytest.fixture(scope="session")
def _workers_stack(tmp_path_factory):
    with running_stack("workers", tmp_path_factory.mktemp("workers")) as stack:
        yield stack


@pytest.fixture(scope="module")
def single_stack(_single_stack):
    with _single_stack.awake():
        yield _single_stack


@pytest.fixture(scope="module")
def workers_stack(_workers_stack):
    with _workers_stack.awake():
        yield _workers_stack


@pytest.fixture(params=["single", "workers"])
def stack(request):
    """Runs the test in both modes."""
    stack = request.getfixturevalue(f"{request.param}_stack")
    yield stack
    print(stack.logs())  # shown if the test failed


@pytest.fixture(scope="module")
def browser():
    """Playwright keeps an event loop running, so tests that use it cannot use the ORM."""
    path = require("chromium")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@contextmanager
def watched_page(browser):
    """Fails on an uncaught script error, a request to any other host, or a breach of the policy."""
    faults = []

    def note_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            faults.append(request.url)

    def note_violation(message):
        if re.search("Content.Security.Policy", message.text):
            faults.append(f"{message.text} {message.location}")

    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        context.on("console", note_violation)
        # Chromium logs nothing when a script catches its refused eval, but it still sends this.
        context.add_init_script(
            """addEventListener("securitypolicyviolation", (event) => console.debug(
                `Content Security Policy: ${event.violatedDirective} ${event.blockedURI}`))"""
        )
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("request", note_request)
        yield page
    assert not faults


@pytest.fixture
def page(browser):
    with watched_page(browser) as page:
        yield page
