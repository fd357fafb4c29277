"""The limits that the operator's own programme sets for each task, from the AMP's rows and the approved changes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial
from itertools import groupby
from math import inf
from typing import NamedTuple

import polars as pl

from schemas.codes import CLOCKS
from schemas.tables.programme import REVISIONS, SHORTEST_CHECKS
from schemas.wording import Row, listed
from transforms.intervals.applicability import Fleet
from transforms.intervals.limits import Limits, read_limits, schedule_in, threshold_in


class _Approved(NamedTuple):
    """What some aircraft fly. A text of None is the MPD's."""

    interval: str | None = None
    threshold: str | None = None
    effective_date: date | None = None
    reference: str | None = None
    decision: str | None = None


def shortest_checks(letter_checks: Mapping[str, str], past: pl.DataFrame) -> pl.DataFrame:
    """Return the rows of `SHORTEST_CHECKS`, given the letter checks of the settings and `PAST_CHECKS`."""
    earlier = [
        {name.upper(): stated for name, stated in each.select("letter_check", "stated").iter_rows()}
        for each in past.partition_by("setting")
    ]
    rows = []
    for name, stated in letter_checks.items():
        shortest = now = read_limits(stated, letter_checks)
        for then in (read_limits(each[name.upper()], each) for each in earlier if name.upper() in each):
            shorter = {
                clock: limit for clock, limit in then.by_clock.items() if limit < shortest.by_clock.get(clock, inf)
            }
            shortest = _overlaid(shortest, replace(then, by_clock=shorter))
        if now.by_clock and now.longer_than(shortest):
            rows.append((name, shortest.in_words))
    return SHORTEST_CHECKS.of_rows(rows)


def _overlaid(limits: Limits, by: Limits) -> Limits:
    units = {clock: by.units[clock] for clock in by.by_clock}
    return replace(limits, by_clock=limits.by_clock | by.by_clock, units=limits.units | units)


