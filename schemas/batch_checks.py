"""Checks on a batch as a whole: each rule, the column that it is tested on, and the notice of its failure."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum

import polars as pl

from schemas.codes import Rule
from schemas.settings import Settings
from schemas.tables.life_data import MEASUREMENTS


class CheckStatus(StrEnum):
    """How a check ended."""

    PASSED = "passed"
    FAILED = "failed"
    COULD_NOT_RUN = "could_not_run"


class Effect(StrEnum):
    """What a failure does."""

    HOLD = "holds_run"
    BLOCK = "blocks_extension"


@dataclass(frozen=True)
class Check:
    """A rule that the figure in `column` is at most `most`, for each of its `subjects`."""

    name: str
    #: What must hold, with {} for the most that is allowed.
    rule: str
    column: str
    subjects: str
    #: What a failure says, with {fields}, and what to do about it.
    sentence: str
    remedy: str
    most: Callable[[Settings], float] = lambda _: 0
    effect: Effect = Effect.BLOCK

    def in_words(self, settings: Settings) -> str:
        """Return the rule with its limit filled in."""
        return self.rule.format(self.most(settings))


MOSTLY_REJECTED = Check(
    "mostly_rejected",
    "No new file has over {:.0%} of its rows rejected (and five or more).",
    "share_rejected",
    "files",
    "{rows_rejected} of the {rows_read} rows of {file} were rejected ({example})",
    "correct the file or take it out of the inbox, or raise hold_rejected_share under [checks] in onwing.toml",
    lambda settings: settings.checks.hold_rejected_share,
    Effect.HOLD,
)
REJECTED_SHARE = Check(
    "rejected_share",
    "No file has over {:.0%} of its rows rejected and not yet made good.",
    "share_not_made_good",
    "files",
    "{rows_rejected} of the {rows_read} rows of {file} could not be loaded ({example})",
    "correct or discard the rejected rows",
    lambda settings: settings.lives.tolerated_share,
)
UNKNOWN_TAILS = Check(
    Rule.UNKNOWN_TAIL.value,
    "Every tail in the removals and the log is in the fleet.",
    "rows_with_unknown_tail",
    "files",
    "{file} has {rows} for aircraft that are not in the fleet, such as {tails}",
    "correct the tails, or add them to the fleet",
)
OVER_A_DAY = Check(
    Rule.OVER_A_DAY.value,
    "No aircraft flies over 24 hours or 200 cycles in a day.",
    "rows_over_daily_limit",
    "aircraft",
    "{rows} of the log of {tail} put it over 24 hours or 200 cycles in a day (see {file} line {line})",
    "correct or discard that",
)
COUNTERS = Check(
    Rule.COUNTER.value,
    "No airframe counter runs backwards or outruns the calendar.",
    "impossible_readings",
    "aircraft",
    "{rows} of the log of {tail} made its counter run backwards or outrun the calendar (see {file} line {line})",
    "correct or discard that",
)
LOG_GAPS = Check(
    "log_gaps",
    "No log lacks over {:g} days in a row, unless counter readings or a heavy check account for them.",
    "days_in_longest_gap",
    "aircraft",
    "the log of {tail} has nothing from {since} to {until}",
    "add that flying, or a row of 0 hours for each month parked",
    lambda settings: settings.checks.log_gap_days,
)
LOG_STALE = Check(
    "log_stale",
    "The log of each aircraft in service ends within {:g} days of the as-of day.",
    "days_since_last_log",
    "aircraft",
    "the log of {tail} {ends}",
    "bring it up to date, with 0 hours if the aircraft is parked, or give its retired_date",
    lambda settings: settings.checks.stale_days,
)
OVERLAPS = Check(
    "overlapping_stays",
    "No two units are in one position at the same time.",
    "overlapping_installations",
    "parts",
    "{installations} {overlap} another in the same position (see {example})",
    "correct the dates, or add the missing removal",
)
REMOVALS_MISSING = Check(
    "removals_missing",
    "Unscheduled removals do not stop for over {:g} days while flying goes on, beyond what chance explains.",
    "days_without_removals",
    "types, aircraft and parts",
    "no unscheduled removal is on record for {what} {when}, though flying went on",
    "add the missing ones, or keep to the complete years with records_start or --as-of",
    lambda settings: settings.utilisation.gap_days,
)
CHECKS = (
    MOSTLY_REJECTED,
    REJECTED_SHARE,
    UNKNOWN_TAILS,
    OVER_A_DAY,
    COUNTERS,
    LOG_GAPS,
    LOG_STALE,
    OVERLAPS,
    REMOVALS_MISSING,
)


def measured(
    check: Check, rows: pl.DataFrame, subject: str | pl.Expr, value: str | pl.Expr, /, **fields: pl.Expr
) -> pl.DataFrame:
    """Return a row of `MEASUREMENTS` for each row, which touches the aircraft types, family and clock that it names.

    A field of the check's sentence that is not given is the row's column of that name.
    """
    scope = {"aircraft_types": "aircraft_types", "part_number": "family", "clock": "clock"}
    if "aircraft_type" in rows.columns:
        rows = rows.with_columns(aircraft_types=pl.concat_list("aircraft_type"))
    rows = rows.with_columns(**fields, subject=subject, value=value).with_columns(
        check_name=pl.lit(check.name),
        detail=pl.when(pl.col("value") > 0).then(pl.format(f"{check.sentence}; {check.remedy}")),
        **{name: pl.col(source) if source in rows.columns else pl.lit(None) for name, source in scope.items()},
    )
    return MEASUREMENTS.conform(rows)


def cannot_run(check: Check, why: str) -> pl.DataFrame:
    """Return the row that says why a check cannot run. It counts only if the check has no measurement."""
    return MEASUREMENTS.of_rows([{"check_name": check.name, "detail": why}])


def together(measurements: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Return the rows of any number of frames of measurements."""
    return pl.concat([MEASUREMENTS.empty(), *measurements])
