"""How the command's process manages memory. A program that imports Onwing keeps its own ways."""

import atexit
import ctypes
import gc
import os
import sys

#: One pool for all threads and sizes, from which what has lain unused for a moment goes back to the system.
_JEMALLOC = "background_thread:true,narenas:1,oversize_threshold:0,dirty_decay_ms:1000,muzzy_decay_ms:0"
#: For glibc's mallopt: M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_THRESHOLD.
_MALLOC = {-1: 2**28, -2: 2**26, -3: 2**25}


def tune() -> None:
    """Call this before polars is imported."""
    # Python looks for cycles after every 700 new objects, which is a fifth of the time for many tasks.
    gc.set_threshold(50_000, 20, 100)
    atexit.register(gc.freeze)  # nor need it look once more as it ends
    if sys.platform == "linux":
        # polars otherwise keeps what it has freed until it next works, while DuckDB and NumPy ask for more.
        os.environ.setdefault("_RJEM_MALLOC_CONF", _JEMALLOC)
        # glibc otherwise hands each of NumPy's arrays back at once, and the system must clear the next one's pages.
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            for setting in _MALLOC.items():
                mallopt(*setting)
