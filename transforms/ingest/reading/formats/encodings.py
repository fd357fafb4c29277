"""Bytes to text."""

import codecs
import re
from contextlib import suppress

from charset_normalizer import CharsetMatch, from_bytes

from schemas.errors import cut_short, refusal
from schemas.settings.reading import where_to_set

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
#: Bytes that Windows-1252 lacks or that no Western word has inside it, or a whole word outside ASCII.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{4}|[a-z][\x82-\x84\x86-\x89\x8e\xb3\xb9\xbf][a-z]"
)
_CODE_PAGES = [f"cp{page}" for page in (1250, 1251, 1253, 1254, 1255, 1256, 850, 932, 949, 950)]
_CODE_PAGES += ["gb18030", "mac_roman"]
_LINES_SAMPLED = 1000
#: The bytes that a UTF-8 decoder has had to pass through as they were.
_STRAY = re.compile("[\udc80-\udcff]+")


def _unmarked_utf16(data: bytes) -> str | None:
    """Return the encoding of UTF-16 text that has no byte order mark, by the zero in every other byte."""
    even, odd = data[:2000:2], data[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _as_western(strays: re.Match[str]) -> str:
    return strays[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _commonest_of_the_best(matches: list[CharsetMatch]) -> list[str]:
    """Return the code pages that fit about equally well, the commonest first."""
    best = [each for each in matches if each.chaos <= matches[0].chaos and each.coherence > matches[0].coherence - 0.05]
    return [name for name in _CODE_PAGES if any(each.encoding == name for each in best)]


def _guess(data: bytes) -> tuple[str, str]:
    """Return the text of a file that is not UTF-8, and the name of its likeliest encoding."""
    # Lines of plain ASCII say nothing of the encoding, and would drown the few that do.
    telling = [line for line in data.split(b"\n") if not line.isascii()]
    sample = b"\n".join(telling[:_LINES_SAMPLED])
    in_utf8 = sample.decode(errors="ignore")
    strays = len(sample) - len(in_utf8.encode())
    western = not _NOT_WESTERN.search(sample)
    if sum(not letter.isascii() for letter in in_utf8) >= strays or (western and re.search("[\xc0-\xff]", in_utf8)):
        patched = _STRAY.sub(_as_western, data.decode(errors="surrogateescape"))
        return patched, "a mix of UTF-8 and Windows-1252"
    if western:
        return data.decode("cp1252", "replace"), "Windows-1252"
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    for encoding in (*_commonest_of_the_best(list(matches)), "cp1252"):
        with suppress(UnicodeDecodeError):
            return data.decode(encoding), encoding
    return data.decode("cp850"), "cp850"  # it has a letter for every byte


def decode(data: bytes, file: str, stated: str = "auto") -> tuple[str, list[str]]:
    """Return the file's text, and a remark if its encoding was assumed. Unicode is recognised whatever is stated."""
    unicode = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if data.endswith(b"\0" * 8):
        raise cut_short(file, "the file ends in zero bytes")
    remarks = []
    try:
        text = data.decode(unicode or "utf-8")
    except UnicodeDecodeError as error:
        if unicode and error.end == len(error.object):
            raise cut_short(file, "the text ends in the middle of a letter") from None
        line = error.object.count(b"\n", 0, error.start) + 1
        if unicode:
            raise refusal(file, "the text is marked as Unicode and is not", "Save it as CSV (UTF-8)", line) from None
        if stated == "auto":
            text, encoding = _guess(data)
            remarks.append(f"is not UTF-8 and was read as {encoding}; if names look wrong, set encoding")
        else:
            try:
                text = data.decode(stated)
            except UnicodeError:
                remedy = f"Save it as CSV (UTF-8), or correct encoding {where_to_set(file)}"
                raise refusal(file, f"the text is not {stated}, as the settings say", remedy, line) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise refusal(file, "this is not text: it has a zero byte", "Export it as CSV, Excel or Parquet", line)
    return text, remarks
