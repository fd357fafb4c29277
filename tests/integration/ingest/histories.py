"""Lets independent cases share a site's nights: each has a part and removals files of its own."""

import re
from itertools import product
from string import ascii_uppercase

import polars as pl

from tests.support import TestSite


class OfOnePart:
    """A night's views, cut down to one part and its files, under the names that its case gave them."""

    def __init__(self, results, part):
        self._results, self._part = results, part

    def __getattr__(self, view):
        rows, part = getattr(self._results, view), self._part
        # A notice on no part bears on all of them.
        own = pl.col("part_number") == part if "part_number" in rows.columns else pl.col("file").str.contains(part)
        renamed = pl.col(pl.String).str.replace_all(f"removals-{part}", "removals").str.replace_all(part, "P")
        return rows.filter(own.fill_null(True)).with_columns(renamed)


class Histories:
    """Cases that are each written as if part P were alone in its site."""

    def __init__(self):
        self._parts = ("PX" + "".join(letters) for letters in product(ascii_uppercase, repeat=2))
        self._nights, self._quantities = {}, {}

    def add(self, *nights, quantity=1):
        """Add a case and return its key. A night is the text of removals.csv, or texts by file name; None deletes."""
        part = next(self._parts)
        self._nights[part] = [night if isinstance(night, dict) else {"removals.csv": night} for night in nights]
        self._quantities[part] = quantity
        return part

    def run(self, folder):
        """Load and check every case's files night by night, and return each key's results for each of its nights."""
        site, results = TestSite(folder), {part: [] for part in self._nights}
        parts = "".join(f"\n{part},T,{quantity}" for part, quantity in self._quantities.items())
        site.put(removals=None, parts="part_number,aircraft_type,quantity_per_aircraft" + parts)
        for night in range(max(map(len, self._nights.values()))):
            tonight = {part: nights[night] for part, nights in self._nights.items() if night < len(nights)}
            for part, files in tonight.items():
                for name, text in files.items():
                    site.write(name.replace("removals", f"removals-{part}"), text and re.sub(r"\bP,", f"{part},", text))
            views = site.check()
            for part in tonight:
                results[part].append(OfOnePart(views, part))
        return results
