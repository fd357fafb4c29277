"""Puts the measurements to Great Expectations, and says what its verdicts rule out."""

import json
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any

import polars as pl

from schemas.batch_checks import CHECKS, Check, CheckStatus, Effect, together
from schemas.notices import FAILED_CHECKS, gathered, on_files
from schemas.settings import Settings
from transforms.quality.suite import validate

col = pl.col


@dataclass(frozen=True)
class Finding:
    """How one check ended."""

    check: Check
    status: CheckStatus
    message: str
    #: The measurements that failed, worst first.
    failures: pl.DataFrame
    examined: int = 0
    #: Great Expectations' own result, if the check ran.
    result: Any = None
    #: It had what it needed, and broke.
    broke: bool = False

    @property
    def holds_run(self) -> bool:
        """Return whether nothing may be published because of it."""
        return self.status == CheckStatus.FAILED and self.check.effect == Effect.HOLD


def batch_digest(measurements: pl.DataFrame, settings: Settings) -> str:
    """Return a digest of the rules and the measurements. The same digest means the same findings."""
    rules = json.dumps([(check.name, check.in_words(settings), check.most(settings)) for check in CHECKS])
    rows = measurements.sort("check_name", "subject", "clock", "detail").write_json()
    return sha256((rules + rows).encode()).hexdigest()


def _broken(check: Check, cause: str) -> Finding:
    return Finding(check, CheckStatus.COULD_NOT_RUN, f"Great Expectations failed ({cause})", together([]), broke=True)


def _finding(check: Check, result: Any, rows: pl.DataFrame) -> Finding:
    """Return the finding in an expectation's result, which names by number the `rows` that failed."""
    if not result.result:  # Great Expectations keeps an error in the result, by the metric that raised it or alone
        error = next((each for each in result.exception_info.values() if hasattr(each, "exception_message")), None)
        return _broken(check, (error or result.exception_info).get("exception_message"))
    failures, examined = rows[result.result["unexpected_index_list"]], rows.filter(check_name=check.name).height
    if result.success:
        rule = result.expectation_config.description.removesuffix(".")
        return Finding(check, CheckStatus.PASSED, rule, failures, examined, result)
    more = f" (and {failures.height - 1:,} more among the {check.subjects})" if failures.height > 1 else ""
    return Finding(check, CheckStatus.FAILED, failures["detail"][0] + more, failures, examined, result)


def judge_batch(measurements: pl.DataFrame, settings: Settings) -> list[Finding]:
    """Return each check's finding, from one validation of a summary: a row for a subject, a column for a check."""
    rows = measurements.drop_nulls("subject").sort(-col("value"), "subject", "clock")
    runnable = [check for check in CHECKS if check.name in rows["check_name"]]
    figures = {check.column: pl.when(check_name=check.name).then("value") for check in runnable}
    try:
        results = validate(rows.select("subject", **figures), settings) if runnable else {}
        findings = {check: _finding(check, results[check.name], rows) for check in runnable}
    except Exception as error:  # whatever stops a check must not pass for its success
        findings = {check: _broken(check, f"{type(error).__name__}: {error}") for check in runnable}
    for check in set(CHECKS) - findings.keys():
        why = measurements.filter(check_name=check.name)["detail"].first() or "there is nothing to measure"
        findings[check] = Finding(check, CheckStatus.COULD_NOT_RUN, str(why), together([]))
    return [findings[check] for check in CHECKS]


def as_tables(findings: list[Finding], batch: str, settings: Settings) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the rows of the tables `checks` and `check_failures`."""
    checks = pl.DataFrame(
        {
            "check_name": finding.check.name,
            "status": finding.status.value,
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
    return checks, together(finding.failures for finding in findings)


def blocking_notices(checks: pl.DataFrame, failures: pl.DataFrame) -> pl.DataFrame:
    """Return the notices that block extension: for what each failure touches, and for all if a check broke."""
    broken = checks.filter(batch="").select("check_name", "message").rows()
    notices = [on_files.CHECK_NOT_RUN.about_site(check=name, cause=message) for name, message in broken]
    worst = (
        failures.filter(col("aircraft_types").list.len() > 0)
        .explode("aircraft_types")
        .sort(-col("value"), "subject")
        .group_by("check_name", "clock", family="part_number", aircraft_type="aircraft_types")
        .agg(col("detail").first(), pl.len())
    )
    more = pl.when(col("len") > 1).then(pl.format(" (and {} more, in the view `check_failures`)", col("len") - 1))
    for (name,), rows in worst.group_by("check_name"):
        topic = FAILED_CHECKS[name]
        # The measurement has the topic's sentence filled in already, and then its remedy.
        filled = col("detail").str.strip_suffix(f"; {topic.remedy}") + more.fill_null("")
        notices.append(replace(topic, sentence="{filled}").about_rows(rows, filled=filled))
    return gathered(notices)


def blocks_from(measurements: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Judge a batch and return its blocking notices, where no run keeps the findings."""
    return blocking_notices(*as_tables(judge_batch(measurements, settings), "replay", settings))
