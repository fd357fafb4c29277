"""The signs by which a column that is none of ours is known to change the meaning of its rows."""

import re
from collections.abc import Set
from dataclasses import dataclass, replace

import polars as pl

from schemas.codes import MANDATORY_SOURCES
from schemas.inputs import FLEW
from schemas.inputs.code_spellings import NO, YES
from schemas.inputs.columns import Kind, spellings
from schemas.inputs.row_meanings import LEFT_OUT, STILL_INSTALLED
from transforms.ingest.reading.cells.values import NO_VALUE
from transforms.ingest.reading.vocabulary import Heading

col = pl.col
#: A cell of the column in question.
TEXT = col("text")


def _is(pattern: str) -> pl.Expr:
    return TEXT.str.contains(rf"(?i)^(?:{pattern})$")


SAYS_NO = _is("|".join(spellings(NO)) + r"|0[.,]0+|falsch|faux")
SAYS_YES = _is("|".join(spellings(YES)) + r"|1[.,]0+|-1|j|x|\*+|[✓✔]|wahr|vrai")
#: Anything but a no or a blank: a yes, a count, or a reference.
SAYS_SOMETHING = ~SAYS_NO & ~TEXT.str.contains(NO_VALUE)
_WHOLE = _is(r"[0-9]+([.,]0+)?")
_NOT_ONE = _WHOLE & ~_is(r"0*1([.,]0+)?")


@dataclass(frozen=True, eq=False)
class Sign:
    """A header and the cells under it that would change a row, with the way to read them."""

    kinds: tuple[str, ...]
    #: Matches all the words of a header, in lower case with one space between them.
    header: str
    #: The cells that say something.
    telling: pl.Expr
    #: The rows, as they were read, that such a cell would change.
    changes: pl.Expr
    #: What the column may mean, as the end of "It may ...".
    cause: str
    #: What `read_as` can make of those rows, likeliest first.
    meanings: tuple[str, ...] = ()
    #: Or the one of our columns that it can be.
    column: str = ""
    #: Or what to do, where no setting can read it.
    remedy: str = ""
    #: A column of yes and no under this header is read without a question, as the first of the meanings.
    certain: bool = False
    #: It is no sign in a file that has any of these columns of ours.
    unless: tuple[str, ...] = ()


def _flag(words: str) -> str:
    """Return the pattern of a flag's header, which is one of the words with no more than a flag's usual additions."""
    around = "is|was|has|unit|part|removal|rem|row|record|flight|leg|card|task|wo|entry"
    return rf"(?:(?:{around}) ?)*(?:{words})(?: ?(?:{around}|flag|flg|ind|indicator|y ?n|yes no|code|status))*"


def _count(things: str) -> str:
    count = "qty|quantity|count|cnt|number|num|nr|no|total"
    return rf"(?:(?:{count}) ?(?:of )?)?(?:{things})(?: ?(?:{count}))?"


_EVENTS = ("utilisation", "removals", "inspections", "findings", "amp", "defects")
_FITS = ("life", "recurrent", "time")
_STATUS = r"(?:.* )?(?:status|state|type|reason|code|category|action|disposition|result|outcome|remarks?|comments?)"
_STATUS += r"(?: (?:code|text|name|for removal|of removal))?"
_VOID_RECORD = "void(?:ed)?|deleted|reversed|duplicate|invalid|entered in error"
_VOID = f"{_VOID_RECORD}|cancell?ed|canx|cnx|cnl|cxl"
_OTHER_CAUSES = "non ?-?tech(?:nical)?|weather|wx|atc|crew|commercial|operational|reactionary|handling|security"
_NOT_TECHNICAL = "mean that the cause was not technical"
_NOT_DONE = "open|deferred|postponed|pending|planned|due|overdue|issued|in (?:progress|work)|skipped|waived|incomplete"
_NOT_DONE += "|not (?:done|performed|completed|accomplished|applicable|required|started)"
_NOT_APPROVED = "draft|proposed|submitted|pending|requested|rejected|withdrawn|not approved|(?:awaiting|for) approval"
_ROBBED = "rob|robbed|robbery|cann|cannibali[sz](?:ed|ation)"
_FAULTS = "findings?|defects?|faults?|nrcs?|nr cards?|non ?routines?(?: cards?)?|discrepanc(?:y|ies)"
_ANY, _NO_COUNT = pl.lit(True), "mean that the row does not count"
_TYPE, _ASSUMED = col("removal_type"), col("type_assumed")
_OPEN_TASK = ~col("source").str.contains(rf"(?i)\b(?:{'|'.join(sorted(MANDATORY_SOURCES))})\b").fill_null(False)


