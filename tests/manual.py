"""The commands and files that the manual's pages show. The script that makes its pictures uses them too."""

import re
import shlex

from tests.support import ROOT

DOCS = ROOT / "docs"


def commands_of(page):
    """Yields the words after `$ onwing` in each `console` block, with the output that the page shows for them."""
    for block in re.findall(r"(?s)```console\n(.*?)```", page.read_text(encoding="utf-8")):
        for line, shown in re.findall(r"(?ms)^\$ ([^\n]*)\n(.*?)(?=^\$ |\Z)", block):
            program, *words = shlex.split(line)
            assert program == "onwing", line
            yield words, shown


def files_of(page):
    """The text of each block that follows a line with a file's name and a colon, by that name."""
    return dict(re.findall(r"(?ms)^`([\w.]+)`:\n\n```\w+\n(.*?)```", page.read_text(encoding="utf-8")))


def assert_shows(output, shown):
    """Whatever the spaces and line breaks. A line of three dots stands for any text."""
    rest = " ".join(output.split())
    for piece in re.split(r"(?m)^\.\.\.$", shown):
        if piece := " ".join(piece.split()):
            assert piece in rest, f"The page shows: {piece}\nThe command gave:\n{output}"
            rest = rest.partition(piece)[2]
