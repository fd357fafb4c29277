"""The days that the records cover, and what is missing from them as a whole."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from schemas.errors import OnwingError, SetUpError, refusal
from schemas.inputs import FAMILY
from schemas.notices import on_files
from schemas.settings import Settings
from schemas.wording import counted, listed
from transforms.ingest.records.crosschecks import latest_possible_day
from transforms.life_data.scope import Period, Records, Rejected, days

col = pl.col
#: In a row that could not be split into its columns, any field may be the part number or the family.
_FIELDS = col("raw").str.extract_all(r'[^,;\t|"]+').list.eval(pl.element().str.strip_chars())


def _nothing_to_analyse(rejected: Rejected, cards: pl.DataFrame) -> OnwingError:
    """Return the error for a site with no removal that lacks task cards, or the fleet that they need."""
    for rows, noun in ((rejected.removals, "removal"), (rejected.cards if cards.is_empty() else None, "task card")):
        for file, line, reason in () if rows is None else rows.select("file", "line", "reason").head(1).iter_rows():
            return refusal(file, reason, f"No {noun} could be loaded, so there is nothing to analyse", line)
    if cards.height:
        return OnwingError(
            "Task cards and defects are judged against the fleet, and there is no fleet record. "
            "Put a fleet.csv in the inbox, with each tail and its aircraft type."
        )
    return OnwingError(
        "There is no removal record and no task card to analyse. Put the removals in the inbox as removals.csv, or "
        "the task cards as inspections.csv with a fleet.csv. Findings count only beside their task's cards. "
        "If nothing has been removed, add a fleet.csv and set records_start in onwing.toml."
    )


def period_of(
    records: Records,
    rejected: Rejected,
    cards: pl.DataFrame,
    as_of: date | None,
    today: date,
    settings: Settings,
    outside: pl.DataFrame,
) -> Period:
    """Return the days that the records cover, or refuse records that leave nothing to analyse.

    At a site with no removal, the `cards` may be any other dated records. The `outside` installations, which were
    on none of the own aircraft, date only a site that has no other date.
    """
    if as_of and as_of > latest_possible_day(today):
        raise SetUpError(f"The as-of day {as_of} is in the future. Give a day up to {today}.")
    removed = records.removals["removed_date"].drop_nulls()
    silent = settings.records_start is None and cards.is_empty()
    pool_will_do = outside.height and (cards.is_empty() or records.fleet.height)
    if records.removals.is_empty() and not pool_will_do and (silent or records.fleet.is_empty()):
        raise _nothing_to_analyse(rejected, cards)
    dates = pl.concat([removed, records.removals["installed_date"], records.utilisation["date"]]).unique().sort()
    dates = dates if len(dates) else cards["date"].unique().sort()
    dates = dates.filter(dates <= latest_possible_day(today))
    known = dates if len(dates) else pl.concat([outside["removed_date"], outside["installed_date"]]).drop_nulls().sort()
    last_on_record = known[-1] if len(known) else as_of or today
    first = removed if records.removals.height else pl.concat([dates, cards["date"].unique()])
    start = settings.records_start or (first.unique().sort()[0] if len(first) else None)
    period = Period(start, as_of or last_on_record, last_on_record)
    if start and start > period.as_of:
        raise SetUpError(
            f"The records start on {start}, after the as-of day {period.as_of}, so there is nothing to analyse. "
            "Check records_start in onwing.toml, and --as-of if you gave it."
        )
    return period


def file_notices(
    records: Records, parts: pl.DataFrame, period: Period, has_cards: bool, settings: Settings
) -> Iterator[pl.DataFrame]:
    """Yield the notices on what the files lack, or name and do not define. Cards need no parts or removals."""
    cards_alone = has_cards and parts.is_empty()
    if records.removals.is_empty() and not cards_alone:
        yield on_files.NO_REMOVALS.about_site(blocking=not settings.lives.removals_complete)
    elif records.removals.height and settings.records_start is None and period.records_start:
        yield on_files.RECORDS_START_ASSUMED.about_site(day=period.records_start)
    if early := records.removals.select((days("removed_date") <= period.eve).sum()).item():
        yield on_files.BEFORE_RECORDS_START.about_site(removals=counted(early, "removal"))
    for topic, rows in (
        (on_files.NO_FLEET, records.fleet),
        (on_files.NO_UTILISATION, records.utilisation),
        (on_files.NO_PARTS, records.parts),
    ):
        if rows.is_empty() and not (cards_alone and rows is records.parts):
            yield topic.about_site()
    if records.parts.height and (unlisted := parts.filter(~col("in_parts"))["part_number"].unique().sort()).len():
        yield on_files.PARTS_NOT_LISTED.about_site(parts=listed(unlisted))
    if records.fleet.height:
        unknown = records.parts.drop_nulls("aircraft_type").join(records.fleet, on="aircraft_type", how="anti")
        if unknown.height:
            yield on_files.UNKNOWN_TYPE.about_site(types=listed(unknown["aircraft_type"].unique().sort()))
    yield _look_alikes(parts)


def _look_alikes(parts: pl.DataFrame) -> pl.DataFrame:
    """Return the notices on near misses: a removal booked to `417` or `ab-1` is missing from `00417` or `AB1`."""
    bare = col("part_number").str.to_uppercase().str.replace_all(r"[\W_]", "").str.strip_chars_start("0")
    parts = parts.with_columns(bare=bare)
    pairs = parts.join(parts.filter(~col("in_parts")), on=["bare", "aircraft_type"], suffix="_other")
    return on_files.LOOK_ALIKE_PART.about_rows(pairs.filter(col("family") != col("family_other")))


def rejected_removal_notices(
    rejected: pl.DataFrame, parts: pl.DataFrame, loaded: int, settings: Settings
) -> Iterator[pl.DataFrame]:
    """Yield the notices on rejected removals, which may be failures. `rejected` has file, line, part_number and raw."""
    families = parts.select("part_number", "family").unique()
    names = pl.when(col("part_number").is_in(families["part_number"].to_list())).then(pl.concat_list("part_number"))
    candidates = rejected.with_columns(part_number=names.otherwise(_FIELDS)).explode("part_number")
    touched = candidates.join(families, on="part_number")
    by_family = touched.unique(["family", "file", "line"]).sort("file", "line").group_by("family")
    yield on_files.REJECTED_REMOVALS.about_rows(by_family.agg(pl.len(), col("file", "line").first()))
    nameless = rejected.join(touched, on=["file", "line"], how="anti").height
    if nameless > settings.lives.tolerated_share * loaded:
        yield on_files.REJECTED_REMOVALS_OF_NO_PART.about_site(rows=counted(nameless, "rejected removal row"))


def rejected_part_notices(rejected: pl.DataFrame, parts: pl.DataFrame) -> pl.DataFrame:
    """Return the notices on families with a rejected member, which lose its failures and keep its positions."""
    pooled = parts.filter(col("family") != col("part_number"))["family"].unique().implode()
    unreadable = col("unread").str.json_path_match("$.family").is_not_null()
    named = pl.when(unreadable).then(pl.lit(pooled)).otherwise(_FIELDS.list.set_intersection(pl.lit(pooled)))
    families = rejected.with_columns(family=pl.concat_list(FAMILY, named)).explode("family").drop_nulls("family")
    first_rows = families.sort("file", "line").group_by("family").agg(col("file", "line").first())
    return on_files.REJECTED_PARTS.about_rows(first_rows)
