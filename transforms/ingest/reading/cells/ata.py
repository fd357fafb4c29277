"""ATA codes as people write them, and as Excel leaves them, to a chapter (`21`) or a chapter and section (`21-50`)."""

import re

import polars as pl

from schemas.ata import CHAPTERS

_LABEL = re.compile(r"(?i)^(?:ata[ _-]*)?(?:chapter|ch\.?)? *")
#: A title may follow the code. `21-May` is what Excel makes of 05-21, or of 21-05.
_TITLE = re.compile(r"(?i)[ :-]+(?!(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz]))\(?[a-z]{2}\D*$")
_FORMS = [
    re.compile(pattern)
    for pattern in (
        r"(\d\d?)()(?:[.,]0)?",
        r"(\d\d)(\d\d)(?:\d\d(?:\d\d)?)?(?:\.0)?",
        r"(\d\d)(\d\d)\d\d(?:-\d{1,3})+",
        r"(\d\d?)[-. ](\d\d)(?:[-. ]\d\d(?:[-. ]\d{2,3}){0,2})?",
        r"(\d\d?),(\d\d)",
        # 21-5 may be short for 21-50 or for 21-05, so only its chapter is known.
        r"(\d\d?)()-(?:\d|xx|XX)",
    )
]
#: A number has lost the zero at its end: 21.5 was 21.50.
_DECIMAL = re.compile(r"(\d\d?)[.,]([1-9])")
#: A number may have lost the zero at its start: 520 was 0520, unless it is chapter 52 and one more digit.
_ODD, _EVEN = re.compile(r"(\d{3}|\d{5})(?:\.0)?"), re.compile(r"[1-9]\d{3}(?:\d\d)?(?:\.0)?")
_LOST_A_ZERO = "456789"


def _bare(text: str) -> str:
    text = re.sub(r'^="([^"]*)"$|^\'', lambda found: found[1] or "", text)
    text = re.sub(r"(?<=\d) *[-\u2010-\u2014\u2212] *(?=\d)", "-", _LABEL.sub("", text))
    return _TITLE.sub("", text)


def _code(text: str) -> str | None:
    for form in _FORMS:
        if (found := form.fullmatch(text)) and (chapter := found[1].zfill(2)) in CHAPTERS:
            return f"{chapter}-{found[2]}" if found[2] else chapter
    return None


def read_ata(texts: pl.Series) -> tuple[pl.Series, list[str]]:
    """Return each text's code, or null, and a remark on each way in which a lost zero was put back.

    Three or five digits are read only if the column shows that a zero was lost: it has codes of four or six digits,
    and none of three or five that would then be in no chapter from 04 to 09.
    """
    bare = {text: _bare(text) for text in texts.drop_nulls().unique(maintain_order=True)}
    odd = [each for each in bare.values() if _ODD.fullmatch(each)]
    lost_zeros = any(map(_EVEN.fullmatch, bare.values())) and all(each[0] in _LOST_A_ZERO for each in odd)
    codes, remarks = {}, dict[str, str]()
    for text, each in bare.items():
        end = "last" if _DECIMAL.fullmatch(each) else "first" if lost_zeros and _ODD.fullmatch(each) else ""
        codes[text] = _code({"last": f"{each}0", "first": f"0{each}"}.get(end, each))
        if end and codes[text]:
            remarks.setdefault(end, f"such as '{text}', read as {codes[text]}: a number that has lost its {end} zero")
    return texts.replace_strict(codes, default=None, return_dtype=pl.String), list(remarks.values())
