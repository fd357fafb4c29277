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
    """For a row with a file's counts."""
    return (_share > settings.checks.hold_rejected_share) & (col("rows_rejected") >= ROWS_THAT_CONDEMN_A_FILE)


def _by_file(loads: pl.DataFrame) -> pl.DataFrame:
    return loads.group_by("name", "digest").agg(col("rows_read", "rows_rejected").sum(), col("in_inbox").any())


def of_new_files(
    loads: pl.DataFrame, earlier: pl.DataFrame, rejected: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    """`loads` and `earlier` are those of this run and the last. What the last run published is not held now."""
    published = _by_file(earlier).filter(mostly_rejected(settings))
    files = _by_file(loads).filter("in_inbox").join(published, on="digest", how="anti")
    files = files.filter(mostly_rejected(settings) | (_share <= settings.checks.hold_rejected_share))
    examples = rejected.join(loads, on="file_id").group_by("name").agg(example=_FIRST)
    return measured(
        checks.MOSTLY_REJECTED,
        files.join(examples, on="name", how="left"),
        "name",
        _share,
        pl.format("{} of the {} rows of {} were rejected", "rows_rejected", "rows_read", "name")
        + pl.format(" ({})", "example").fill_null(""),
    )


def of_rejections(
    missing: Mapping[str, pl.DataFrame],
    loads: pl.DataFrame,
    files: pl.DataFrame,
    fleet: pl.DataFrame,
    logged: pl.DataFrame,
) -> Iterator[pl.DataFrame]:
    """`missing` has, by kind, the rejected rows that nothing has made good. `logged` says of each tail whether
    its log has flying, and readings.

    A rejected removal or part blocks its own part in `life_data.coverage`, so only the log's name a scope here.
    """
    types = fleet.select("tail", "aircraft_type")
    log = missing["utilisation"].join(types, on="tail", how="left")
    shown = ("file_id", "line", "reason", "rule")
    rows = pl.concat(
        [
            log.select(*shown, "aircraft_type", "tail"),
            *(
                frame.select(*shown, *(["tail"] if kind == "removals" else []))
                for kind, frame in missing.items()
                if kind != "utilisation"
            ),
        ],
        how="diagonal",
    )
    stranger = col("rule") == Rule.UNKNOWN_TAIL.value
    counts = rows.group_by("file_id").agg(
        rows_rejected=pl.len(),
        example=_FIRST,
        aircraft_types=col("aircraft_type").drop_nulls().unique().sort(),
        strangers=stranger.sum(),
        tails=col("tail").filter(stranger).unique().sort().head(5).str.join(", "),
    )
    files = files.filter(col("file_id").is_in(pl.concat([loads["file_id"], counts["file_id"]]).implode()))
    files = files.join(counts, on="file_id", how="left").with_columns(
        col("rows_rejected", "strangers").fill_null(0),
        file=pl.when("latest").then("label").otherwise(pl.format("{} (as read in run {})", "label", "run_id")),
    )
    yield measured(
        checks.REJECTED_SHARE,
        files,
        "file",
        _share,
        pl.format("{} of the {} rows of {} could not be loaded ({})", "rows_rejected", "rows_read", "file", "example"),
    )
    yield cannot_run(checks.UNKNOWN_TAILS, "there is no fleet data")
    if fleet.height:
        yield measured(
            checks.UNKNOWN_TAILS,
            files.filter(col("kind").is_in(["removals", "utilisation"])).drop("aircraft_types"),
            "file",
            "strangers",
            pl.format(
                "{} has {} for aircraft that are not in the fleet, such as {}; correct them, or add them to the fleet",
                *("file", how_many(col("strangers"), "row"), "tails"),
            ),
        )

    for check, states, what, fault in (
        (checks.OVER_A_DAY, "flying", "hours or cycles flown", "put it over 24 hours or 200 cycles in a day"),
        (checks.COUNTERS, "readings", "a counter reading", "made its counter run backwards or outrun the calendar"),
    ):
        wrong = log.filter(col("rule") == check.name).drop_nulls("tail").sort("file", "line")
        found = wrong.group_by("tail").agg(col("file", "line").first(), found=pl.len())
        tails = pl.concat([logged.filter(states)["tail"], found["tail"]]).unique().to_frame()
        yield cannot_run(check, f"no utilisation row has {what}")
        yield measured(
            check,
            tails.join(found, on="tail", how="left").join(types, on="tail", how="left"),
            "tail",
            col("found").fill_null(0),
            pl.format(
                f"{{}} of the log of {{}} {fault} (see {{}} line {{}}); correct or discard that",
                *(how_many(col("found"), "rejected row"), "tail", "file", "line"),
            ),
        )
