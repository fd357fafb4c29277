"""Notices about the files of a site, and about their rows."""

from schemas.codes import Blocks
from schemas.notices.topic import Topic

READING = Topic("reading", "{remark}")
FILES_NOT_READ = Topic(
    "files_not_read",
    "the results leave out {files} in the inbox, since a file's name must begin with its kind",
    "use onwing import on each, or begin its name with one of {kinds}, or take it out of the inbox",
)
FILE_INCOMPLETE = Topic(
    "file_incomplete",
    "{file} is incomplete and may still be being copied, so it waits for the next run",
    "if the copy has ended, export it again",
    Blocks.EXTENSION,
)
FILE_CUT_SHORT = Topic(
    FILE_INCOMPLETE.name,
    "{file} ends in the middle of a row, so its copy may have stopped part of the way",
    "export it again, or if it is whole, correct its last row",
    Blocks.EXTENSION,
)
WITHDRAWN = Topic("withdrawn", "withdrawn in the settings, in one version or all: {files}")
WITHDRAWN_UNKNOWN = Topic(
    "withdrawn",
    "withdrawn in onwing.toml has '{entry}', which is no file or digest on record",
    "correct or remove it",
    Blocks.EXTENSION,
)
STUDIES = Topic("studies", "not read, in studies/: {files}", "a study's name ends in .toml, and it names its table")
JOURNAL = Topic("journal", "passed over as damaged or renamed, in journal/: {files}", "restore or delete")
ALERTS_NOT_SENT = Topic("alerts_not_sent", "nothing can be sent to {channel} of alerts.urls: {fault}")
LOOKED_BACK = Topic("looked_back", "this run looks back before an earlier one, so it raises no alert on the results")
LETTER_CHECKS = Topic(
    "letter_checks",
    "no task is packaged into {checks} of letter_checks",
    "write each as 750 FH OR 4 MO, whichever comes first",
)
CHECK_NOT_RUN = Topic("check_not_run", "the check {check} could not run: {cause}", "run again", Blocks.EXTENSION)

# What the files lack.
NO_REMOVALS = Topic(
    "no_removals",
    "the site has no removal at all, so only task cards can carry an extension",
    "load the removals, or set removals_complete under [lives] if there have been none",
    Blocks.EXTENSION,
)
NO_FLEET = Topic("no_fleet", "there is no fleet data, so aircraft without a record are missed and all types are pooled")
NO_UTILISATION = Topic(
    "no_utilisation", "there is no utilisation data, so hours and cycles are known only where a record states them"
)
NO_PARTS = Topic("no_parts", "there is no parts data, so quantities are assumed and every repair is taken as a renewal")
NO_MPD = Topic("no_mpd", "there is no mpd data, so parts are fitted and no task is judged")
PARTS_NOT_LISTED = Topic("parts_not_listed", "removed, but not in the parts file for their type: {parts}")
UNKNOWN_TYPE = Topic("unknown_type", "the parts file names types that are not in the fleet: {types}")
TYPES_LEFT_OUT = Topic(
    "types_left_out",
    "the parts file gives it no aircraft type, so it counts on {carriers} and not on {types}, where no record or "
    "task's applicability shows it",
    "give the part a row for each type that carries it",
    Blocks.EXTENSION,
)
TYPES_ASSUMED = Topic(
    "types_assumed",
    "the parts file gives it no aircraft type and no record shows one, so its units on {aircraft_type} may not exist",
    "give the part a row for each type that carries it",
    Blocks.EXTENSION,
)
UNKNOWN_TASK = Topic("unknown_task", "{kind} names tasks that are not in the MPD: {tasks}")
FINDINGS_WITHOUT_CARDS = Topic(
    "findings_without_cards",
    "findings count only against task cards, and there are none for {tasks}",
    "load their cards in an inspections file",
)
RECORDS_START_ASSUMED = Topic(
    "records_start_assumed",
    "records_start is not set, so removal records are taken as complete from the earliest on file, {day}",
    "set it in onwing.toml",
)
BEFORE_RECORDS_START = Topic("before_records_start", "the fits leave out {removals} before records_start")
IN_SERVICE_YEAR_ONLY = Topic(
    "in_service_year_only",
    "only the year of entry into service is known for {len} aircraft of type {aircraft_type}",
    "give the day",
    Blocks.EXTENSION,
)

