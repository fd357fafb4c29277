"""Notices about the queries under [sources]."""

from schemas.codes import Blocks
from schemas.notices.topic import Topic

SOURCE_NOT_READ = Topic(
    "source_not_read",
    "{source} has not been read since {day}, so its extract of that day counts: {cause}",
    "{remedy}",
    Blocks.EXTENSION,
)
SOURCE_EMPTY = Topic("source_empty", "{source} gives no rows", "if it should give some, correct its query")
SOURCE_LOST_RECORDS = Topic(
    "source_lost_records",
    "{source} no longer has {records} of its last extract, and what it lacks does not count",
    "if it holds only recent records, set rolling = true for it",
)
SOURCE_REMOVED = Topic(
    "source_removed",
    "{source} is no longer in the settings, so Onwing has stopped counting its {rows} of {kind}",
    'put it back, or if that is meant, add "{source}" to withdrawn under [inbox]',
    Blocks.EXTENSION,
)
SOURCE_RENAMED = Topic("source_renamed", "{source} has taken the place of {earlier}, which had the same query")
FILES_CLAIMED = Topic(
    "files_claimed", "a source now reads {files}, so the rows that earlier runs loaded straight from there do not count"
)
CLAIMED_AS_ANOTHER_KIND = Topic(
    "claimed_as_another_kind",
    "{file} is a table of {source}, and so is not read as {kind}, though its name says that it is",
    "add a source of kind {kind} that selects from it, or move it out of the inbox",
    Blocks.EXTENSION,
)
