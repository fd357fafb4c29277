"""Where things are in a site, the folder that holds one operator's data."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Site:
    root: Path

    @property
    def settings(self) -> Path:
        return self.root / "onwing.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def studies(self) -> Path:
        return self.root / "studies"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def journal(self) -> Path:
        return self.root / "journal"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def data_docs(self) -> Path:
        return self.reports / "data_docs" / "index.html"

    @property
    def rejected(self) -> Path:
        return self.reports / "rejected"

    @property
    def work(self) -> Path:
        """Onwing's own working files. Safe to delete between runs."""
        return self.root / ".onwing"
