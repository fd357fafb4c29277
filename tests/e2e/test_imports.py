import subprocess
import sys

import pytest


@pytest.mark.parametrize("first", ["import schemas, flows", "pass"])
def test_it_works_beside_the_users_own_modules_and_leaves_them_theirs(site, first):
    (site.root / "schemas.py").write_text("MINE = 1")
    (site.root / "flows").mkdir()
    (site.root / "flows" / "__init__.py").write_text("MINE = 2")
    script = f"{first}; import onwing; rows = onwing.run().lives.height; "
    script += "import schemas, flows; print(rows, schemas.MINE, flows.MINE)"
    done = subprocess.run([sys.executable, "-c", script], cwd=site.root, capture_output=True, text=True)
    assert done.stdout == "9 1 2\n", done.stderr
