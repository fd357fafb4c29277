"""Refuses a file that is too large, before the work of reading it is done."""

from dataclasses import dataclass

from schemas.errors import refusal
from schemas.settings.reading import InboxSettings

MEGABYTE = 2**20
#: Exports pack to a tenth or a fiftieth. Only filler packs much further.
MOST_PACKING = 300
ALWAYS_UNPACKED = 64 * MEGABYTE
#: What a cell takes in memory, so that cells count against the unpacked size even where a file stores none.
BYTES_PER_CELL = 16


@dataclass(frozen=True)
class SizeLimits:
    """The limits of [inbox], applied to one file."""

    file: str
    settings: InboxSettings

    def _hold(self, value: float, limit: float, cause: str, key: str, advice: str = "Export it in parts") -> None:
        if value > limit:
            raise refusal(self.file, cause, f"{advice}, or raise {key} under [inbox] in onwing.toml")

    def size(self, size: int) -> None:
        """Refuse a file of more bytes than max_file_mb."""
        limit = self.settings.max_file_mb
        self._hold(
            size / MEGABYTE, limit, f"it has {size / MEGABYTE:,.1f} MB, over the limit of {limit:,g}", "max_file_mb"
        )

    def unpacked(self, size: int, packed: int | None = None) -> None:
        """Refuse a file that unpacks to over max_unpacked_mb, or to implausibly many times its `packed` size."""
        limit = self.settings.max_unpacked_mb
        self._hold(size / MEGABYTE, limit, f"unpacked, it is over the limit of {limit:,g} MB", "max_unpacked_mb")
        if packed is not None and size > max(ALWAYS_UNPACKED, MOST_PACKING * packed):
            cause = f"it unpacks to over {MOST_PACKING} times its size, past the limit for a real export"
            raise refusal(self.file, cause, "Check what is in it, and export the table again")

    def columns(self, count: int) -> None:
        """Refuse a file with more columns than max_columns."""
        limit = self.settings.max_columns
        cause = f"it has {count:,} columns, over the limit of {limit:,}"
        self._hold(count, limit, cause, "max_columns", "Delete the columns that are not needed")

    def cells(self, rows: int, columns: int) -> None:
        """Refuse a sheet that is too wide, or whose cells would take more memory than max_unpacked_mb."""
        self.columns(columns)
        self.unpacked(rows * columns * BYTES_PER_CELL)
