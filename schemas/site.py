"""Where things are in a site, the folder that holds one operator's data."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(unsafe_hash=True)
class Site:
    """The paths of a site's files and folders, none of which need exist."""

    root: Path

    def __post_init__(self) -> None:
        self.settings = self.root / "onwing.toml"
        self.inbox = self.root / "inbox"
        self.studies = self.root / "studies"
        self.warehouse = self.root / "warehouse.duckdb"
        self.journal = self.root / "journal"
        self.reports = self.root / "reports"
        self.data_docs = self.reports / "data_docs" / "index.html"
        self.rejected = self.reports / "rejected"
        #: Onwing's own working files. Safe to delete between runs.
        self.work = self.root / ".onwing"
