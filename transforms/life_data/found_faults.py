"""When a fault that a check found can have begun, and how long a unit has gone without being looked at.

Each life gains two distances back from its end: `unseen`, to when the unit was last known to be sound, and
`deferred`, to when its fault was found.
"""

import polars as pl

from schemas.codes import CLOCKS, Role
from schemas.notices import how_many, on_lives
from transforms.life_data import schedule
from transforms.life_data.check_patterns import failing_between_checks
from transforms.life_data.inspections import with_recorded_checks
from transforms.life_data.lives import CLOCK_NUMBER
from transforms.life_data.new_tasks import first_round_notices, with_time_since_start
from transforms.life_data.observation import Observation
from transforms.life_data.scope import PART_TYPE, SERIES

col = pl.col
#: A number for an installation on one clock.
_LIFE = "life"
_IDENTITY = (_LIFE, "series", "installation", "tail", "clock", "position")
_COURSE = ("began", "ended", "ended_by", "exit_age", "aircraft_exit", "failed", "found_at_check", "finding")
#: The interval on an aircraft that a task is not for.
_NEVER = 1e15


def _unseen(installations: pl.DataFrame) -> pl.DataFrame:
    """Return each life's `unseen` time: the longest among the tasks that can have found its fault, which errs short.

    Where faults do not show by themselves (`latent`), a unit is known to be sound only up to its last check.
    """
    could_have = pl.when(col("finding_check").any().over(_LIFE)).then("finding_check").otherwise("foremost")
    lives = (
        installations.filter(could_have)
        .with_columns(late=schedule.lateness())
        .group_by(_LIFE)
        .agg(
            col("series", "installation", "failed", "hidden").first(),
            col("deferred", "late").max(),
            unseen=pl.coalesce("since_sound", schedule.since_sound()).max(),
            overdue=schedule.is_overdue(col("late")).any(),
            found=(col("marked") | col("finding_check")).any() & col("failed").first(),
            assumed=(col("since_sound").is_null() & ~col("finding_check")).any(),
        )
    )
    latent = col("hidden") | (2 * col("found").sum() > col("failed").sum()).over("series")
    return lives.with_columns(col("unseen", "deferred") + col("late") * latent, col("overdue") & latent, latent=latent)


def _assumed_check_notices(assumed: pl.DataFrame) -> pl.DataFrame:
    parts = assumed.group_by(PART_TYPE).agg(col("hidden").any(), found=col("installation").n_unique())
    why = pl.when("hidden").then(pl.lit("of a hidden function")).otherwise(pl.lit("found at a scheduled removal"))
    return on_lives.CHECKS_ASSUMED.about_rows(parts, faults=how_many("found", "fault"), which=why)


def _with_their_tasks(lives: pl.DataFrame, tasks: pl.DataFrame, observation: Observation) -> pl.DataFrame:
    """Return each life whose end a check may have dated, once for each task on its part."""
    # A unit that the shop found sound was so at its removal. So was one whose only check is its overhaul.
    overhauled = (col("role") == Role.HARD_TIME.value) & (col("ended_by") == "scheduled").fill_null(False)
    installations = (
        lives.select(*_IDENTITY, *_COURSE)
        .join(tasks, on="series", maintain_order="left")
        .with_columns(col(_LIFE).set_sorted())
        .filter(col("failed") | (col("finding").is_null() & ~overhauled))
    )
    covered = col("tails").list.contains(col("tail")).fill_null(True) if tasks["tails"].count() else pl.lit(True)
    rank = col("role").cast(pl.Enum([role.value for role in Role])).to_physical()
    rank += len(Role) * (col("interval").is_null().cast(pl.Int32) + 2 * ~covered)
    return (
        with_time_since_start(installations, observation)
        .with_columns(
            interval=pl.when(covered).then("interval").otherwise(_NEVER),
            threshold=pl.when(covered).then("threshold"),
            foremost=rank == rank.min().over(_LIFE),
            marked=col("failed") & (col("found_at_check") | col("hidden")),
        )
        .drop("tails")
    )


def _without_checks(installations: pl.DataFrame) -> pl.DataFrame:
    return installations.with_columns(finding_check=False, deferred=0.0, since_sound=pl.lit(None, pl.Float64))


