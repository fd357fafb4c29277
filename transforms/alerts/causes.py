"""In what two runs' inputs differ, and which parts, types and tasks each difference touches."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

import polars as pl

from schemas.inputs import (
    AMP,
    DEFECTS,
    FINDINGS,
    INSPECTIONS,
    INTERRUPTIONS,
    KINDS,
    LOG_COLUMNS,
    MPD,
    REMOVALS,
    UTILISATION,
)
from schemas.inputs.findings import SIGNIFICANT
from schemas.wording import amount, counted, listed, words

col = pl.col
#: The settings that reach a verdict. Those for reading show as the records that they change.
_BEAR_ON_VERDICTS = ("records_start", "utilisation", "lives", "checks", "models", "policy", "letter_checks")
_LONGEST_VALUE = 40
#: For task cards and findings: what a row is called, which rows spoil a trial, and what those are called.
_SPOILING = {
    INSPECTIONS.name: ("task card", col("result").eq_missing("failed"), "failed task card"),
    FINDINGS.name: ("minor or unrelated finding", SIGNIFICANT, "significant finding"),
    DEFECTS.name: ("defect", col("task").is_not_null(), "defect"),
}


class Cause(StrEnum):
    """Why a result has changed, in the order in which causes are listed."""

    MPD_REVISION = "mpd_revision"
    AMP_REVISION = "amp_revision"
    SETTING = "setting"
    STUDY = "study"
    RENAMED = "renamed"
    NEW_FAILURES = "new_failures"
    CORRECTED_RECORD = "corrected_record"
    NEW_RECORDS = "new_records"
    BLOCKING_NOTICE = "doubt"
    MORE_HOURS = "more_hours"
    AS_OF = "as_of"
    VERSION = "version"
    FILE = "file"


#: The causes that every night in service brings.
ROUTINE = frozenset({Cause.NEW_FAILURES, Cause.NEW_RECORDS, Cause.MORE_HOURS, Cause.AS_OF})


@dataclass(frozen=True)
class Difference:
    """One difference between two runs' inputs, and what it touches."""

    cause: Cause
    phrase: str
    #: What it touches. None is all.
    task: str | None = None
    family: str | None = None
    aircraft_type: str | None = None
    clock: str | None = None
    #: Only tasks of this category.
    fec: str | None = None
    #: It is worth recording, and changes no verdict by itself.
    inert: bool = False


def _value(value: object) -> str:
    text = "blank" if value is None else f"{value:g}" if isinstance(value, float) else " ".join(str(value).split())
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}..."


