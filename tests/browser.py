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
#: The script has ended, nothing of the last page is left, and every chart has its marks.
_SETTLED = """
    () => document.querySelector('[data-test-script-state="notRunning"]') && document.querySelector('.st-key-foot .ow')
        && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
        && [...document.querySelectorAll('[data-testid="stVegaLiteChart"]')].every(
            each => !each.offsetParent || each.querySelector('svg .role-mark *'))
"""


@contextmanager
def dashboard(folder, program=("-m", "onwing"), **options):
    """Gives its address and its process."""
    command = [sys.executable, *program, "dashboard", str(folder), "--port", "0"]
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


def settle(page, showing=None):
    """`showing` is a text that the page before did not have."""
    if showing:
        page.get_by_text(showing).filter(visible=True).first.wait_for()
    page.wait_for_function(_SETTLED, polling=25)
    return page
