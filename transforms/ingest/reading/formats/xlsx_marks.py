"""What a workbook shows that its values alone do not say. fastexcel reads the values, and gives none of this."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile

from transforms.ingest.reading.formats.sheets import Merge, padding_in
from transforms.ingest.reading.formats.size_limits import SizeLimits

NO_RESULT = "#FORMULA-WITHOUT-RESULT"
#: A formula whose stored result only holds the place until Excel works it out.
NOT_CALCULATED = "#FORMULA-NOT-CALCULATED"
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_FORMULA_WITHOUT_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_FORMULA = re.compile(rb'c r="([A-Z]+)(\d+)"[^>/]*><[\w:]*f\b[^>]*>(?:[^<]*</[\w:]*f>)?<[\w:]*v>([^<]+)<')
#: A number near 0 or 1 whose digits go on beyond the nine decimals that fastexcel gives.
_FINE_NUMBER = re.compile(rb"v>(?:0\.(?:000|999)\d{7}|[\d.]+[eE]-)")
_FAR_CELL = re.compile(rb'c r="([A-Z]{2,3})\d+"[^>/]*>')
_LAST_ROW = re.compile(rb'(?s).*row r="(\d+)"[^>/]*>(?:<[^>]*/>)*<[\w:]*c [^>/]*>')


@dataclass
class Marks:
    """A sheet's merged cells, padded numbers and formulas without results. Cells are keyed by place and line."""

    merges: list[Merge] = field(default_factory=list)
    paddings: dict[tuple[int, int], str] = field(default_factory=dict)
    without_result: list[tuple[int, int]] = field(default_factory=list)
    not_calculated: list[tuple[int, int]] = field(default_factory=list)
    from_1904: bool = False
    has_fine_numbers: bool = False


def _place(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _padded_styles(archive: ZipFile) -> dict[bytes, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {node.get("numFmtId"): padding_in(node.get("formatCode", "")) for node in styles.iterfind(".//{*}numFmt")}
    used = (formats.get(node.get("numFmtId")) for node in styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % index: padding for index, padding in enumerate(used) if padding}


def _not_calculated(xml: bytes) -> list[tuple[int, int]]:
    """Return the formulas of each column in which all have the result 0, as a program that cannot calculate writes."""
    formulas = _FORMULA.findall(xml) if b"f>" in xml else []
    calculated = {letters for letters, _, result in formulas if result != b"0"}
    return [(_place(letters), int(line)) for letters, line, _ in formulas if letters not in calculated]


def _sheet_marks(xml: bytes, styles: dict[bytes, str], limits: SizeLimits) -> Marks:
    # fastexcel lays out every cell up to the farthest, so one stray value can take all the memory.
    if far := set(_FAR_CELL.findall(xml)):
        last = _LAST_ROW.match(xml)
        limits.cells(int(last[1]) if last else 1, max(map(_place, far)) + 1)
    marks = Marks([Merge(_place(letters), int(line), int(last)) for letters, line, last in _MERGE.findall(xml)])
    if styles:
        number = rb'c r="([A-Z]+)(\d+)"(?![^>]* t="[^n])[^>]*? s="(%s)"[^>/]*>' % b"|".join(styles)
        for letters, line, style in re.findall(number, xml):
            marks.paddings[_place(letters), int(line)] = styles[style]
    for formula in _FORMULA_WITHOUT_RESULT.finditer(xml):
        cell = xml[xml.rfind(b"<c ", 0, formula.start()) : formula.start()].partition(b">")[0]
        if (at := re.search(rb'r="([A-Z]+)(\d+)"', cell)) and b't="str"' not in cell:
            marks.without_result.append((_place(at[1]), int(at[2])))
    return marks


def xlsx_marks(archive: ZipFile, limits: SizeLimits) -> Iterator[tuple[str, Marks]]:
    """Yield each sheet's name and marks."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): str(PurePosixPath("/xl", link.get("Target", "")))[1:] for link in links}
    from_1904 = any(node.get("date1904") in ("1", "true") for node in book.iterfind("{*}workbookPr"))
    stale = any(node.get("fullCalcOnLoad") in ("1", "true") for node in book.iterfind("{*}calcPr"))
    styles = _padded_styles(archive)
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if paths.get(link) in archive.namelist():
            marks = _sheet_marks(xml := archive.read(paths[link]), styles, limits)
            marks.from_1904, marks.has_fine_numbers = from_1904, bool(_FINE_NUMBER.search(xml))
            marks.not_calculated = _not_calculated(xml) if stale else []
            yield sheet.get("name", ""), marks
