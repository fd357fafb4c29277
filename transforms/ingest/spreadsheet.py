"""Users' text in a workbook."""

from typing import Any

LONGEST_CELL = 32_767


def write_text(sheet: Any, line: int, place: int, text: str, look: Any) -> None:
    """Write a text, never as a formula, number or link. XlsxWriter would take <r>...</r> for XML of its own."""
    text = text[:LONGEST_CELL]
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(line, place, text[0], text[1], text[2:], look)
    else:
        sheet.write_string(line, place, text, look)
