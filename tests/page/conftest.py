import pytest

import statetable
from statetable.page.app import create_app
from statetable.page.site import Site
from tests.support.page import LAPTOP, browser_path, missing, teacher_client


@pytest.fixture
def app(executor):
    """The page with no socket, and with its jobs in this process."""
    return create_app(Site(executor))


@pytest.fixture
def teacher(app):
    return teacher_client(app)


@pytest.fixture(scope="module")
def server():
    with statetable.serve(port=0, no_browser=True, wait=False) as running:
        yield running


@pytest.fixture(scope="module")  # Playwright's event loop must not outlive the tests that use it
def browser():
    path = browser_path()
    try:
        from playwright import sync_api
    except ImportError:
        missing("Playwright")
    sync_api.expect.set_options(timeout=120_000)
    with sync_api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def open_tab(browser):
    """Opens an address as a new person. A script's error or a broken CSP rule fails the test."""
    people, faults = [], []

    def note(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def open_tab(url, **options):
        people.append(browser.new_context(**{"viewport": LAPTOP, "locale": "en-GB"} | options))
        tab = people[-1].new_page()
        tab.set_default_timeout(120_000)
        tab.on("pageerror", faults.append)
        tab.on("console", note)
        tab.goto(url)
        return tab

    yield open_tab
    for person in people:
        person.close()
    assert faults == []
