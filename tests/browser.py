"""`onwing dashboard` in a process of its own, and Chromium to look at it. The screenshot and a benchmark use it too."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = os.environ.get("ONWING_CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
NO_BROWSER = "no browser: install Chromium (apt-get install chromium), or give its path in ONWING_CHROMIUM"
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
#: The script has ended, nothing of the last page is left, and every chart has its marks. One with many is a canvas.
_SETTLED = """
    () => document.querySelector('[data-test-script-state="notRunning"]') && document.querySelector('[data-drawn]')
        && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
        && [...document.querySelectorAll('[data-testid="stVegaLiteChart"]')].every(
            each => !each.offsetParent || each.querySelector('canvas, svg .role-mark *'))
"""
_DRAWN_AGAIN = "before => [...document.querySelectorAll('[data-drawn]')].some(each => each.dataset.drawn != before)"


@contextmanager
def dashboard(folder, program=("-m", "onwing"), flags=(), **options):
    """Gives its address and its process."""
    command = [sys.executable, *program, "dashboard", str(folder), "--port", "0", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0], process
        finally:
            process.terminate()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()


def settle(page):
    page.wait_for_function(_SETTLED, polling=25)
    return page


@contextmanager
def redrawn(page):
    """Waits for the page that the block asks for. Its foot is drawn last, and differs each time."""
    before = page.locator("[data-drawn]").get_attribute("data-drawn")
    yield
    page.wait_for_function(_DRAWN_AGAIN, arg=before, polling=25)
    settle(page)


def follow(page, path):
    """As a click on a link to that path does."""
    with redrawn(page):
        page.evaluate(
            """path => {
                const link = Object.assign(document.createElement('a'), {href: './' + path});
                document.querySelector('.ow').append(link);
                link.click();
                link.remove();
            }""",
            path,
        )
    return page


def open_tab(page, name):
    with redrawn(page):
        page.get_by_role("tab", name=name, exact=True).click()


def beyond_the_edge(page):
    """Gives the start of each element that is drawn past the side of the window, or that scrolls sideways."""
    return page.evaluate(
        """() => [...(document.querySelector('[data-testid="stMain"]') ?? document.body).querySelectorAll('*')]
            .filter(each => each.checkVisibility() && !each.ownerSVGElement && each.getBoundingClientRect().width > 1)
            .filter(each => each.getBoundingClientRect().right > innerWidth + 1
                || each.matches('.scroll, [role=tablist]') && each.scrollWidth > each.clientWidth + 1)
            .map(each => each.outerHTML.slice(0, 200))"""
    )
