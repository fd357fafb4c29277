"""Tells a file's format by its content, since exports often bear the wrong extension, and opens it."""

import gzip
import re
import zlib
from collections.abc import Sequence
from io import BytesIO

from schemas.errors import cut_short, refusal
from transforms.ingest.reading.formats.encodings import decode
from transforms.ingest.reading.formats.parquet import read_parquet
from transforms.ingest.reading.formats.sheets import LINES_SEARCHED_FOR_HEADER, Sheet
from transforms.ingest.reading.formats.size_limits import MEGABYTE, SizeLimits
from transforms.ingest.reading.formats.text import SEPARATORS, Text, split_lines
from transforms.ingest.reading.formats.xls import read_xls
from transforms.ingest.reading.formats.xlsx import read_xlsx

_WORKBOOKS = {b"PK\x03\x04": read_xlsx, b"\xd0\xcf\x11\xe0": read_xls}
GZIP = b"\x1f\x8b"
_UNREAD_FORMATS = {
    b"%PDF-": "a PDF",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"BZh91AY": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    GZIP: "gzipped twice",
}
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|meta|head|style)", re.IGNORECASE)
_LONGEST_HEADER = MEGABYTE


def _gunzipped(data: bytes, file: str, limits: SizeLimits) -> bytes:
    pieces, size, packed = [], 0, BytesIO(data)
    try:
        with gzip.GzipFile(fileobj=packed) as stream:
            while piece := stream.read(4 * MEGABYTE):
                pieces.append(piece)
                limits.unpacked(size := size + len(piece), packed.tell())
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise cut_short(file, "the gzip archive is incomplete or damaged") from None
    return b"".join(pieces)


def _text(data: bytes, file: str, limits: SizeLimits, encoding: str) -> tuple[list[Text], list[str]]:
    text, remarks = decode(data, file, encoding)
    if not text or text.isspace():
        raise cut_short(file, "the file is empty")
    if _MARKUP.match(text):
        remedy = "Open it in Excel and save it as xlsx, or export it as CSV"
        raise refusal(file, "this is a web page or XML, whatever its name says", remedy)
    lines = split_lines(text)
    for number, line in enumerate(lines.head(LINES_SEARCHED_FOR_HEADER), start=1):
        if line.count('"') % 2 == 0:
            limits.columns(max(map(re.sub('"[^"]*"', "", line).rstrip(SEPARATORS).count, SEPARATORS)) + 1)
        if len(line) > _LONGEST_HEADER:
            raise refusal(file, "the line is over the limit of 1 MB", "Export the table again as CSV", number)
    return [Text(lines)], remarks


def open_sheets(data: bytes, file: str, limits: SizeLimits, encoding: str) -> tuple[Sequence[Sheet], list[str]]:
    """Return the file's sheets, and remarks on how it was opened."""
    limits.size(len(data))
    if data.startswith(GZIP):
        data = _gunzipped(data, file, limits)
    if read_workbook := _WORKBOOKS.get(data[:4]):
        return read_workbook(data, file, limits), []
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or data[4:5] == b"\x15"):
        return [read_parquet(data, file, limits)], []
    for signature, what in _UNREAD_FORMATS.items():
        if data.startswith(signature):
            raise refusal(file, f"this is {what}", "Replace it with CSV, xlsx, xls or Parquet, gzipped or not")
    return _text(data, file, limits, encoding)
