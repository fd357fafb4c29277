"""Excel's formats that show the number 417 as 00417, 04-17 or 4:17. What is shown is what the user means."""

import re


def padding_in(number_format: str) -> str | None:
    bare = re.sub(r'[\\"]', "", number_format).lstrip("#")
    return bare if re.fullmatch(r"0[0:-]*0", bare) else None


def padded(number: str | None, padding: str | None) -> str | None:
    if number is None or padding is None or not number.isdigit():
        return number
    extra = max(len(number) - padding.count("0"), 0)
    digits = iter(number[extra:].zfill(padding.count("0")))
    return number[:extra] + "".join(next(digits) if mark == "0" else mark for mark in padding)
