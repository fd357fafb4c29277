"""Writes the warehouse of the current format, beside this file. It refuses to replace one."""

import gzip
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support import REMOVALS, SAFETY_TASK, VALVE, TestSite
from warehouse.migrate import FORMAT

if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        site = TestSite(Path(folder) / "site")
        site.run(removals=REMOVALS + "    P,A,2,soon,scheduled\n", parts=VALVE, mpd=SAFETY_TASK)
        packed = gzip.compress((site.root / "warehouse.duckdb").read_bytes(), mtime=0)
    with Path(__file__).with_name(f"{FORMAT}.duckdb.gz").open("xb") as file:
        file.write(packed)
