"""The checks on a batch as a whole. Each is a Great Expectations rule on a small table: one figure for each subject."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import polars as pl

from schemas.codes import Rule
from schemas.settings import Settings
from schemas.tables.life_data import MEASUREMENTS


class CheckStatus(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    COULD_NOT_RUN = "could_not_run"


class Effect(StrEnum):
    """What a failure does."""

    HOLD = "holds_run"
    BLOCK = "blocks_extension"


@dataclass(frozen=True)
class Check:
    name: str
    #: What must hold, with {} for the most that is allowed.
    rule: str
    #: What is measured, and of what.
    figure: str
    subjects: str
    most: Callable[[Settings], float] = lambda _: 0
    effect: Effect = Effect.BLOCK

    def in_words(self, settings: Settings) -> str:
        return self.rule.format(self.most(settings))

    def expectation(self, settings: Settings) -> Any:
        # It takes five seconds to import, so only a run with a new batch does.
        from great_expectations.expectations import ExpectColumnValuesToBeBetween

        return ExpectColumnValuesToBeBetween(
            column=self.name, max_value=self.most(settings), description=self.in_words(settings)
        )


MOSTLY_REJECTED = Check(
    "mostly_rejected",
    "No new file has over {:.0%} of its rows rejected (and five or more).",
    "share rejected",
    "files",
    lambda settings: settings.checks.hold_rejected_share,
    Effect.HOLD,
)
REJECTED_SHARE = Check(
    "rejected_share",
    "No file has over {:.0%} of its rows rejected and not yet made good.",
    "share rejected",
    "files",
    lambda settings: settings.lives.tolerated_share,
)
UNKNOWN_TAILS = Check(
    Rule.UNKNOWN_TAIL.value, "Every tail in the removals and the log is in the fleet.", "rows", "files"
)
OVER_A_DAY = Check(Rule.OVER_A_DAY.value, "No aircraft flies over 24 hours or 200 cycles in a day.", "rows", "aircraft")
COUNTERS = Check(
    Rule.COUNTER.value, "No airframe counter runs backwards or outruns the calendar.", "readings", "aircraft"
)
LOG_GAPS = Check(
    "log_gaps",
    "No log lacks over {:g} days in a row, unless counter readings bridge them.",
    "days",
    "aircraft",
    lambda settings: settings.checks.log_gap_days,
)
LOG_STALE = Check(
    "log_stale",
    "The log of each aircraft in service ends within {:g} days of the as-of day.",
    "days",
    "aircraft",
    lambda settings: settings.checks.stale_days,
)
OVERLAPS = Check("overlapping_stays", "No two units are in one position at the same time.", "overlaps", "parts")
SILENCE = Check(
    "removals_missing",
    "Unscheduled removals do not stop for over {:g} days while flying goes on, beyond what chance explains.",
    "days",
    "types, aircraft and parts",
    lambda settings: settings.utilisation.gap_days,
)
CHECKS = (MOSTLY_REJECTED, REJECTED_SHARE, UNKNOWN_TAILS, OVER_A_DAY, COUNTERS, LOG_GAPS, LOG_STALE, OVERLAPS, SILENCE)


def measured(
    check: Check, rows: pl.DataFrame, subject: str | pl.Expr, value: str | pl.Expr, detail: pl.Expr
) -> pl.DataFrame:
    """One measurement for each row, which touches the aircraft type or types, family and clock that the row names."""
    scope = {"aircraft_types": "aircraft_types", "part_number": "family", "clock": "clock"}
    if "aircraft_type" in rows.columns:
        rows = rows.with_columns(aircraft_types=pl.concat_list("aircraft_type"))
    rows = rows.with_columns(
        check_name=pl.lit(check.name),
        subject=subject,
        value=value,
        detail=detail,
        **{name: pl.col(source) if source in rows.columns else pl.lit(None) for name, source in scope.items()},
    )
    return MEASUREMENTS.conform(rows).with_columns(detail=pl.when(pl.col("value") > 0).then("detail"))


def cannot_run(check: Check, why: str) -> pl.DataFrame:
    """Stands for a check's measurements if it has none."""
    return MEASUREMENTS.of_rows([{"check_name": check.name, "detail": why}])


def together(measurements: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat([MEASUREMENTS.empty(), *measurements])
