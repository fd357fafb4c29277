"""What the setting `read_as` can say of a row."""

from schemas.codes import MANDATORY_SOURCES
from schemas.inputs.columns import Kind

LEFT_OUT, STILL_INSTALLED = "left_out", "still_installed"


def row_meanings(kind: Kind) -> dict[str, str]:
    """Return each meaning that a row of the kind can be given, besides `LEFT_OUT`, and the column that holds it."""
    meanings = {code: column.name for column in kind.columns for code in column.codes}
    if "removed" in kind.schema:
        meanings[STILL_INSTALLED] = "removed"
    if "source" in kind.schema:
        meanings |= dict.fromkeys(sorted(MANDATORY_SOURCES), "source")
    return meanings
