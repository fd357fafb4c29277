"""What a source's query gave."""

from dataclasses import dataclass

import polars as pl

from schemas.errors import SourceError
from schemas.settings.reading import InboxSettings
from transforms.ingest.reading.formats.size_limits import MEGABYTE


@dataclass(frozen=True)
class Result:
    """All the rows that a source has now, of which `fetched` came over the connection."""

    rows: pl.DataFrame
    fetched: int
    whole: bool = True
    #: On how its files were read.
    remarks: tuple[str, ...] = ()


def check_size(size: float, limits: InboxSettings) -> None:
    """Raise a SourceError if a result of so many bytes is larger than a file may be."""
    if size > limits.max_unpacked_mb * MEGABYTE:
        remedy = "select fewer rows or columns, or raise max_unpacked_mb under [inbox]"
        raise SourceError(f"its result is over the limit of {limits.max_unpacked_mb:,g} MB; {remedy}")
