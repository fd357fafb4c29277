"""The lives as the tasks on their parts shape them: restored by hard times, and seen only at checks."""

from dataclasses import replace

import polars as pl

from schemas.codes import Role
from transforms.life_data.found_faults import unseen_in_cohorts, with_found_faults
from transforms.life_data.inspections import finding_notices
from transforms.life_data.lives import CLOCK_NUMBER, Lives
from transforms.life_data.new_tasks import backlog_notices, with_credible_starts
from transforms.life_data.observation import Observation
from transforms.life_data.partitions import Partition
from transforms.life_data.restorations import aged_since_restoration, overrun_notices, with_restorations
from transforms.life_data.scope import PART_TYPE, SERIES

col = pl.col


def _split_cohorts(lives: Lives, rules: pl.DataFrame) -> tuple[Lives, pl.DataFrame]:
    """Give some series new cohorts, one for each `rule` that they share, and also return those cohorts' lives.

    These bear the names and columns of one of their series, and are the caller's to change and add.
    """
    first = int(lives.series["cohort"].to_numpy().max()) + 1
    moved = lives.series.join(rules, on=SERIES).sort(SERIES)
    moved = moved.with_columns(new=(pl.struct("cohort", "rule").rank("dense") + first).cast(pl.Int32))
    series = lives.series.join(moved.select(*SERIES, "new"), on=SERIES, how="left", maintain_order="left")
    series = series.with_columns(cohort=pl.coalesce("new", "cohort")).drop("new")
    originals = moved.unique("new", keep="first").join(lives.originals, on="cohort").with_columns(cohort="new")
    return replace(lives, series=series), originals.join(lives.places, on=["aircraft_type", "place"])


def _with_cohorts(lives: Lives, originals: pl.DataFrame) -> Lives:
    every = pl.concat([lives.originals, originals.select(lives.originals.columns)])
    return replace(lives, originals=every.join(lives.series, on="cohort", how="semi").sort("cohort", "place"))


def adjusted_for_tasks(
    lives: Lives, part_types: pl.DataFrame, partition: Partition, checks: pl.DataFrame, observation: Observation
) -> tuple[Lives, list[pl.DataFrame]]:
    """Return the lives with restorations and the faults that checks found allowed for, and the notices on those.

    `checks` are those of the partition that may date a fault.
    """
    task_frequencies, settings = partition.task_frequencies, observation.settings
    plain = lives.ages.with_columns(restorations=pl.lit(0, pl.Int32), unseen=0.0, deferred=0.0)
    tasks = task_frequencies.filter(col("role").is_in([Role.HARD_TIME.value, Role.FAILURE_FINDING.value]))
    found = lives.ages["part_type"].filter(lives.ages["found_at_check"]).unique()
    with_tasks = lives.of_parts(pl.concat([tasks.select(PART_TYPE), checks.select(PART_TYPE)]))
    shaped = with_tasks | col("part_type").is_in(found.implode())
    if not lives.series.select(shaped.any()).item():
        return replace(lives, ages=plain), [backlog_notices(lives, task_frequencies, partition.checks, observation)]

    named, restored = with_restorations(lives.named(shaped), task_frequencies, part_types)
    if restored.height:
        lives, originals = _split_cohorts(lives, restored.with_columns(rule="limit"))
        lives = _with_cohorts(lives, aged_since_restoration(originals))
    task_frequencies = with_credible_starts(task_frequencies, named, settings)
    named, latent, notices = with_found_faults(named, task_frequencies, checks, observation)
    if latent.height:
        rule = pl.struct("role", "interval", "threshold", "tails", "new_since").struct.json_encode().sort().str.join()
        lives, originals = _split_cohorts(lives, latent.group_by(SERIES).agg(rule=rule))
        lives = _with_cohorts(lives, unseen_in_cohorts(originals, latent, observation))
    changed = named.with_columns(CLOCK_NUMBER).select(plain.columns).sort("clock", "installation")
    lives = replace(lives, ages=pl.concat([plain.filter(~shaped), changed]))
    notices += overrun_notices(lives, task_frequencies, part_types, settings)
    notices.append(backlog_notices(lives, task_frequencies, partition.checks, observation))
    return lives, [*notices, *finding_notices(checks, named, observation.period, settings)]
