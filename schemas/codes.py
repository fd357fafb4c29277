"""Code lists. A value outside its list is refused, never guessed."""

from enum import StrEnum

CLOCKS = ("FH", "FC", "DY")
DAYS_PER_YEAR = 365.25
HOURS_PER_DAY = 24
#: The days in each unit in which a calendar limit may be written. HR is elapsed hours.
CALENDAR_UNITS = {"HR": 1 / HOURS_PER_DAY, "DY": 1.0, "WK": 7.0, "MO": DAYS_PER_YEAR / 12, "YR": DAYS_PER_YEAR}
#: The unit to turn to where a whole number of the first is too coarse.
FINER_UNITS = {"YR": "MO", "MO": "DY", "WK": "DY"}
MOST_CYCLES_PER_DAY = 200  # beyond the busiest helicopter: only a typing error gets here
#: The shapes that a part can have, whether stated or fitted.
STATED_SHAPES = (0.1, 50)


#: Stands for the aircraft type when no fleet file states one.
ANY_TYPE = "ALL"

FECS = (5, 6, 7, 8, 9)
SAFETY_FECS = frozenset({5, 8})

HARD_TIME_TASKS = frozenset({"RST", "DIS"})
FAILURE_FINDING_TASKS = frozenset({"OPC", "VCK"})
ANALYSED_TASKS = HARD_TIME_TASKS | FAILURE_FINDING_TASKS | {"GVI", "DET", "SDI", "FNC"}
#: Servicing and simple visual checks, which cost too little to be worth cancelling.
ROUTINE_TASKS = frozenset({"LUB", "SVC", "GVI", "VCK", "ZON", "ZONAL"})
#: Task types whose interval does not follow from a part's failures, with their names in words.
UNANALYSED_TASKS = {
    "LUB": "lubrication",
    "SVC": "servicing",
    "ZON": "zonal",
    "ZONAL": "zonal",
    "STR": "structural",
    "STRUCTURAL": "structural",
}

#: Their cards find little, so they carry an extension only if the task's parts agree.
SERVICING_TASKS = frozenset({"LUB", "SVC"})
STRUCTURAL_TASKS = frozenset({"STR", "STRUCTURAL"})

#: Sources that no setting can open to extension.
MANDATORY_SOURCES = frozenset({"AD", "CMR", "ALI", "CDCCL", "LLP", "LIF LIM", "LIFE LIMIT"})


class Model(StrEnum):
    """The model of a part: a Weibull if it is replaced when it fails, a power law if it is repaired in place."""

    WEIBULL = "weibull"
    POWER_LAW = "power_law"


class Status(StrEnum):
    """Whether a model has an estimate, and if not, why."""

    OK = "ok"
    STATED = "stated"
    WEIBAYES = "weibayes"
    #: These two keep their figures, which are no estimate.
    TOO_FEW_FAILURES = "too_few_failures"
    EXTREME_SHAPE = "extreme_shape"
    NO_EXPOSURE = "no_exposure"
    NO_FAILURES = "no_failures"
    TIED_AT_OLDEST = "failures_at_oldest_age"
    UNBOUNDED = "unbounded_likelihood"
    NOT_CONVERGED = "not_converged"


STATUS_IN_WORDS = {
    Status.TOO_FEW_FAILURES: "too few units have failed",
    Status.EXTREME_SHAPE: "the shape falls outside {} to {}, or has no upper bound".format(*STATED_SHAPES),
    Status.NO_EXPOSURE: "no unit has a known age at which it was sound",
    Status.NO_FAILURES: "no unit has failed",
    Status.TIED_AT_OLDEST: "every failure is at the oldest age seen",
    Status.UNBOUNDED: "the likelihood has no maximum at any usable shape",
    Status.NOT_CONVERGED: "the numerical search did not converge",
}


class Verdict(StrEnum):
    """What should become of a limit, in the order in which tasks are shown."""

    SHORTEN = "shorten"
    EXTEND = "extend"
    CHANGE_TASK = "change_task"
    SAMPLE = "sample"
    WATCH = "watch"
    LOCKED = "locked"
    KEEP = "keep"
    INSUFFICIENT_DATA = "insufficient_data"
    NOT_ANALYSED = "not_analysed"


class Hindsight(StrEnum):
    """What became of a past day's verdict."""

    HELD = "held"
    SUPERSEDED = "superseded"
    UNCHECKED = "unchecked"
    REVERSED = "reversed"


#: The `basis` of a forecast with strength borrowed from the other parts.
POOLED = "pooled"


class PooledOutcome(StrEnum):
    """How the pooled forecasts fared against the constant rate in a backtest. Only `WON` puts them in use."""

    WON = "won"
    #: They beat the constant rate, but not the forecasts that they would replace.
    BEHIND_OWN = "behind_own"
    NOT_SHOWN = "not_shown"
    LOST = "lost"
    TOO_FEW_PARTS = "too_few_parts"


class Method(StrEnum):
    """The values of `method` that pages must know. transforms/intervals/methods/ has every method."""

    RELIABILITY_TARGET = "reliability_target"
    INSTALLED_UNITS = "installed_units"
    DEMONSTRATION = "demonstration"
    TASK_FINDINGS = "task_findings"
    SYSTEM_STUDY = "system_study"
    #: Also the `basis` of a forecast that rests on their lives.
    OTHER_OPERATORS = "other_operators"


class Side(StrEnum):
    """Whose a life is. One whose operator cannot be told is among the others'."""

    OWN = "own"
    OTHERS = "others"


class Basis(StrEnum):
    """The reading of the reliability target on which a verdict rests: for new units, the installed ones, or both."""

    NEW = "new"
    INSTALLED = "installed"
    BOTH = "both"


class Trial(StrEnum):
    """What the flying up to an accomplishment of a task shows."""

    #: It is the aircraft's first on record, and so ends no trial.
    FIRST = "first"
    CLEAN = "clean"
    SPOILT = "spoilt"
    #: Its result is blank, and no findings file covers its days.
    UNCONFIRMED = "unconfirmed"


class Role(StrEnum):
    """What a task does to its parts. A fault that a check found is put down to the first of these that a part has."""

    FAILURE_FINDING = "failure_finding"
    INSPECTION = "inspection"
    HARD_TIME = "hard_time"


class Blocks(StrEnum):
    """What a notice rules out."""

    EXTENSION = "extension"
    ANY_CHANGE = "any_change"


class Rule(StrEnum):
    """The causes of a row's outcome that a later step looks for. The first three are the names of batch checks."""

    UNKNOWN_TAIL = "unknown_tails"
    OVER_A_DAY = "over_24_hours"
    COUNTER = "counters_backwards"
    MOVED = "moved"
    EDITED = "edited"
    IN_MONTHLY_TOTAL = "in_monthly_total"
    DELETED_TASK = "deleted_task"
