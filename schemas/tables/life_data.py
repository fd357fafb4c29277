"""The frames that are worked out from the records, before any model is fitted."""

from functools import partial

import polars as pl

from schemas.tables.table import Table, columns, counts, dates, flags, numbers, text

_indices, _lists = partial(columns, pl.Int32()), partial(columns, pl.List(pl.String))
_AGES = numbers("entry_age exit_age aircraft_entry aircraft_exit unseen") | text("left_out") | flags("logged")

PERIOD = Table("period", "the days that the records cover", dates("records_start as_of last_on_record"))
MEMBERS = Table("members", "a part number on an aircraft type", text("part_number aircraft_type family"))
PART_TYPES = Table(
    "part_types",
    "a family on an aircraft type; it is `dated` if all its removals have a date",
    text("family aircraft_type name ata repair")
    | counts("quantity")
    | flags("in_service dated")
    | numbers("stated_mtbf stated_shape stated_scale planned_cost failure_cost"),
)
FLYING = Table("flying", "an aircraft in service on the as-of day", text("tail aircraft_type"))
DAILY_USE = Table(
    "daily_use",
    "an aircraft type's flying on one clock, `per_day` over all the records and `recent` over the last year",
    text("aircraft_type clock") | numbers("per_day recent"),
)
AIRCRAFT_USE = Table(
    "aircraft_use",
    "an aircraft in service on one clock: its `age`, if the airframe's counter is known, and its `recent` flying in a "
    "day, over the last year",
    text("tail aircraft_type clock") | numbers("age recent"),
)
FLOWN = Table("flown", "all that an aircraft type has flown", text("aircraft_type") | numbers("hours cycles"), True)
MONTHLY_FLYING = Table(
    "monthly_flying",
    "a calendar month of an aircraft type; it is `logged` if the flight log covers it, whatever the removals do",
    text("aircraft_type") | dates("month") | flags("complete logged") | numbers("hours cycles") | text("cut_short_by"),
)
MONTHLY_REMOVALS = Table(
    "monthly_removals",
    "a calendar month in which a part type had removals",
    text("family aircraft_type") | dates("month") | counts("removals unscheduled failures no_fault_found"),
)
TASK_FREQUENCIES = Table(
    "task_frequencies",
    "a task on a part type and clock: `interval` and `threshold` are whichever limit comes first, as an amount on that "
    "clock, `own_limit` is the task's on it, and `tails` is null for all of the type; `new_since` is the day from "
    "which the task is known to have been done, if nothing shows it to be older",
    text("task family aircraft_type clock role")
    | numbers("interval threshold own_limit")
    | flags("judged")
    | _lists("tails")
    | dates("new_since"),
)
PAST_LIMITS = Table(
    "past_limits",
    "a limit that a task had in earlier runs: the task was `added` on a day unless it was in the site's first MPD, and "
    "the limit stood `until` a day unless the last run had it",
    text("task applies_to clock") | numbers("interval") | dates("added in_force_since until effective_date"),
)
IN_FORCE = Table(
    "in_force",
    "a limit whose first day is known, because that is `stated` or the task was `added` or `extended`: how many "
    "aircraft, or accomplishments `on_cards`, have `completed` it since, of those `needed`, and when that is `due`",
    text("task applies_to clock cause") | dates("since due") | counts("completed needed") | flags("on_cards"),
)
CHECKS_DONE = Table(
    "checks_done",
    "a check on record and a family that it looks at, with the days that its aircraft was observed, counted from 1970",
    text("task family aircraft_type tail result") | counts("day first_day last_day"),
)
EXPOSURE = Table(
    "exposure",
    "the lives of a part type on one clock, reconciled with what the fleet flew",
    text("family aircraft_type clock")
    | numbers("fleet_exposure in_lives without_log stated_difference left_out vacant overlapping unexplained"),
    every_run=True,
)
MEASUREMENTS = Table(
    "measurements",
    "what a batch check measured of one subject, with what a failure would mean and touch; with no subject, `detail` "
    "says why the check cannot run",
    text("check_name subject")
    | numbers("value")
    | text("detail")
    | _lists("aircraft_types")
    | text("part_number clock"),
)

# The next six are the frames of `transforms.life_data.lives.Lives`.
LIFE_SERIES = Table(
    "series",
    "a part type, numbered as `part_type`, on one clock; each aircraft has `quantity` units with the life of its "
    "`cohort`, less the positions that are `touched`",
    text("family aircraft_type clock") | _indices("part_type partition") | counts("cohort quantity"),
)
LISTED_INSTALLATIONS = Table(
    "listed_installations",
    "an installation that a record states or implies, or `count` alike; `installation` rises with time in a `slot`",
    _indices("part_type place")
    | counts("installation slot count line")
    | text("origin part_number position serial_number removal_type finding file")
    | flags("active continued")
    | dates("began"),
)
AGES = Table(
    "ages",
    "a listed installation on one clock (0 for FH, 1 for FC, 2 for DY); `unseen` and `deferred` reach back from its "
    "end to when it was last known sound and to when its fault was found, and it is `cut` if the log ends first",
    _indices("part_type restorations")
    | counts("installation")
    | columns(pl.UInt8(), "clock")
    | _AGES
    | numbers("deferred")
    | dates("ended")
    | flags("failed found_at_check cut"),
)
ORIGINALS = Table(
    "originals",
    "the life, on one aircraft, of a unit that no record mentions; the series of one cohort share it",
    counts("cohort") | _indices("place") | flags("active") | _AGES,
)
TOUCHED = Table(
    "touched", "how many positions of a part type on one aircraft are listed", _indices("part_type place touched")
)
PLACES = Table("places", "an aircraft, numbered within its type", text("aircraft_type tail") | _indices("place"))
LIVES = (LIFE_SERIES, LISTED_INSTALLATIONS, AGES, ORIGINALS, TOUCHED, PLACES)