def _left_out(kinds: tuple[str, ...], header: str, telling: pl.Expr, cause: str, changes: pl.Expr = _ANY) -> list[Sign]:
    """Return the signs of rows that should not count. A flight with no flying adds nothing either way."""
    sign = Sign(kinds, header, telling, changes, cause, (LEFT_OUT,))
    return [replace(sign, kinds=(kind,), changes=FLEW if kind == "utilisation" else changes) for kind in kinds]


def _typed(header: str, telling: pl.Expr, code: str, changes: pl.Expr = _ANY, certain: bool = False) -> Sign:
    changes = col("removed") & (_ASSUMED | _TYPE.ne_missing(code)) & changes
    return Sign(
        ("removals",), header, telling, changes, f"mean that the removal's type is {code}", (code,), certain=certain
    )


def _found(header: str, code: str) -> Sign:
    changes = col("removed") & col("finding").ne_missing(code)
    return Sign(("removals",), _flag(header), SAYS_YES, changes, "be the shop's finding", (code,), certain=True)


def _still_installed(header: str, telling: pl.Expr) -> Sign:
    cause = "mean that the unit did not fail"
    changes = _TYPE.eq_missing("unscheduled")
    return Sign(("removals",), header, telling, changes, cause, (STILL_INSTALLED, "scheduled"))


def _repeats(column: str, units: str) -> pl.Expr:
    """Return whether a cell only repeats a figure that a limit already has in one of these units."""
    whole = pl.format(" {} ", col(column).str.replace_all(",", "")).fill_null("")
    return pl.any_horizontal(whole.str.contains(" " + TEXT + f" {unit} ", literal=True) for unit in units.split())


def _part_of_a_limit(header: str, changes: pl.Expr) -> Sign:
    remedy = "write each interval and threshold whole in its own column, as 7500 FH OR 24 MO"
    header = f"(?:(?:amp|approved|new) )?(?:{header})"
    return Sign(("amp",), header, SAYS_SOMETHING, changes, "be a part of the limit", remedy=remedy)


def _mandatory(header: str, *sources: str) -> Sign:
    header = _flag(rf"(?:{header})(?: (?:item|ref|reference|no|number|related))?")
    cause = "mean that the task is mandatory"
    return Sign(("mpd",), header, SAYS_SOMETHING, _OPEN_TASK, cause, sources, certain=len(sources) == 1)


def _graded(header: str, telling: pl.Expr, code: str) -> Sign:
    changes = col("significance").fill_null("significant") != code
    return Sign(("findings",), header, telling, changes, f"mean that the finding is {code}", (code,))


def _by_maintenance(header: str, telling: pl.Expr) -> Sign:
    cause = "mean that maintenance reported it, and not a pilot"
    return Sign(("defects",), header, telling, _ANY, cause, ("maintenance",), unless=("reported_by",))


