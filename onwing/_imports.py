"""Lets Onwing load beside a `flows/` or `schemas.py` of the user's own.

Onwing's packages are installed under common names. If the user's program has taken one, Onwing imports
its own under those names for a moment, keeps the references, and gives the names back.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

PACKAGES = ("flows", "warehouse", "transforms", "schemas")
_HOME = Path(__file__).resolve().parent.parent


def _is_ours(name: str) -> bool:
    if name in sys.modules:
        origin = getattr(sys.modules[name], "__file__", None)
    else:
        origin = getattr(find_spec(name), "origin", None)
    return origin is not None and Path(origin).resolve() == _HOME / name / "__init__.py"


def _unload(packages: list[str]) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in packages}


@contextmanager
def own_packages() -> Iterator[None]:
    """Make the names in PACKAGES import Onwing's packages within the block, and the user's again after it."""
    taken = [name for name in PACKAGES if not _is_ours(name)]
    if not taken:
        yield
        return
    theirs = _unload(taken)
    sys.path.insert(0, str(_HOME))
    try:
        yield
    finally:
        sys.path.remove(str(_HOME))
        _unload(taken)
        sys.modules.update(theirs)
