"""How the command's process manages memory. A program that imports Onwing keeps its own ways."""

import ctypes
import gc
import os
import sys

#: M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_THRESHOLD.
_FOR_GLIBC = {-1: 2**27, -2: 2**26, -3: 2**25}


def tune() -> None:
    """Call this before polars is imported."""
    # Python looks for cycles after every 700 new objects, which is a fifth of the time for many tasks.
    gc.set_threshold(50_000, 20, 100)
    if sys.platform == "linux":
        # polars otherwise keeps what it has freed until it next works, while DuckDB and NumPy ask for more.
        os.environ.setdefault("_RJEM_MALLOC_CONF", "background_thread:true,muzzy_decay_ms:0")
        # glibc otherwise hands NumPy's arrays back to the system one by one, and fresh pages cost more than the sums.
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            for option, value in _FOR_GLIBC.items():
                mallopt(option, value)
