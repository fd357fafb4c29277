"""What the review finds beyond the tasks: wear-out that no task meets, and tasks that early failures follow (Kiyak)."""

import polars as pl
from scipy.stats import binom

from schemas.codes import Role
from schemas.settings import Settings
from schemas.tables.results import PROGRAMME_FINDINGS
from schemas.wording import amount, counted, figure
from transforms.life_data.lives import Lives
from transforms.life_data.scope import PART_TYPE, SERIES, days

col = pl.col
#: Early is this share of the time until the task is next done.
_EARLY = 0.1
_TASK = ("task", *PART_TYPE)


def _after_hard_times(lives: pl.DataFrame, task_frequencies: pl.DataFrame, part_types: pl.DataFrame) -> pl.DataFrame:
    """The service of the units that a scheduled removal put in, early and in all, on the task's first clock."""
    tasks = task_frequencies.filter("judged", role=Role.HARD_TIME.value).unique(
        _TASK, keep="first", maintain_order=True
    )
    installations = (
        lives.join(tasks, on=SERIES, how="semi")
        .join(part_types.select(*PART_TYPE, "repair"), on=PART_TYPE)
        .sort("installation")
    )
    patched, put_in = col("repair") == "minimal", col("ended_by").shift().over(*SERIES, "tail", "slot") == "scheduled"
    entry, exit = (pl.when(patched).then(f"aircraft_{end}").otherwise(f"{end}_age") for end in ("entry", "exit"))
    installations = installations.filter(
        pl.when(patched).then(col("restorations") > 0).otherwise(put_in), exit.is_not_null()
    )
    early, removed = _EARLY * col("interval"), _shows_itself()
    return (
        installations.join(tasks, on=SERIES)
        .group_by(_TASK)
        .agg(
            failures=removed.sum(),
            early=(removed & (exit <= early)).sum(),
            share=(pl.min_horizontal(exit, early) - entry).clip(0).sum() / (exit - entry).sum(),
        )
    )


def _shows_itself() -> pl.Expr:
    """A removal for a fault that no check found. Damage done in maintenance is just what is looked for."""
    faulty = (col("ended_by") == "unscheduled") & col("finding").ne_missing("no_fault_found")
    return (faulty & ~col("found_at_check")).fill_null(False)


def _after_checks(lives: pl.DataFrame, checks: pl.DataFrame) -> pl.DataFrame:
    """Each failure with the gap between two checks that it fell in, unless the first of them found a fault."""
    on_aircraft = (*_TASK, "tail")
    failures = lives.filter(_shows_itself(), clock="DY").select(*PART_TYPE, "tail", day=days("ended") - 1).drop_nulls()
    checks = checks.join(failures, on=[*PART_TYPE, "tail"], how="semi")
    gaps = (
        checks.filter(col("day").is_between("first_day", "last_day"))
        .group_by(*on_aircraft, "day", "last_day")
        .agg(faulty=(col("result") == "failed").any())
        .sort("day")
        .with_columns(gap=col("day").shift(-1).over(on_aircraft).fill_null(col("last_day")) - col("day"), checked="day")
    )
    failures = failures.join(checks.select(on_aircraft).unique(), on=[*PART_TYPE, "tail"]).sort("day")
    early = (_EARLY * col("gap")).ceil()
    return (
        failures.join_asof(gaps, on="day", by=on_aircraft, check_sortedness=False)
        .filter(~col("faulty"), col("gap") > 0)
        .group_by(_TASK)
        .agg(failures=pl.len(), early=(col("day") - col("checked") < early).sum(), share=(early / col("gap")).mean())
    )


def early_failures(
    lives: Lives, task_frequencies: pl.DataFrame, checks: pl.DataFrame, part_types: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    """Return a finding for each task after which more failures come early than a steady rate explains."""
    found = []
    counts = [_after_checks(lives.named(col("removal_type") == "unscheduled"), checks)] if checks.height else []
    if (restored := task_frequencies.filter(role=Role.HARD_TIME.value)).height:
        counts.append(_after_hard_times(lives.named(lives.of_parts(restored)), task_frequencies, part_types))
    for task, family, aircraft_type, failures, early, share in (row for each in counts for row in each.iter_rows()):
        clear = early >= max(settings.policy.min_failures, settings.models.clear_ratio * share * failures)
        if clear and binom.sf(early - 1, failures, share) < settings.models.warning_level:
            message = (
                f"{early:,} of the {counted(failures, 'failure')} after the task came in the first {_EARLY:.0%} of its "
                f"interval, where a steady rate gives {figure(share * failures)}; the task may be causing them"
            )
            found.append(("early_failures_after_task", task, family, aircraft_type, message))
    return PROGRAMME_FINDINGS.of_rows(found)


def unattended_wear_out(models: pl.DataFrame, task_frequencies: pl.DataFrame, part_types: pl.DataFrame) -> pl.DataFrame:
    """Return a finding for each part type in service that is shown to wear out, and has no task."""
    found = []
    wearing = models.filter("fitted", col("shape_lower") > 1).join(task_frequencies, on=PART_TYPE, how="anti")
    for row in wearing.join(part_types.filter("in_service"), on=PART_TYPE, how="semi").iter_rows(named=True):
        message = (
            f"its {row['failures']:,} failures show wear-out (shape {figure(row['shape'])}, lower bound "
            f"{figure(row['shape_lower'])}, scale {amount(row['scale'], row['clock'])}), "
            "and no inspection or hard time covers it"
        )
        found.append(("wears_out_without_task", None, row["family"], row["aircraft_type"], message))
    return PROGRAMME_FINDINGS.of_rows(found)