class _Programme:
    """Follows each task's aircraft through its revisions. An aircraft that none has reached flies the MPD."""

    def __init__(self, fleet: pl.DataFrame, letter_checks: Mapping[str, str], as_of: date) -> None:
        self._fleet, self._as_of = Fleet(fleet), as_of
        flying = fleet.filter((pl.col("retired_date") > as_of).fill_null(True))
        self._aircraft = flying.select("aircraft_type", "tail").rows()
        self._schedule = cache(partial(schedule_in, letter_checks=letter_checks))
        self._tails = cache(self._tails_in)

    def _tails_in(self, cell: str | None) -> frozenset[str]:
        """Return the tails that an applicability names. One that is not understood is for all, as is a blank."""
        by_type = self._fleet.applicability(cell).tails_by_type
        if not by_type:
            return frozenset([tail for _, tail in self._aircraft] or [""])
        return frozenset(tail for kind, tail in self._aircraft if kind in by_type and tail in (by_type[kind] or [tail]))

    def _limits(self, own: _Approved, mpd: Row) -> tuple[Limits, Limits]:
        return self._schedule(own.interval or mpd["interval"], own.threshold or _threshold_of(mpd))

    def _changed(self, before: _Approved, change: Row, mpd: Row) -> _Approved:
        """Return the limits once a change is made. It leaves alone any limit on a clock that it does not name."""
        texts = []
        for name, old in zip(("interval", "threshold"), self._limits(before, mpd), strict=True):
            new = self._schedule(change[name], None)[0]
            whole = not old.unread and old.by_clock.keys() <= new.by_clock.keys()
            texts.append(change[name] if whole else _overlaid(old, new).in_words)
            if not change[name]:
                texts[-1] = getattr(before, name)
        return _Approved(texts[0], texts[1], change["effective_date"], change["reference"], change["decision"])

    def _revised(self, before: _Approved, row: Row, mpd: Row) -> _Approved:
        if row["decision"]:
            return self._changed(before, row, mpd)
        after = _Approved(row["interval"], _threshold_of(row), row["effective_date"], row["reference"])
        # An AMP that has taken up an approved change does not make it another.
        same = [each.by_clock for each in self._limits(before, mpd)] == [
            each.by_clock for each in self._limits(after, mpd)
        ]
        return after._replace(decision=before.decision) if same else after

    def _length(self, own: _Approved, mpd: Row) -> tuple[object, ...]:
        amounts = (each.by_clock.get(clock, inf) for each in self._limits(own, mpd) for clock in CLOCKS)
        return *amounts, own.effective_date or date.min, own.reference or ""

    def _differences(self, flown: Mapping[_Approved, frozenset[str]], mpd: Row) -> str | None:
        """Return who flies what, or None if all the aircraft have the same limits."""
        tails: dict[str, set[str]] = {}
        for own in sorted(flown, key=partial(self._length, mpd=mpd)):
            interval, first = (each.in_words for each in self._limits(own, mpd))
            tails.setdefault(interval + f" after a threshold of {first}" * bool(first), set()).update(flown[own])
        return (
            ", and ".join(f"{text} on {listed(sorted(own))}" for text, own in tails.items()) if len(tails) > 1 else None
        )

    def revisions(self, mpd: Row, rows: Sequence[Row]) -> Iterator[Row]:
        """Yield a task's rows of `REVISIONS`. Where its aircraft differ, they have the longest limits."""
        flown, extended = {_Approved(): self._tails(mpd["applicability"])}, [None, None]
        found: list[Row] = []
        for day, of_the_day in groupby(rows, key=lambda row: row["effective_date"]):
            earlier = flown
            # A row for some aircraft overrules one of the same day for all, and the AMP overrules a change.
            for row in sorted(
                of_the_day, key=lambda row: (not row["decision"], -len(self._tails(row["applicability"])))
            ):
                reached, after = self._tails(row["applicability"]), dict[_Approved, frozenset[str]]()
                for before, tails in flown.items():
                    revised = self._revised(before, row, mpd)
                    for own, some in ((before, tails - reached), (revised, tails & reached)):
                        if some:
                            after[own] = after.get(own, frozenset()) | some
                    pairs = zip(self._limits(revised, mpd), self._limits(before, mpd), strict=True)
                    for place, (new, old) in enumerate(pairs):
                        if tails & reached and new.longer_than(old):
                            # A date that is set back does not make the flying before the decision count.
                            extended[place] = max(day, row["accepted_as_of"] or day)
                flown = after
            if flown != earlier:
                longest = max(flown, key=partial(self._length, mpd=mpd))
                found.append(
                    {"task": mpd["task"], "effective_date": day, "differ": self._differences(flown, mpd)}
                    | {"amp_text": longest.interval, "amp_threshold": longest.threshold}
                    | {"reference": longest.reference, "decision": longest.decision}
                    | {"extended_on": extended[0], "threshold_extended_on": extended[1]}
                )
        latest = max((row["effective_date"] for row in found if row["effective_date"] <= self._as_of), default=None)
        return (row | {"in_force": row["effective_date"] == latest} for row in found)


def _threshold_of(row: Row) -> str | None:
    threshold: str | None = row["threshold"]
    return threshold or threshold_in(row["interval"] or "")


def revisions(
    mpd: pl.DataFrame,
    amp: pl.DataFrame,
    approved: pl.DataFrame,
    fleet: pl.DataFrame,
    letter_checks: Mapping[str, str],
    as_of: date,
) -> pl.DataFrame:
    """Return the rows of `REVISIONS`, from the AMP's records and `APPROVED_CHANGES`."""
    rows = pl.concat([approved, amp.sort("file", "line")], how="diagonal").sort("effective_date", maintain_order=True)
    by_task, programme = rows.rows_by_key("task", named=True), _Programme(fleet, letter_checks, as_of)
    tasks = mpd.filter(pl.col("task").is_in(list(by_task))).sort("task").iter_rows(named=True)
    return REVISIONS.of_rows(row for task in tasks for row in programme.revisions(task, by_task[task["task"]]))


def with_revisions(mpd: pl.DataFrame, revised: pl.DataFrame) -> pl.DataFrame:
    """Return the MPD with the columns of each task's revision in force, which are null if it has none."""
    return mpd.join(revised.filter("in_force").drop("in_force"), on="task", how="left", maintain_order="left")