# Rows that were rejected.
REJECTED_REMOVALS = Topic(
    "rejected_removals",
    "{len} of its removal rows could not be loaded (see {file} line {line})",
    "correct them",
    Blocks.EXTENSION,
)
REJECTED_REMOVALS_OF_NO_PART = Topic(
    "rejected_removals", "no known part is named in {rows}", "correct the part numbers", Blocks.EXTENSION
)
REJECTED_PARTS = Topic(
    "rejected_parts", "its row at {file} line {line} could not be loaded", "correct it", Blocks.EXTENSION
)
REJECTED_UTILISATION = Topic(
    "rejected_utilisation",
    "{rejected:,} of {known:,} utilisation rows were rejected, so ages are unsure",
    "correct them",
    Blocks.ANY_CHANGE,
)

# Rows that count, and may not be what the user meant.
EARLIER_RECORDS_KEPT = Topic(
    "earlier_records_kept",
    "{file} no longer has {rows} of an earlier version, which Onwing still counts",
    "if you deleted or changed them on purpose, withdraw that version (view `load_history`) or use `onwing run "
    "--reload`",
)
NO_ONE_REVISION = Topic(
    "mpd_revision",
    "the revision column of {file} ({values}) does not name one revision of the whole MPD, so it deletes no task, "
    "not even one that it marks as deleted",
    "if the file is the whole MPD, leave out its deleted tasks and put its revision, such as Rev 42, on every row",
)
OLDER_REVISION = Topic(
    "mpd_revision",
    "{file} is {older} of the MPD, and does not count since {later} is on record",
    "if it should count, withdraw the file of {later} (view `load_history`)",
)
REVISION_NOT_WHOLE = Topic(
    "mpd_revision",
    "{revision} of the MPD lacks {tasks}, which Onwing still counts because {why}",
    'load the rest of it, or if those tasks are deleted, set whole_revisions = ["{name}"] under [inbox]',
)
REPEATED_FLYING = Topic(
    "repeated_flying",
    "an earlier day's flying is repeated, and counted again, in {rows} (see {file} line {line})",
    "delete them, or sort the file by date if they are legs",
    Blocks.EXTENSION,
)
UNMARKED_TOTALS = Topic(
    "repeated_flying",
    "in {file}, one row of each day equals the others together, and its flying counts twice",
    "delete such totals",
    Blocks.EXTENSION,
)
MONTHLY_TOTAL_LOW = Topic(
    "monthly_total_low",
    "the days add up to more than their month's total, which is what counts, in {months} (see {file} line {line})",
    "export the totals again",
)
REMOVALS_UNDONE = Topic(
    "removals_undone",
    "a later file lists as installed {units} that an earlier one had removed (see {file} line {line})",
    "correct whichever is wrong, then use `onwing run --reload`",
    Blocks.EXTENSION,
)
SIGNIFICANCE_DIFFERS = Topic(
    "significance_differs",
    "another row gives a lesser significance for {findings} (see {file} line {line}), and the greater counts",
    "if the lesser is right, delete the other row and use `onwing run --reload`",
)
REMOVED_TWICE = Topic(
    "removed_twice",
    "unit {serial_number} comes off {tail} on {day} ({file} line {line}) and on {again}, and both count",
    "if one corrects the other, withdraw the earlier file",
)
CHANGED_FOR_ANOTHER_PART = Topic(
    "changed_for_another_part",
    "'{part_number_on}' took the place of '{part_number}' (see {file} line {line})",
    "give them one family in the parts file",
    Blocks.EXTENSION,
)
LOOK_ALIKE_PART = Topic(
    "look_alike_part",
    "removals booked to '{part_number_other}' may belong to '{part_number}'",
    "correct them, or list both in the parts file",
    Blocks.EXTENSION,
)
DEFECTS_OF_NO_TASK = Topic(
    "defects_of_no_task",
    "the MPD lacks the task of {defects}, such as '{task}' at {file} line {line}, which count in the rates and as no "
    "task's finding",
    "correct them, or if the column is something else, list its header in ignore",
)
UNDATED_ENTRIES = Topic(
    "undated_entries",
    "any month's {kind} may be short, by {rows} with no usable date (see {file} line {line})",
    "correct or discard them",
)
