"""The spellings of codes that several modules read. A column's own are in its declaration.

A spelling that systems use for different things is left out: `R` is a robbery in one and a repair in another.
"""

from schemas.inputs.columns import plain, spellings


def by_spelling(blank: str = "", **codes: str) -> dict[str, str]:
    """Return the code of each spelling, from each code's list of them. Those in `blank` say that there is no code."""
    known = {plain(word): code for code, words in codes.items() for word in spellings(f"{code}, {words}") if word}
    return known | {plain(word): "" for word in spellings(blank) if word}


YES, NO = "yes, y, true, t, 1, ja, oui, si", "no, n, false, f, 0, nein, non"
FLAGS = by_spelling(yes=YES, no=NO)
NO_FAULT_FOUND = "NFF, NTF, NT, no fault, no trouble found, no defect found, NDF"

CONSEQUENCES = by_spelling(
    non_significant="NS, NSI, not significant, insignificant, negligible",
    safety="safety-related",
    significant="mission, mission-related, operational, economic, economical, hidden",
)

TASK_TYPES = by_spelling(
    GVI="GV, general visual inspection, general visual",
    DET="DI, DVI, detailed inspection, detailed visual inspection, detailed",
    SDI="special detailed inspection, special detailed",
    FNC="FC, FUC, functional check, functional test, functional",
    OPC="OP, operational check, operational test, operational",
    VCK="VC, visual check",
    RST="RS, RES, restoration, restore, overhaul",
    DIS="DS, DSC, discard",
    LUB="LU, lubrication, lubricate",
    SVC="SV, servicing, service",
)
