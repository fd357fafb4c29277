"""How maintenance systems spell our codes. Keys are in `plain` form, and "" is a blank.

A spelling that systems use for different things is left out: `R` is a robbery in one and a repair in another.
"""

from schemas.inputs.columns import plain, spellings


def by_spelling(**codes: str) -> dict[str, str]:
    return {plain(word): code for code, words in codes.items() for word in (code, *spellings(words))}


_YES, _NO = "y, true, t, 1, ja, oui, si", "n, false, f, 0, nein, non"
FLAGS = by_spelling(yes=_YES, no=_NO)
_NO_FAULT_FOUND = "NFF, NTF, NT, no fault, no trouble found, no defect found, NDF"

CODE_SPELLINGS = {
    "removal_type": by_spelling(
        unscheduled="U, UN, UNS, UNSCH, UNSCHED, UNSCHD, UNSKED, un/schedule, unscheduled removal, non-scheduled,"
        "unplanned, premature, failure, failed, fault, defect, defective, unserviceable, NFF, no fault found",
        scheduled="S, SCH, SCHED, SCHD, SKED, schedule, scheduled removal, planned, time expired, life expired,"
        "hard time",
        robbery="ROB, robbed, CANN, cannibalised, cannibalized, cannibalisation, cannibalization",
        modification="MOD, modified, upgrade, retrofit",
    ),
    "finding": by_spelling(
        confirmed="CONF, FT, failed test, fault confirmed, confirmed fault, failure confirmed, confirmed failure,"
        "fault found, defect confirmed",
        no_fault_found=_NO_FAULT_FOUND,
        induced="IND, CID, customer induced damage, induced damage, maintenance induced, FOD",
    )
    | dict.fromkeys(
        map(plain, spellings("NA, not applicable, not confirmed, unconfirmed, pending, awaiting report, TBD")), ""
    ),
    "repair": by_spelling(renewal="renew, as good as new", minimal="minimal repair, as bad as old"),
    "result": by_spelling(
        passed="pass, OK, good, SAT, satisfactory, serviceable, nil, nil findings, nil defects, no finding,"
        f"no findings, no defect, no defects, within limits, {_NO_FAULT_FOUND}, no fault found",
        failed="fail, not OK, NOK, UNSAT, unsatisfactory, unserviceable, finding, findings, fault, fault found,"
        "defect, defect found, out of limits, confirmed",
    ),
    "event": by_spelling(
        install="I, INS, INST, INSTL, installed, installation, on, fit, fitted",
        remove="R, REM, RMV, removed, removal, off",
    ),
}

#: Spellings that hold only under one header. Spec 2000's O (other) is neither a failure nor a robbery.
SPELLINGS_BY_HEADER = {
    ("removal_type", "tty"): {"o": "scheduled"},
    ("removal_type", "unscheduled"): by_spelling(unscheduled=f"yes, {_YES}", scheduled=f"no, {_NO}"),
    ("removal_type", "scheduled"): by_spelling(scheduled=f"yes, {_YES}", unscheduled=f"no, {_NO}"),
    ("finding", "nff"): by_spelling(no_fault_found=f"yes, {_YES}") | dict.fromkeys(("no", *spellings(_NO)), ""),
    # "Not confirmed" is also what a unit is while it waits for the shop, so it takes no failure away.
    **dict.fromkeys(
        (("finding", "confirmed"), ("finding", "faultconfirmed")),
        by_spelling(confirmed=f"yes, {_YES}") | dict.fromkeys(("no", *spellings(_NO)), ""),
    ),
}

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
