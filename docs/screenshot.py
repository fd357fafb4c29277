"""Makes the README's picture from a new demo: python -m docs.screenshot"""

from pathlib import Path
from tempfile import TemporaryDirectory

import onwing
from onwing.demo.actions import respond_to_the_run
from onwing.demo.site import write_demo
from schemas.site import Site
from tests.browser import CHROMIUM, NO_BROWSER, chromium, dashboard, settle

PICTURE = Path(__file__).with_name("dashboard.png")


def main() -> None:
    if not CHROMIUM:
        raise SystemExit(NO_BROWSER)
    with TemporaryDirectory() as folder:
        write_demo(site := Site(Path(folder) / "demo-site"))
        onwing.run(site.root)
        respond_to_the_run(site)
        with dashboard(site.root) as (address, _), chromium() as browser:
            page = browser.new_page(viewport={"width": 1440, "height": 1150})
            page.goto(address)
            settle(page).screenshot(path=PICTURE)
    print(PICTURE)


if __name__ == "__main__":
    main()