def flattened(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return nested settings by their dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        flat |= flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def in_settings(before: Mapping[str, Any], now: Mapping[str, Any], defaults: Mapping[str, Any]) -> Iterator[Difference]:
    """Yield each changed setting. One that an earlier release lacked was at its default."""
    old, new = flattened(defaults) | flattened(before), flattened(now)
    for key in sorted(old.keys() | new.keys()):
        if old.get(key) != new.get(key):
            yield Difference(
                Cause.SETTING,
                f"the setting {key} went from {_value(old.get(key))} to {_value(new.get(key))}",
                fec=key.rpartition(".")[2] if key.startswith("policy.required_reliability.") else None,
                inert=key.partition(".")[0] not in _BEAR_ON_VERDICTS,
            )


def in_runs(before: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[Difference]:
    """Yield the differences in two runs' version, as_of, records_start and `files`, each name's digest."""
    if before["version"] != now["version"]:
        yield Difference(Cause.VERSION, f"Onwing went from version {before['version']} to {now['version']}")
    if (days := (now["as_of"] - before["as_of"]).days) < 0:
        yield Difference(Cause.AS_OF, f"the as-of day went back from {before['as_of']} to {now['as_of']}")
    elif days:
        yield Difference(Cause.AS_OF, f"{counted(days, 'more day')} in service", clock="DY")
    if before["records_start"] != now["records_start"]:
        yield Difference(Cause.AS_OF, f"the records now start on {now['records_start']}")
    old, new = before["files"], now["files"]
    for names, what in (
        (new.keys() - old.keys(), "new files"),
        ({name for name in new.keys() & old.keys() if new[name] != old[name]}, "changed files"),
        (old.keys() - new.keys(), "files that no longer count"),
    ):
        if names:
            yield Difference(Cause.FILE, f"{what}: {listed(sorted(names))}", inert=True)


def in_names(names: Mapping[str, str], members: pl.DataFrame) -> Iterator[Difference]:
    """Yield each part or family that has a new name, given by its old one."""
    families = dict(members.select("part_number", "family").iter_rows())
    for old, new in sorted(names.items()):
        yield Difference(Cause.RENAMED, f"{old} now counts as {new}", family=families.get(new, new))


def in_fits(before: pl.DataFrame, now: pl.DataFrame, names: Mapping[str, str]) -> Iterator[Difference]:
    """Yield each change in the count of failures behind a chosen fit. `names` has the new name of a renamed part."""
    series = ["family", "aircraft_type", "clock"]
    before = before.filter("chosen").with_columns(col("family").replace(names)).group_by(series).agg(pl.sum("failures"))
    both = now.filter("chosen").join(before, on=series, how="left", suffix="_before")
    more = both.select(*series, more=col("failures") - col("failures_before").fill_null(0)).filter(col("more") != 0)
    for family, aircraft_type, clock, count in more.sort(series).iter_rows():
        phrase = counted(count, "new failure") if count > 0 else f"{counted(-count, 'failure')} fewer"
        cause = Cause.NEW_FAILURES if count > 0 else Cause.CORRECTED_RECORD
        yield Difference(cause, f"{phrase} of {family}", None, family, aircraft_type, clock)


def in_flying(before: pl.DataFrame, now: pl.DataFrame) -> Iterator[Difference]:
    """Yield each change in the hours or cycles that a type has flown."""
    both = now.join(before, on="aircraft_type", how="left", suffix="_before").sort("aircraft_type")
    for clock, (name, _) in LOG_COLUMNS.items():
        more = both.select("aircraft_type", col(name).fill_null(0) - col(f"{name}_before").fill_null(0))
        for aircraft_type, flown in more.filter(col(name).abs() >= 0.01).iter_rows():
            phrase = f"{amount(abs(flown), clock)} {'more' if flown > 0 else 'less'} flown by {aircraft_type}"
            yield Difference(Cause.MORE_HOURS, phrase, aircraft_type=aircraft_type, clock=clock)


def in_blocking_notices(before: pl.DataFrame, now: pl.DataFrame) -> Iterator[Difference]:
    """Yield each blocking notice that has begun or ended, in its own words. A change of its figures is neither."""
    scope = ["topic", "part_number", "aircraft_type", "clock", "blocks"]
    old, new = (
        notices.drop_nulls("blocks").group_by(scope).agg(col("message").min()).sort(scope) for notices in (before, now)
    )
    for one, other, what in ((new, old, "a new blocking notice"), (old, new, "a blocking notice is over")):
        only = one.join(other, on=scope, how="anti", nulls_equal=True, maintain_order="left")
        for _, family, aircraft_type, clock, _, message in only.iter_rows():
            yield Difference(
                Cause.BLOCKING_NOTICE, f"{what} ({message.removesuffix('.')})", None, family, aircraft_type, clock
            )


def in_rejected_tasks(before: pl.DataFrame, now: pl.DataFrame) -> Iterator[Difference]:
    """Yield each task whose row in the MPD or the AMP has begun or ceased to be rejected."""
    old, new = set(before["task"].drop_nulls()), set(now["task"].drop_nulls())
    for task in sorted(old ^ new):
        phrase = "a row of it is rejected" if task in new else "its rejected row is mended or gone"
        yield Difference(Cause.MPD_REVISION, phrase, task)


def in_lost_task_rows(before: pl.DataFrame, now: pl.DataFrame) -> Iterator[Difference]:
    """Yield each task on which a rejected row has begun or ceased to bear."""
    old, new = set(before["task"]), set(now["task"])
    for task in sorted(old ^ new):
        phrase = "a rejected row may now bear on it" if task in new else "a rejected row no longer bears on it"
        yield Difference(Cause.BLOCKING_NOTICE, phrase, task)


def in_studies(before: pl.DataFrame, now: pl.DataFrame) -> Iterator[Difference]:
    """Yield one difference that names the studies that are new, changed or gone."""
    old, new = (dict(rows.select("study", "digest").iter_rows()) for rows in (before, now))
    if names := sorted(name for name in old.keys() | new.keys() if old.get(name, "") != new.get(name, "")):
        yield Difference(Cause.FILE, f"studies that are new, changed or gone: {listed(names)}", inert=True)


def in_caps(before: pl.DataFrame, now: pl.DataFrame) -> Iterator[Difference]:
    """Yield each change in a study's cap on a task, or in its objection to an extension."""
    old, new = (
        {(row["task"], row["study"]): row for row in each.sort("interval", descending=True).to_dicts()}
        for each in (before, now)
    )
    for task, study in sorted(old.keys() | new.keys()):
        both = [caps.get((task, study), {}) for caps in (old, new)]
        for name, what in (("interval", "its cap"), ("cautious_interval", "its cap on an extension")):
            if len(figures := list(dict.fromkeys(amount(cap.get(name), "FH") or "none" for cap in both))) > 1:
                yield Difference(Cause.STUDY, f"in the study {study}, {what} went from {' to '.join(figures)}", task)
                break
        if both[0].get("doubt") != (objection := both[1].get("doubt")):
            yield Difference(Cause.STUDY, f"the study {study} {objection or 'no longer rules out an extension'}", task)


def _in_mpd(changes: pl.DataFrame) -> Iterator[Difference]:
    sides = [changes.filter(side) for side in (col("copies") < 0, col("copies") > 0)]
    old, new = ({row["task"]: row for row in side.iter_rows(named=True)} for side in sides)
    for task in sorted(old.keys() | new.keys()):
        if task in old and task in new:
            # Every row of a new revision has that revision's name, which changes nothing about the task.
            fields = [name for name in MPD.schema if name != "revision" and old[task][name] != new[task][name]]
            if not fields:
                continue
            edits = (f"its {name} went from {_value(old[task][name])} to {_value(new[task][name])}" for name in fields)
            phrase = f"in the MPD, {', and '.join(edits)}"
        else:
            phrase = "the task is new in the MPD" if task in new else "its row in the MPD no longer counts"
        yield Difference(Cause.MPD_REVISION, phrase, task)


def in_amp(before: pl.DataFrame, now: pl.DataFrame) -> Iterator[Difference]:
    """Yield each task whose approved limits in force are others, given both runs' rows of `limit_history`."""
    old, new = (
        {(task, of): own for task, of, *own in rows.select("task", "applies_to", "amp_text", "effective_date").rows()}
        for rows in (before.drop_nulls("amp_text"), now.drop_nulls("amp_text"))
    )
    for task, of in sorted(name for name in old.keys() | new.keys() if old.get(name) != new.get(name)):
        phrase = f"the AMP no longer has its {of}"
        if (task, of) in new:
            phrase = "the AMP's {} of {} is in force from {}".format(of, *new[task, of])
        yield Difference(Cause.AMP_REVISION, phrase, task)


def _counts(rows: pl.DataFrame, cause: Cause, noun: str, what: str) -> Iterator[Difference]:
    scope = ["task", "family", "aircraft_type"]
    rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in scope if name not in rows.columns)
    counts = rows.group_by(scope).agg(col("copies").abs().sum(), col("file", "line").first()).sort(scope)
    for row in counts.iter_rows(named=True):
        phrase = f"{counted(row['copies'], noun)} {what} (see {row['file']} line {row['line']})"
        yield Difference(cause, phrase, **{name: row[name] for name in scope})


def _replaced(changes: pl.DataFrame, key: list[str]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the records that are gone, each with its successor's file and line if it has one, and the new ones."""
    gone, came = changes.filter(col("copies") < 0), changes.filter(col("copies") > 0)
    if not key:
        return gone, came
    successors = came.unique(key, keep="first", maintain_order=True).select(*key, new_file="file", new_line="line")
    gone = gone.join(successors, on=key, how="left", nulls_equal=True, maintain_order="left")
    gone = gone.with_columns(file=pl.coalesce("new_file", "file"), line=pl.coalesce("new_line", "line"))
    return gone, came.join(gone, on=key, how="anti", nulls_equal=True, maintain_order="left")


def in_records(
    changes: Mapping[str, pl.DataFrame], members: pl.DataFrame, fleet: pl.DataFrame, since: date
) -> Iterator[Difference]:
    """Yield counts of the records added or corrected since the run as of `since`, from `changes` by kind.

    A record touches the task, part and type that its columns name, so a new kind of input needs no code here.
    """
    families = members.select("part_number", "family").unique("part_number")
    for name, rows in changes.items():
        if name == MPD.name:
            yield from _in_mpd(rows)
        if name in (MPD.name, AMP.name):  # a row of the AMP makes a difference on the day that it comes into force
            continue
        if name in (DEFECTS.name, INTERRUPTIONS.name):  # only one that names a task bears on a verdict
            rows = rows.filter(col("task").is_not_null() if "task" in rows.columns else False)
        if "part_number" in rows.columns and "task" not in rows.columns:
            rows = rows.drop("family", strict=False).join(families, on="part_number", how="left", maintain_order="left")
            rows = rows.with_columns(family=pl.coalesce("family", "part_number"))
        if name == REMOVALS.name:  # the fleet file says which type a tail is
            rows = rows.drop("aircraft_type", strict=False)
        if "tail" in rows.columns and "aircraft_type" not in rows.columns:
            rows = rows.join(fleet.select("tail", "aircraft_type"), on="tail", how="left", maintain_order="left")
            if "task" in rows.columns:  # a record that names its task touches it on every type
                rows = rows.with_columns(aircraft_type=pl.when(col("task").is_null()).then("aircraft_type"))
        gone, new = _replaced(rows, list(KINDS[name].key))
        if name == REMOVALS.name:
            # An installed unit that has aged or come off is no correction, though its record is replaced.
            routine = ~col("removed") & col("new_line").is_not_null()
            yield from _counts(gone.filter(routine), Cause.NEW_RECORDS, "installed unit", "aged or removed")
            gone = gone.filter(~routine)
        elif name == UTILISATION.name:
            gone, new = gone.filter(col("date") <= since), new.filter(col("date") < since)
        noun = f"{words(name).removesuffix('s')} record"
        if name in _SPOILING:
            noun, spoils, spoiling = _SPOILING[name]
            yield from _counts(gone.filter(spoils), Cause.CORRECTED_RECORD, spoiling, "corrected or withdrawn")
            yield from _counts(new.filter(spoils), Cause.NEW_FAILURES, spoiling, "added")
            gone, new = gone.filter(~spoils), new.filter(~spoils)
        yield from _counts(gone, Cause.CORRECTED_RECORD, noun, "corrected or withdrawn")
        yield from _counts(new, Cause.NEW_RECORDS, noun, "added")
