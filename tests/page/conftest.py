import os
import shutil

import pytest

from tests.page.reader import Reader

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_LAPTOP = {"viewport": {"width": 1366, "height": 900}, "timezone_id": "America/New_York"}


# Not for the session: Playwright keeps an event loop running, which would stop the notebooks.
@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _BROWSERS)), None)
    if path is None:
        reason = "there is no browser; install chromium, or set CHROMIUM to its path"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@pytest.fixture(scope="module")
def laptop(browser):
    return browser.new_page(offline=True, **_LAPTOP)


@pytest.fixture
def open_page(laptop, tmp_path):
    """Opens a page from disk. It must leave the console empty and ask for no other file."""
    complaints, listeners = [], []

    def opener(html, page=laptop):
        (path := tmp_path / "front.html").write_text(html, "utf-8")
        for event, listener in {
            "console": lambda message: complaints.append(message.text),
            "pageerror": lambda error: complaints.append(error.stack),
            "request": lambda sent: sent.url == path.as_uri() or complaints.append(sent.url),
        }.items():
            page.on(event, listener)
            listeners.append((page, event, listener))
        page.goto(path.as_uri())
        page.wait_for_selector("#gantt .rows", timeout=20_000)
        return Reader(page)

    yield opener
    for page, event, listener in listeners:
        page.remove_listener(event, listener)
    assert not complaints
