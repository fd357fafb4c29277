"""Puts the measurements to Great Expectations, and says what its verdicts rule out."""

import json
import logging
import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from typing import Any

import polars as pl

from schemas.batch_checks import CHECKS, Check, CheckStatus, Effect, together
from schemas.codes import Blocks
from schemas.notices import Topic, gathered, on_files
from schemas.settings import Settings

col = pl.col
_ORDER = ("check_name", "subject", "clock", "detail")


@dataclass(frozen=True)
class Finding:
    check: Check
    outcome: CheckStatus
    message: str
    examined: int
    #: The measurements that failed, worst first.
    failures: pl.DataFrame
    #: Great Expectations' own result, if the check ran.
    result: Any = None
    #: It had what it needed, and broke.
    broke: bool = False


def batch_digest(measurements: pl.DataFrame, settings: Settings) -> str:
    """The same digest means the same findings."""
    rules = json.dumps([(check.name, check.in_words(settings), check.most(settings)) for check in CHECKS])
    return sha256((rules + measurements.sort(_ORDER).write_json()).encode()).hexdigest()


@cache
def _batch_definition() -> Any:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)  # a failure comes back in the result
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    source = gx.get_context(project_config=config, mode="ephemeral").data_sources.add_pandas("onwing")
    return source.add_dataframe_asset("measurements").add_batch_definition_whole_dataframe("batch")


def validate(check: Check, settings: Settings, values: pl.Series) -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="great_expectations|marshmallow|pydantic|pyparsing")
        batch = _batch_definition().get_batch({"dataframe": values.to_frame(check.name).to_pandas()})
        return batch.validate(check.expectation(settings), result_format="BASIC")


def _finding(check: Check, measurements: pl.DataFrame, settings: Settings) -> Finding:
    own = measurements.filter(check_name=check.name)
    rows = own.drop_nulls("subject").sort("value", "subject", "clock", descending=[True, False, False])
    if rows.is_empty():
        why = own["detail"][0] if own.height else "there is nothing to measure"
        return Finding(check, CheckStatus.COULD_NOT_RUN, why, 0, rows)
    try:
        result = validate(check, settings, rows["value"])
        failed = int(result.result["unexpected_count"])
    except Exception as error:  # whatever stops a check must not pass for its success
        why = f"Great Expectations failed ({type(error).__name__}: {error})"
        return Finding(check, CheckStatus.COULD_NOT_RUN, why, 0, rows.clear(), broke=True)
    if result.success:
        return Finding(
            check, CheckStatus.PASSED, check.in_words(settings).removesuffix("."), rows.height, rows.clear(), result
        )
    more = f" (and {failed - 1:,} more among the {check.subjects})" if failed > 1 else ""
    return Finding(check, CheckStatus.FAILED, rows["detail"][0] + more, rows.height, rows.head(failed), result)


def judge_batch(measurements: pl.DataFrame, settings: Settings) -> list[Finding]:
    return [_finding(check, measurements, settings) for check in CHECKS]


def as_rows(findings: list[Finding], batch: str, settings: Settings) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "check_name": finding.check.name,
            "status": finding.outcome.value,
            "effect": finding.check.effect.value,
            "examined": finding.examined,
            "failures": finding.failures.height,
            "most_allowed": float(finding.check.most(settings)),
            "message": finding.message,
            # A check that broke is tried again, though the batch be the same.
            "batch": "" if finding.broke else batch,
        }
        for finding in findings
    )


def _blocks(checks: pl.DataFrame, failures: pl.DataFrame) -> Iterator[pl.DataFrame]:
    for name, message in checks.filter(batch="").select("check_name", "message").iter_rows():
        yield on_files.CHECK_NOT_RUN.about_site(check=name, cause=message)
    touched = failures.filter(col("aircraft_types").list.len() > 0).explode("aircraft_types")
    touched = touched.rename({"aircraft_types": "aircraft_type", "part_number": "family"})
    worst = touched.sort("value", "subject", descending=[True, False]).group_by(
        "check_name", "family", "aircraft_type", "clock"
    )
    more = pl.when(col("len") > 1).then(pl.format(" (and {} more, in the view `check_failures`)", col("len") - 1))
    for (name,), rows in worst.agg(col("detail").first(), pl.len()).group_by("check_name"):
        yield Topic(str(name), "{found}", blocks=Blocks.EXTENSION).about_rows(
            rows, found=col("detail") + more.fill_null("")
        )


def blocks_of(checks: pl.DataFrame, failures: pl.DataFrame) -> pl.DataFrame:
    """Notices that block extension for what the failures touch."""
    return gathered(_blocks(checks, failures))


def blocks_from(measurements: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """The same straight from the measurements, where no run keeps the findings."""
    findings = judge_batch(measurements, settings)
    return blocks_of(as_rows(findings, "replay", settings), together(finding.failures for finding in findings))


def holding(findings: list[Finding]) -> list[Finding]:
    return [each for each in findings if each.outcome == CheckStatus.FAILED and each.check.effect == Effect.HOLD]