_SCHEDULED, _UNSCHEDULED = "sched(?:uled)?|planned", "un ?sched(?:uled)?|unplanned|non scheduled"
_UNTYPED = _ASSUMED | _TYPE.is_null()
_NOT_SPECIAL = ~_TYPE.is_in(["robbery", "modification"]).fill_null(False)
_FAILED = _flag("failed|failure|fault|faulty|defective")
_LIMITS = {"interval": "(?:interval|repeat)", "threshold": "threshold"}
#: The words for a clock in a header, and the units that they may mean.
_CLOCKS = {"fh|hours|hrs": "FH", "fc|cycles": "FC", "dy|days": "DY", "mo|months": "MO", "yr|years": "YR"}
_CLOCKS |= {"cal|calendar": "DY WK MO YR"}
_NOT_FAILED = col("result").ne_missing("failed")

SIGNS = (
    *_left_out(_EVENTS, _flag(_VOID + "|excluded?"), SAYS_YES, _NO_COUNT),
    *_left_out(_EVENTS, f"(?:{_VOID}) (?:date|on|at|by)", SAYS_SOMETHING, _NO_COUNT),
    *_left_out(_EVENTS, _flag("valid|included?"), SAYS_NO, _NO_COUNT),
    *_left_out(_EVENTS, _STATUS, _is(_VOID), _NO_COUNT),
    *_left_out(("utilisation",), _STATUS, _is("planned|forecast|simulator|sim"), "mean that it was not flown"),
    *_left_out(("utilisation",), _flag("planned|forecast|simulator|sim"), SAYS_YES, "mean that it was not flown"),
    *_left_out(("inspections",), _STATUS, _is(_NOT_DONE), "mean that the task was not done", col("result").is_null()),
    *_left_out(
        ("inspections",),
        _flag(_NOT_DONE + "|n a"),
        SAYS_YES,
        "mean that the task was not done",
        col("result").is_null(),
    ),
    *_left_out(
        ("inspections",), _flag("done|completed?|performed|accomplished|closed"), SAYS_NO, "mean that it was not done"
    ),
    *_left_out(("interruptions",), _flag(_VOID_RECORD), SAYS_YES, _NO_COUNT),
    *_left_out(("interruptions",), _STATUS, _is(_VOID_RECORD), _NO_COUNT),
    *_left_out(("interruptions",), _flag("technical|tech|chargeable"), SAYS_NO, _NOT_TECHNICAL),
    *_left_out(("interruptions",), f"{_STATUS}|(?:.* )?cause", _is(_OTHER_CAUSES), _NOT_TECHNICAL),
    Sign(
        ("interruptions",),
        "(?:.* )?(?:delay|duration) (?:in )?(?:hours|hrs|h)",
        SAYS_SOMETHING,
        _ANY,
        "be the length of each delay",
        remedy="call it Delay (hours)",
        unless=("minutes",),
    ),
    _by_maintenance(_flag("marep|maintenance(?: report)?"), SAYS_YES),
    _by_maintenance(_flag("pirep|pilot(?: report)?"), SAYS_NO),
    _by_maintenance(f"{_STATUS}|.* by", _is("mareps?|maintrep|maintenance report")),
    *_left_out(("amp",), _STATUS, _is(_NOT_APPROVED), "mean that the interval is not approved"),
    *_left_out(("amp",), _flag("approved"), SAYS_NO, "mean that the interval is not approved"),
    Sign(
        ("utilisation",),
        _count("flights|legs|sectors|departures|take ?offs|qty|quantity|count"),
        _NOT_ONE,
        col("cycles") == 1,
        "be the number of flights in the row",
        column="cycles",
        unless=("cycles",),
    ),
    Sign(
        ("utilisation",),
        "(?!.*(?:block|taxi|delay|ground|apu|eng|dep|arr|sched|turn))(?:.* )?(?:min|mm|(?:mins|minutes)(?: .*)?)|fm",
        _is("0?[1-9]|[1-5][0-9]"),
        (col("hours") % 1 == 0).all() & col("hours").is_not_null(),
        "be the minutes, beside hours that are all whole",
        column="minutes",
        unless=("minutes",),
    ),
    Sign(
        ("utilisation",),
        "(?:.* )?(?:date|dt|day|datum|std|atd)(?: .*)?",
        SAYS_SOMETHING,
        col("monthly") & (TEXT.n_unique().over("tail", "date") > 1),
        "be the day of the flying, since an aircraft has several in a month",
        column="date",
        unless=("date", "day"),
    ),
    _typed(_flag(_SCHEDULED), SAYS_NO, "unscheduled", _UNTYPED, certain=True),
    _typed(_flag(_UNSCHEDULED), SAYS_NO, "scheduled", _UNTYPED, certain=True),
    _typed(_flag(_SCHEDULED), SAYS_YES, "scheduled", _NOT_SPECIAL, certain=True),
    _typed(_flag(_UNSCHEDULED), SAYS_YES, "unscheduled", _NOT_SPECIAL, certain=True),
    _typed(_flag(_ROBBED), SAYS_YES, "robbery", certain=True),
    _typed(_flag("mod|modified|modification|upgrade|retrofit"), SAYS_YES, "modification", _TYPE == "unscheduled"),
    _typed(
        _flag("swap(?:ped)?|borrow(?:ed)?|loan(?:ed)?|convenience|access"), SAYS_YES, "robbery", _TYPE == "unscheduled"
    ),
    _typed(_flag("(?:time|life) ?ex(?:pired)?|hard time"), SAYS_YES, "scheduled", _TYPE == "unscheduled"),
    _typed(_FAILED, SAYS_NO, "scheduled", _ASSUMED),
    _typed(_FAILED, SAYS_YES, "unscheduled", _TYPE.is_in(["scheduled"]) & col("finding").is_null()),
    _typed(_STATUS, _is(_ROBBED), "robbery", _TYPE == "unscheduled"),
    _typed(_STATUS, _is("modification|upgrade|retrofit"), "modification", _ASSUMED),
    _typed(_STATUS, _is(_SCHEDULED + "|(?:time|life) ?ex(?:pired)?|hard time"), "scheduled", _ASSUMED),
    _found("nff|ntf|no fault found", "no_fault_found"),
    _found("cid|fod|(?:customer )?induced(?: damage)?", "induced"),
    _still_installed(_flag("censored|suspended|suspension|still (?:installed|on wing|running)"), SAYS_YES),
    _still_installed(_STATUS, _is("censored|suspended|suspension|still (?:installed|on wing|running)")),
    Sign(
        ("removals",),
        _count("qty|quantity|count|units|removals|failures|(?:qty|quantity|units) (?:removed|replaced|changed|off)"),
        _NOT_ONE,
        col("serial_number").is_null(),
        "be the number of units in the row, and a row is read as one unit",
        remedy="give each unit a row of its own",
    ),
    Sign(
        ("inspections",),
        _flag(_count(rf"(?:{_FAULTS})(?: (?:raised|found|noted|reported))?|failed|fail|unsat")),
        SAYS_YES | (_WHOLE & SAYS_SOMETHING),
        _NOT_FAILED,
        "mean that the task found a fault",
        ("failed",),
    ),
    Sign(
        ("inspections",),
        _flag("pass(?:ed)?|ok|sat(?:isfactory)?|serviceable|nil findings?|no findings?"),
        SAYS_NO,
        _NOT_FAILED,
        "mean that the task found a fault",
        ("failed",),
    ),
    Sign(
        ("inspections",),
        f"{_STATUS}|findings?",
        _is("fail(?:ed)?|unsat(?:isfactory)?|not ok|nok|(?:defect|fault) found|out of limits"),
        _NOT_FAILED,
        "mean that the task found a fault",
        ("failed",),
    ),
    _graded(_flag("significant|major|critical|(?:safety|airworthiness)(?: related)?"), SAYS_YES, "significant"),
    _graded(_flag("minor"), SAYS_YES, "minor"),
    _graded(_flag("unrelated|(?:not|non) (?:task )?related"), SAYS_YES, "unrelated"),
    _graded(_flag("related(?: to)?"), SAYS_NO, "unrelated"),
    Sign(
        _FITS,
        _count("qty|quantity|count|number|n|units|items|failures|suspensions|survivors|freq|frequency|weights?"),
        _NOT_ONE,
        # A column that numbers the rows counts nothing.
        ~(TEXT.cast(pl.Float64).diff() == 1).all() | (pl.len() < 3),
        "be how many units the row stands for",
        column="count",
    ),
    Sign(
        ("life", "time"),
        "(?:.* )?(?:entry|start|begin|trunc[a-z]*|last inspect(?:ed|ion))(?: (?:age|time|hours|cycles))?",
        SAYS_SOMETHING & _is("[0-9.,]+"),
        _ANY,
        "be the age at which observation began",
        remedy="call it entry if it is, or lower beside upper if a failure lies between two ages",
    ),
    Sign(
        ("recurrent",),
        "(?:entry|start|begin)(?: (?:age|time|hours|cycles))?",
        SAYS_SOMETHING & _is("[0-9.,]+"),
        col("age") == col("age").min().over("system"),
        "be the age at which observation began, and each system is taken as observed from 0",
        remedy="load the repairs as removals of a site, which allows for that",
    ),
    Sign(
        _FITS,
        "(?:.* )?(?:mins?|minutes)",
        SAYS_SOMETHING,
        _ANY,
        "be the minutes of each age",
        remedy="add them to the ages",
    ),
    Sign(
        _FITS,
        _flag("event|status|state|type|fail(?:ed|ure)?|cens[a-z]*|suspen[a-z]*|f (?:or )?s|survived|running"),
        SAYS_YES | SAYS_NO | _is("[sc]|fail(?:ed|ure)?|suspen[a-z]*|censored|survived|running"),
        (col("failed").n_unique().over("text") > 1) | (TEXT.n_unique() > col("failed").n_unique()),
        "say which units failed, and does not agree with the columns that were read",
        remedy="make them agree",
    ),
    Sign(_FITS, _flag(_VOID + "|excluded?"), SAYS_YES, _ANY, _NO_COUNT, remedy="delete those rows"),
    Sign(_FITS, _flag("valid|included?"), SAYS_NO, _ANY, _NO_COUNT, remedy="delete those rows"),
    Sign(
        ("time",),
        "(?:system|unit|machine|asset|equipment|subject)(?: (?:id|no))?|id",
        SAYS_SOMETHING,
        TEXT.is_duplicated() & (TEXT.n_unique() > 1),
        "name a system that was repaired, since it has several rows",
        column="system",
    ),
    _mandatory("ad|airworthiness directive", "AD"),
    _mandatory("cmr", "CMR"),
    _mandatory("ali|awl|als|airworthiness limitation", "ALI"),
    _mandatory("cdccl", "CDCCL"),
    _mandatory("llp|life limit(?:ed)?", "LLP"),
    _mandatory("mandatory", "ALI", "CMR", "AD"),
    _part_of_a_limit("(?:interval )?(?:units?|uom)", _ANY),
    *(
        _part_of_a_limit(f"{limit} (?:{clock})|(?:{clock}) {limit}", ~_repeats(column, units))
        for column, limit in _LIMITS.items()
        for clock, units in _CLOCKS.items()
    ),
    Sign(
        ("parts",),
        "(?:qty|quantity|number|no|units) (?:each|installed|fitted|(?:per|on) (?:ac|a c|acft|aircraft|airplane|ship))|"
        + _count("positions|shipset"),
        _NOT_ONE,
        _ANY,
        "be the number on one aircraft",
        column="quantity_per_aircraft",
        unless=("quantity_per_aircraft",),
    ),
)


def signs_of(heading: Heading, kind: Kind, present: Set[str]) -> list[Sign]:
    """Return the signs that a heading has in a kind of file, in which the columns `present` were found."""
    words, own = heading.words, (sign for sign in SIGNS if kind.name in sign.kinds and present.isdisjoint(sign.unless))
    return [sign for sign in own if re.fullmatch(sign.header, words)]
