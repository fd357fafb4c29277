"""Ways in which the rows that count may not be the rows that the user meant.

Rows come with their outcomes and the columns of their files.
"""

import polars as pl

from schemas.codes import Rule
from schemas.inputs import FAMILY, FLEW, LOG_COLUMNS, REMOVALS
from schemas.inputs.findings import SIGNIFICANT
from schemas.notices import how_many, on_files
from schemas.settings import Settings
from schemas.wording import counted
from transforms.ingest.records.keys import PUTS_ONE_ON
from transforms.ingest.records.outcomes import REJECTED, REPLACED, STANDING
from transforms.ingest.records.same_event import perhaps_corrected


def on_versions(rows: pl.DataFrame) -> list[pl.DataFrame]:
    """Return a notice for each file whose new version lacks records: they were deleted, or are too old to export.

    Here one row is the count of `rows` of a file with one outcome.
    """
    kept = (
        rows.filter(STANDING, ~pl.col("latest"), ~pl.col("withdrawn"))
        .group_by("file")
        .agg(pl.col("rows").sum())
        .sort("file")
    )
    return [
        on_files.EARLIER_RECORDS_KEPT.about_site(file=name, rows=counted(count, "row"))
        for name, count in kept.iter_rows()
    ]


def _lost_flying(log: pl.DataFrame, settings: Settings) -> list[pl.DataFrame]:
    lost = pl.col("latest") & (pl.col("outcome") == REJECTED)
    rejected, known = log.select(lost.sum(), (pl.col("legs") * (STANDING | lost)).sum()).row(0)
    if rejected <= settings.lives.tolerated_share * known:
        return []
    return [on_files.REJECTED_UTILISATION.about_site(clock, rejected=rejected, known=known) for clock in LOG_COLUMNS]


def _repeated_flying(log: pl.DataFrame, settings: Settings) -> list[pl.DataFrame]:
    """Return notices if many legs were pasted in twice. Identical legs that stand together are two legs."""
    flights = log.filter(STANDING, FLEW, ~pl.col("ordinary")).sort("file_id", "tail", "line")
    flights = flights.with_columns(block=pl.struct("file_id", "tail", "date").rle_id())
    repeats = flights.filter(pl.col("block") > pl.col("block").min().over("file_id", "tail", "date", "hours", "cycles"))
    if repeats.height <= settings.lives.tolerated_share * log.select((pl.col("flights") * STANDING).sum()).item():
        return []
    file, line = repeats.select("file", "line").sort("file", "line").row(0)
    rows = counted(repeats.height, "utilisation row")
    return [on_files.REPEATED_FLYING.about_site(clock, rows=rows, file=file, line=line) for clock in LOG_COLUMNS]


def _unmarked_totals(log: pl.DataFrame) -> list[pl.DataFrame]:
    """Return notices for logs in which, day after day, one row equals the others together: it is their total."""
    timed = log.lazy().filter(STANDING, pl.col("hours") > 0)
    shown = ("file", pl.col("timed").alias("len"), pl.col("hours").alias("sum"), pl.col("longest").alias("most"))
    by_day = timed.filter(~pl.col("ordinary")).group_by("file", "tail", "date")
    legs = by_day.agg(pl.col("timed", "hours").sum(), pl.col("longest").max())
    days = pl.concat([timed.filter("ordinary").select(shown), legs.select(shown)])
    files = (
        days.filter(pl.col("len") > 2)
        .group_by("file")
        .agg(pl.len(), found=((pl.col("sum") - 2 * pl.col("most")).abs() < 0.02).sum())
        .collect()
    )
    return [
        on_files.UNMARKED_TOTALS.about_site(clock, file=file)
        for file in files.filter(pl.col("found") >= 3, 2 * pl.col("found") > pl.col("len"))["file"].sort()
        for clock in LOG_COLUMNS
    ]


