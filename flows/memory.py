"""How the command's process and its helpers manage memory. A program that imports Onwing keeps its own ways."""

import atexit
import ctypes
import gc
import os
import sys

#: One pool for all threads and sizes, from which what has lain unused for some seconds goes back to the system.
_JEMALLOC = "background_thread:true,narenas:1,oversize_threshold:0,dirty_decay_ms:8000,muzzy_decay_ms:0"
#: For glibc's mallopt: M_TRIM_THRESHOLD, M_TOP_PAD, M_MMAP_THRESHOLD and M_ARENA_MAX.
_MALLOC = {-1: 2**28, -2: 2**26, -3: 2**25, -8: 1}


def tune() -> None:
    """Call this before polars and DuckDB are imported."""
    # Python looks for cycles after every 700 new objects, which is a fifth of the time for many tasks.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)  # nor need it look once more as it ends
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads would spin beside those that have work
    if sys.platform == "linux":
        # polars, DuckDB and NumPy otherwise hand a large array back at once, and the next one's pages must be cleared.
        for name in ("_RJEM_MALLOC_CONF", "DUCKDB_JE_MALLOC_CONF"):
            os.environ.setdefault(name, _JEMALLOC)
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            for setting in _MALLOC.items():
                mallopt(*setting)
