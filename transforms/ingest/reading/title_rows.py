"""The rows of a report that are not data: totals, banners, page headers and footers.

A damaged record must never pass for one of them, so each is known by what it says and not by what it lacks.
"""

import re
from collections.abc import Mapping

import polars as pl

from schemas.errors import refusal
from schemas.inputs import MPD, PARTS, REMOVALS, STATED_FIGURES, UTILISATION
from schemas.inputs.columns import Kind, Type, plain
from schemas.inputs.mpd import INTERVAL_COLUMNS
from transforms.ingest.reading.cells.dates import looks_like_a_date
from transforms.ingest.reading.headers import Header

TOTAL = "a total"
SKIPPED_SCHEMA = pl.Schema({"line": pl.Int64, "reason": pl.String, "raw": pl.String})
_TOTALS = r"(?:(?:grand|sub|fleet)[ -]?)?(?:totals?|totale|totaal|summe|gesamt|sum|(?:gesamt)?ergebnis)"
_ONLY_TOTAL = re.compile(rf"(?i)(?:{_TOTALS}|average|count)(?: (?:rows|records|removals|tasks|parts))?[:. ]*[0-9,]*")
_DAYS_TOTAL = re.compile(r"(?i)(?:[a-z/]+ )?(?:sub-?)?(?:totals?|summe|gesamt|ergebnis)(?: for .*)?:?")
_NAMED_TOTAL = re.compile(rf"(?i){_TOTALS}[ :].*|.* {_TOTALS}:?")
_FOOTER = re.compile(
    r"(?is)\W*(?:page \d+\b.*|end of \w+.*|[0-9,]+ (?:rows?|records?)\b.*|(?:generated|printed|exported|created|run"
    r"|report (?:date|run|generated))\b.*|(?:notes?|source|legend|remarks?) ?\d*:.*|(?:confidential|copyright)\b.*)"
    r"|(?:[#*]+ |©|```|completion time:|applied filters:|no (?:records?|rows|data)\b).*"
)
_CHAPTER = re.compile(r"(?is)(?:ATA|chapter|ch\.|section|zone)\W*(?:chapter\W*)?\d+(?:-\d\d)?(?:\W+[^\d]*)?")
_NUMBERED_TITLE = re.compile(r"\d\d(?:-00)*\s*[-\u2013\u2014:.]?\s+[^\W\d]{3}[^\d;|\t]*")
_TITLE = re.compile(r"[^\d;|\t]*[^\W\d]{4}[^\d;|\t]*")
#: Text in these cells is a task's, however like a note or a chapter it looks: 24 MONTHS, or ** CMR.
_BINDING = ("interval", "threshold", "source", "fec", "applicability", "part_number", *INTERVAL_COLUMNS)
_KEYS = ("tail", "part_number", "task", "date", "month", "day")


def why_skipped(cells: list[str], whole: bool, places: Mapping[str, int], kind: Kind) -> str | None:
    """Return what a row is, if it is not data. It is `whole` if it has every required cell."""
    filled = [cell for cell in cells if cell]
    text = " ".join(filled)
    if not re.search(r"[^-=_*+`\s]", text):
        return "a ruled line"
    keys = [cells[places[name]] for name in _KEYS if places.get(name, len(cells)) < len(cells)]
    total = any(_ONLY_TOTAL.fullmatch(key) or _NAMED_TOTAL.fullmatch(key) for key in keys)
    # A day's total in a log of legs has a tail and a date, and would double that day's flying.
    total = total or (kind is UTILISATION and any(map(_DAYS_TOTAL.fullmatch, filled)))
    if total or (not whole and _ONLY_TOTAL.fullmatch(filled[0])):
        ages = {places.get(name) for name in STATED_FIGURES}  # their sum may look like Excel's number for a day
        dated = any(looks_like_a_date(cell) for place, cell in enumerate(cells) if cell and place not in ages)
        return None if kind is REMOVALS and dated else TOTAL
    if kind is MPD and any(cells[places[name]] for name in _BINDING if places.get(name, len(cells)) < len(cells)):
        return None
    if len(filled) <= (1 if whole else 3) and _FOOTER.fullmatch(text):
        return "a footer or note"
    numbered = (len(filled) == 1 or kind is MPD) and _NUMBERED_TITLE.fullmatch(text)
    titled = kind is MPD and len(filled) == 1 and text in (cells[0], *keys) and _TITLE.fullmatch(text)
    if len(filled) <= 2 and (not whole or kind is PARTS) and (_CHAPTER.fullmatch(text) or numbered or titled):
        return "a chapter banner"
    return None


def title_and_footer_rows(
    rows: pl.DataFrame, split: pl.LazyFrame, header: Header, places: Mapping[str, int], kind: Kind, file: str
) -> pl.DataFrame:
    """Return line, reason and raw of the rows that are not data. `rows` have our columns, and `split` all fields."""
    header_rows = [[plain(cell) for cell in row.cells if plain(cell)] for row in (*header.rows, *header.above)]
    needed = [name for name in places if name in kind.readable and kind.readable[name].required]
    whole = pl.all_horizontal(pl.col(needed).is_not_null())
    for name, stand_ins in kind.stand_ins:
        whole &= pl.any_horizontal(pl.col(name, *stand_ins).is_not_null())
    keys = [name for name in _KEYS if name in places] or needed
    heads = [cell.strip() for row in header.rows for cell in row.cells if cell.strip()]
    # A quick sieve for the loop below. A date may well have a space in it, and an identifier seldom has.
    signs = rf"(?i){_TOTALS}|average|count|^[\W_]|^(ata|ch)"
    odd = []
    for key in keys:
        texts = rows[key].unique(maintain_order=True)
        texts = texts.filter(texts.str.contains(signs if key in _KEYS[3:] else rf"{signs}|\s") | texts.is_in(heads))
        odd += [pl.col(key).is_in(texts.implode())] if texts.len() else []
    figures = {places[name] for name in places if name in kind.readable and kind.readable[name].type == Type.NUMBER}
    anywhere = pl.col("raw").str.contains("(?i)total|summe|gesamt|ergebnis")
    suspects = rows.lazy().filter(pl.any_horizontal(~whole, anywhere, *odd)).select("line", whole=whole).collect()
    some = split.filter(pl.col("line").is_in(suspects["line"].implode())) if suspects.height else split.clear()
    suspects = some.collect().join(suspects, on="line").drop_nulls("fields").sort("line")

    skipped = []
    for line, raw, fields, is_whole in suspects.select("line", "raw", "fields", "whole").iter_rows():
        cells = [field.strip() for field in fields]
        words = [plain(cell) for cell in cells if plain(cell)]
        why = "a page's title or header" if words in header_rows and words else None
        if not why and len(words) > 1 and sorted(words) in map(sorted, header_rows[: len(header.rows)]):
            remedy = "Put each table in a file of its own"
            raise refusal(file, "a second table begins, with its columns in another order", remedy, line)
        only_figures = all(place in figures for place, cell in enumerate(cells) if cell)
        why = why or (TOTAL if only_figures and line == rows["line"][-1] and kind.key else None)
        if why := why or why_skipped(cells, is_whole, places, kind):
            skipped.append((line, why, raw))
    return pl.DataFrame(skipped, SKIPPED_SCHEMA, orient="row")
