"""Makes the manual's pictures, by following the tutorial in a temporary folder: python -m docs.scripts.pictures"""

from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.browser import CHROMIUM, NO_BROWSER, chromium, dashboard, settle
from tests.manual import DOCS, commands_of
from tests.support import command

#: The pictures to take after each of the tutorial's commands that has these words: a name, an address and a height.
PICTURES = {
    "demo": (
        ("today", "", 1000),
        ("task", "task?task=32-10-00-01-01", 900),
        ("fleet", "fleet", 800),
        ("escalation", "escalation?check=A&to=850+FH", 800),
    ),
    "approve": (("board", "board?state=approved", 800),),
}


def take(pictures: tuple[tuple[str, str, int], ...]) -> None:
    """Save each picture of the demo's dashboard."""
    with dashboard(Path("demo-site"), flags=["--decide"]) as (address, _), chromium() as browser:
        for name, path, height in pictures:
            page = browser.new_page(viewport={"width": 1280, "height": height})
            page.goto(f"{address}/{path}")
            settle(page).screenshot(path=(file := DOCS / "pictures" / f"{name}.png"))
            page.close()
            print(file)


def main() -> None:
    if not CHROMIUM:
        raise SystemExit(NO_BROWSER)
    with TemporaryDirectory() as folder, chdir(folder):
        for words, _ in commands_of(DOCS / "tutorial.md"):
            if words[0] != "dashboard":
                command(*words).check_returncode()
            for word in PICTURES.keys() & words:
                take(PICTURES[word])


if __name__ == "__main__":
    main()