def _within_its_life(unseen: pl.Expr) -> pl.Expr:
    length = pl.coalesce(col("exit_age") - col("entry_age"), col("aircraft_exit") - col("aircraft_entry"))
    return pl.min_horizontal(unseen.fill_null(0), length).clip(0).round(6)


def _numbered(lives: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Number each `life` and `series`, and also return the names of the series. Names are slow to group by."""
    lives = lives.with_columns(
        life=pl.int_range(pl.len()), series=col("part_type").cast(pl.Int64) * len(CLOCKS) + CLOCK_NUMBER
    )
    return lives, lives.select("series", *SERIES).filter(col("series").is_first_distinct())


def unseen_in_cohorts(originals: pl.DataFrame, tasks: pl.DataFrame, observation: Observation) -> pl.DataFrame:
    """Add `unseen` for units that no record or check on record mentions. `tasks` come from `with_found_faults`."""
    blanks = dict.fromkeys(("finding", "ended_by", "began", "position"), pl.lit(None, pl.String))
    lives = originals.drop("unseen").with_columns(
        installation=pl.int_range(pl.len()), failed=False, found_at_check=False, ended=pl.lit(None, pl.Date), **blanks
    )
    lives, names = _numbered(lives)
    installations = _with_their_tasks(lives, tasks.join(names, on=SERIES), observation)
    found = _unseen(_without_checks(installations)).select(_LIFE, "unseen")
    return lives.join(found, on=_LIFE, how="left").with_columns(unseen=_within_its_life(col("unseen")))


def with_found_faults(
    lives: pl.DataFrame, task_frequencies: pl.DataFrame, checks: pl.DataFrame, observation: Observation
) -> tuple[pl.DataFrame, pl.DataFrame, list[pl.DataFrame]]:
    """Return the lives with `unseen` and `deferred`, the tasks of series whose faults wait for a check, and notices."""
    finds, settings = col("role") == Role.FAILURE_FINDING.value, observation.settings
    marked = lives.select(*PART_TYPE, "found_at_check").filter("found_at_check")
    concerned = pl.concat(rows.select(PART_TYPE) for rows in (marked, task_frequencies.filter(finds), checks)).unique()
    if concerned.is_empty():
        return lives.with_columns(unseen=0.0, deferred=0.0), concerned, []
    evident = failing_between_checks(lives, task_frequencies, checks, settings)
    tasks = task_frequencies.join(concerned, on=PART_TYPE, how="semi").join(evident, on=PART_TYPE, how="left")
    hidden = finds.any().over(SERIES) & col("found").is_null()
    governs = col("own_limit").eq_missing(col("interval"))
    tasks = tasks.select(
        *SERIES, "task", "role", "interval", "threshold", "tails", "new_since", hidden=hidden, governs=governs
    )
    columns, (lives, names) = lives.columns, _numbered(lives)
    installations = _with_their_tasks(lives, tasks.join(names, on=SERIES), observation)
    if checks.height:
        installations = with_recorded_checks(
            installations, checks, observation.aircraft, observation.counters, settings
        )
    found = _unseen(installations if checks.height else _without_checks(installations))
    mostly_found = names.join(found.filter("latent"), on="series", how="semi")
    latent = pl.concat(rows.select(SERIES) for rows in (tasks.filter("hidden"), mostly_found)).unique()
    found = found.filter(col("found") | (col("latent") & ~col("failed")), col("unseen").is_not_null())

    lives = lives.join(found.select(_LIFE, "unseen", "deferred", "found"), on=_LIFE, how="left", maintain_order="left")
    lives = lives.with_columns(
        unseen=_within_its_life(col("unseen")),
        found_at_check=col("found_at_check") | col("found").fill_null(False),
    ).with_columns(deferred=pl.when(col("deferred") < col("unseen")).then("deferred").otherwise(0.0).round(6))
    faults = found.filter("found").join(names, on="series")
    notices = [
        on_lives.FAILURES_BETWEEN_CHECKS.about_rows(evident, failures=how_many("found", "failure")),
        _assumed_check_notices(faults.filter("assumed")),
        first_round_notices(faults.filter("assumed"), task_frequencies, observation.period),
        schedule.late_check_notices(faults, settings),
    ]
    return lives.select(*columns, "unseen", "deferred"), tasks.join(latent, on=SERIES, how="semi"), notices
