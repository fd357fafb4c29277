"""What a held run found in its files. It publishes nothing, so this is kept beside the warehouse until a run does."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import polars as pl

from schemas.batch_checks import MOSTLY_REJECTED
from schemas.site import Site
from schemas.wording import listed
from warehouse.store import Store

#: Of the rejected rows, no more are listed. A published run has them all in its view.
MOST_REJECTED = 50_000
#: The queries that describe a run's files, by the name of their view.
BATCH_VIEWS = {
    "loads": "from loads",
    "rejected_rows": f"from rejected_rows limit {MOST_REJECTED}",
    "checks": "from checks",
    "check_failures": "from check_failures",
}


@dataclass(frozen=True)
class HeldBatch:
    """A held run's rows of each of `BATCH_VIEWS`, and its workbooks of rejected rows by file name."""

    views: Mapping[str, pl.DataFrame]
    workbooks: Mapping[str, bytes]

    @property
    def cause(self) -> str:
        """What held the run, as "it rejected 5 of the 6 rows of removals.csv"."""
        names = self.views["check_failures"].filter(check_name=MOSTLY_REJECTED.name)["subject"]
        files = self.views["loads"].filter(pl.col("file").is_in(names.to_list()))
        rows = files.select("rows_rejected", "rows_read", "file").rows()
        return f"it rejected {listed('{:,} of the {:,} rows of {}'.format(*row) for row in rows)}"


def _folder(site: Site) -> Path:
    return site.work / "held"


def forget_held(site: Site) -> None:
    """Delete what was kept of any held run."""
    shutil.rmtree(_folder(site), ignore_errors=True)


def keep_held(site: Site, attempt: str, store: Store, workbooks: Mapping[str, bytes]) -> None:
    """Keep the staged run's rows and workbooks under the key of its attempt, in place of any earlier run's."""
    forget_held(site)
    (draft := _folder(site) / "draft").mkdir(parents=True, exist_ok=True)
    for view, sql in BATCH_VIEWS.items():
        store.ask(sql).write_parquet(data := BytesIO())
        (draft / f"{view}.parquet").write_bytes(data.getvalue())
    for name, book in workbooks.items():
        (draft / name).write_bytes(book)
    draft.rename(_folder(site) / attempt)


def held_batch(site: Site, attempt: str) -> HeldBatch | None:
    """Return what was kept of this attempt, or None if it was not held or that can no longer be read."""
    folder = _folder(site) / attempt
    try:
        views = {view: pl.read_parquet((folder / f"{view}.parquet").read_bytes()) for view in BATCH_VIEWS}
        return HeldBatch(views, {path.name: path.read_bytes() for path in sorted(folder.glob("*.xlsx"))})
    except (OSError, pl.exceptions.PolarsError):
        return None
