import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)

DESKTOP, PHONE = {"width": 1360, "height": 900}, {"width": 390, "height": 844}


@contextmanager
def chromium_page(viewport=DESKTOP):
    """A page in Debian's Chromium. A script error on it fails the test."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
        page, errors = browser.new_page(viewport=viewport), []
        page.on("pageerror", errors.append)
        yield page
        browser.close()
    assert errors == []


def fits_its_width(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")