def _totals_below_their_days(log: pl.DataFrame, settings: Settings) -> list[pl.DataFrame]:
    """Return a notice if a monthly total is below its days, as one exported in the middle of its month is."""
    month = pl.col("date").dt.month_end()
    days = log.filter(rule=Rule.IN_MONTHLY_TOTAL.value).group_by("tail", month).agg(by_day=pl.col("hours").sum())
    short = log.filter(STANDING, "monthly").join(days, on=["tail", "date"]).sort("file", "line")
    short = short.filter(pl.col("by_day") > (1 + settings.lives.tolerated_share) * pl.col("hours"))
    return [
        on_files.MONTHLY_TOTAL_LOW.about_site(months=counted(short.height, "month"), file=file, line=line)
        for file, line in short.select("file", "line").head(1).iter_rows()
    ]


def _reopened_installations(removals: pl.DataFrame) -> pl.DataFrame:
    """Return notices on removals that a late, old list of installed units has erased."""
    installed = removals.filter(STANDING, ~pl.col("removed"), ~pl.col("from_event")).select(
        *REMOVALS.key, "family", "file", "line"
    )
    erased = removals.filter(pl.col("outcome") == REPLACED, "removed", "latest").drop_nulls("installed_date")
    still_closed = removals.filter(STANDING, "removed") if erased.height else removals.clear()
    erased = erased.join(still_closed, on=[*REMOVALS.key, "removed_date"], how="anti", nulls_equal=True)
    reopened = installed.join(erased, on=REMOVALS.key, how="semi", nulls_equal=True)
    by_family = reopened.sort("file", "line").group_by("family").agg(pl.len(), pl.col("file", "line").first())
    return on_files.REMOVALS_UNDONE.about_rows(by_family, units=how_many("len", "unit"))


def _changed_for_another_part(removals: pl.DataFrame, parts: pl.DataFrame) -> pl.DataFrame:
    """Return notices on changes between families: each would be taken to fill the position all the time."""
    changes = removals.filter(STANDING, PUTS_ONE_ON, pl.col("part_number_on") != pl.col("part_number"))
    families = parts.group_by(part_number_on="part_number").agg(family_on=FAMILY.max())
    changes = changes.join(families, on="part_number_on", how="left").with_columns(
        family_on=pl.coalesce("family_on", "part_number_on")
    )
    changes = changes.filter(pl.col("family") != pl.col("family_on")).sort("file", "line")
    both = changes.with_columns(family=pl.concat_list("family", "family_on")).explode("family")
    first = both.drop_nulls("family").drop("aircraft_type").unique("family", keep="first", maintain_order=True)
    return on_files.CHANGED_FOR_ANOTHER_PART.about_rows(first)


def on_fleet(fleet: pl.DataFrame) -> pl.DataFrame:
    """Return a notice for each type with an aircraft whose entry into service is only a year."""
    by_type = fleet.filter("year_only").group_by("aircraft_type").len()
    return on_files.IN_SERVICE_YEAR_ONLY.about_rows(by_type.with_columns(clock=pl.lit("DY")))


def on_findings(findings: pl.DataFrame) -> list[pl.DataFrame]:
    """Return a notice if a finding that is minor or unrelated is on record as significant too.

    Two rows of one file that have neither a reference nor a description are taken to be two findings.
    """
    same, named = ("task", "tail", "date", "reference", "description"), pl.coalesce("reference", "description")
    counting = findings.filter(STANDING)
    both = counting.filter(SIGNIFICANT).join(counting.filter(~SIGNIFICANT), on=same, nulls_equal=True)
    both = both.filter(named.is_not_null() | (pl.col("file_id") != pl.col("file_id_right")))
    both = both.select("file", "line").unique().sort("file", "line")
    return [
        on_files.SIGNIFICANCE_DIFFERS.about_site(findings=counted(both.height, "finding"), file=file, line=line)
        for file, line in both.head(1).iter_rows()
    ]


def on_removals(removals: pl.DataFrame, parts: pl.DataFrame) -> list[pl.DataFrame]:
    """Return the notices on removals that may be miscounted."""
    return [_changed_for_another_part(removals, parts), perhaps_corrected(removals), _reopened_installations(removals)]


def on_log(log: pl.DataFrame, settings: Settings) -> list[pl.DataFrame]:
    """Return the notices on flying that may be lost or counted twice."""
    return [
        *_lost_flying(log, settings),
        *_repeated_flying(log, settings),
        *_unmarked_totals(log),
        *_totals_below_their_days(log, settings),
    ]
