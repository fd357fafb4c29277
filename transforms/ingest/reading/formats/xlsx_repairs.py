"""Rewrites the parts of a sound workbook that fastexcel would misread or refuse, and that `xlsx_marks` would miss."""

import re
from io import BytesIO
from zipfile import ZipFile

from xlsxwriter.utility import xl_cell_to_rowcol, xl_col_to_name

#: Excel 2013 and later add a second workbookPr, which hides the first one's date1904.
_EXTENSIONS = re.compile(rb"(?s)<((?:\w+:)?extLst)\b.*?</\1>")
#: Newer errors, such as #SPILL!, are kept as their text.
_NEW_ERROR = re.compile(
    rb"""\bt=["']e["']((?:[^>/]*)>(?:<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?"""
    rb"<(?:\w+:)?v>(?!#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)<))"
)
_ROW_OR_CELL = re.compile(rb"<((?:\w+:)?)(row|c)(?=[\s/>])([^>]*)>")
_REFERENCE = re.compile(rb"""\sr=["']([A-Z]*\d+)["']""")
_PLAIN_CELL = re.compile(rb'[<:](?:c|row)(?! r=")[\s>/]')
_SHEET_DATA = re.compile(rb"(?s)sheetData>.*sheetData>")


def _with_references(cells: re.Match[bytes]) -> bytes:
    """Return a sheet's data with each row's and cell's reference first among its attributes. A file may omit them."""
    line, place = 0, -1

    def tag(found: re.Match[bytes]) -> bytes:
        nonlocal line, place
        prefix, name, attributes = found.groups()
        stated = _REFERENCE.search(attributes)
        if name == b"row":
            line, place = int(stated[1]) if stated else line + 1, -1
            reference = str(line)
        else:
            row, place = xl_cell_to_rowcol(stated[1].decode()) if stated else (line - 1, place + 1)
            reference = f"{xl_col_to_name(place)}{row + 1}"
        return b'<%s%s r="%s"%s>' % (prefix, name, reference.encode(), _REFERENCE.sub(b"", attributes))

    return _ROW_OR_CELL.sub(tag, cells[0])


def _mended(name: str, xml: bytes) -> bytes:
    if name == "xl/workbook.xml":
        return _EXTENSIONS.sub(b"", xml) if re.search(rb"""date1904=["'](?:1|true)""", xml) else xml
    if b'"e"' in xml or b"'e'" in xml:
        xml = _NEW_ERROR.sub(rb't="str"\1', xml)
    return _SHEET_DATA.sub(_with_references, xml) if _PLAIN_CELL.search(xml, 0, xml.rfind(b"sheetData>")) else xml


def repaired(archive: ZipFile) -> bytes | None:
    """Return the workbook with those parts rewritten, or None if it has none."""
    mended = {}
    for name in archive.namelist():
        if re.fullmatch(r"xl/(workbook|worksheets/[^/]*)\.xml", name):
            xml = archive.read(name)
            if (new := _mended(name, xml)) != xml:
                mended[name] = new
    if not mended:
        return None
    with ZipFile(output := BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, mended.get(name) or archive.read(name))
    return output.getvalue()
