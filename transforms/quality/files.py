"""What the batch checks need to know of the files and their rejected rows."""

from collections.abc import Iterator, Mapping

import polars as pl

from schemas import batch_checks as checks
from schemas.batch_checks import cannot_run, measured
from schemas.codes import Rule
from schemas.notices import how_many
from schemas.settings import Settings
from transforms.ingest.reading.typed import ROWS_THAT_CONDEMN_A_FILE

col = pl.col
_share = (col("rows_rejected") / col("rows_read")).fill_nan(0)
_FIRST = pl.format("line {}: {}", "line", "reason").sort_by("line").first()


def mostly_rejected(settings: Settings) -> pl.Expr:
    """Return whether a file has enough rows rejected to hold the run, from its `rows_read` and `rows_rejected`."""
    return (_share > settings.checks.hold_rejected_share) & (col("rows_rejected") >= ROWS_THAT_CONDEMN_A_FILE)


def _by_file(loads: pl.DataFrame) -> pl.DataFrame:
    return loads.group_by("name", "digest").agg(col("rows_read", "rows_rejected").sum(), col("in_inbox").any())


def measure_new_files(
    loads: pl.DataFrame, earlier: pl.DataFrame, rejected: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    """Measure the share rejected of each file in `loads`, but for those that the `earlier` run published so."""
    published = _by_file(earlier).filter(mostly_rejected(settings))
    files = _by_file(loads).filter("in_inbox").join(published, on="digest", how="anti")
    files = files.filter(mostly_rejected(settings) | (_share <= settings.checks.hold_rejected_share))
    examples = rejected.join(loads, on="file_id").group_by("name").agg(example=_FIRST)
    files = files.join(examples, on="name", how="left").with_columns(col("example").fill_null("see the rejected rows"))
    return measured(checks.MOSTLY_REJECTED, files, "name", _share, file=col("name"))


def measure_rejections(
    missing: Mapping[str, pl.DataFrame],
    loads: pl.DataFrame,
    files: pl.DataFrame,
    fleet: pl.DataFrame,
    logged: pl.DataFrame,
) -> Iterator[pl.DataFrame]:
    """Yield the measurements of the checks on rejected rows, by file and by aircraft.

    `missing` has, by kind, those that nothing has made good. `logged` says if each tail's log has flying, and readings.
    A rejected removal or part blocks its own part in `life_data.coverage`, so only the log's name a scope here.
    """
    types = fleet.select("tail", "aircraft_type")
    log = missing["utilisation"].join(types, on="tail", how="left")
    shown = ("file_id", "line", "reason", "rule")
    others = (rows.select(shown) for kind, rows in missing.items() if kind not in ("utilisation", "removals"))
    with_tails = log.select(*shown, "aircraft_type", "tail"), missing["removals"].select(*shown, "tail")
    rows = pl.concat([*with_tails, *others], how="diagonal")
    unknown_tail = col("rule") == Rule.UNKNOWN_TAIL.value
    counts = rows.group_by("file_id").agg(
        rows_rejected=pl.len(),
        example=_FIRST,
        aircraft_types=col("aircraft_type").drop_nulls().unique().sort(),
        unknown=unknown_tail.sum(),
        tails=col("tail").filter(unknown_tail).unique().sort().head(5).str.join(", "),
    )
    files = files.filter(col("file_id").is_in(pl.concat([loads["file_id"], counts["file_id"]]).implode()))
    files = files.join(counts, on="file_id", how="left").with_columns(
        col("rows_rejected", "unknown").fill_null(0),
        file=pl.when("latest").then("label").otherwise(pl.format("{} (as read in run {})", "label", "run_id")),
    )
    yield measured(checks.REJECTED_SHARE, files, "file", _share)
    yield cannot_run(checks.UNKNOWN_TAILS, "there is no fleet data")
    if fleet.height:
        files = files.filter(col("kind").is_in(["removals", "utilisation"])).drop("aircraft_types")
        yield measured(checks.UNKNOWN_TAILS, files, "file", "unknown", rows=how_many("unknown", "row"))

    for check, states, what in (
        (checks.OVER_A_DAY, "flying", "hours or cycles flown"),
        (checks.COUNTERS, "readings", "a counter reading"),
    ):
        wrong = log.filter(col("rule") == check.name).drop_nulls("tail").sort("file", "line")
        found = wrong.group_by("tail").agg(col("file", "line").first(), found=pl.len())
        tails = pl.concat([logged.filter(states)["tail"], found["tail"]]).unique().to_frame()
        tails = tails.join(found, on="tail", how="left").join(types, on="tail", how="left")
        yield cannot_run(check, f"no utilisation row has {what}")
        yield measured(check, tails, "tail", col("found").fill_null(0), rows=how_many("found", "rejected row"))
