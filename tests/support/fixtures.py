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


@pytest.fixture
def page(browser):
    """Fails the test on an uncaught script error, or on a request to any other host."""
    faults = []

    def note_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            faults.append(request.url)

    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("request", note_request)
        yield page
    assert not faults
