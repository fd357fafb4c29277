"""Puts a file in place whole or not at all, even through a power cut."""

import os
from contextlib import suppress
from pathlib import Path
from uuid import uuid4


def put_in_place(draft: Path, path: Path) -> None:
    """Flush `draft` to the disk, and rename it to `path`."""
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    draft.replace(path)
    with suppress(OSError):  # Windows and some network shares cannot sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def write_whole(path: Path, data: bytes) -> None:
    """Write a file by way of a hidden draft beside it, so that no reader sees a part of it."""
    draft = path.with_name(f".{uuid4().hex}.tmp")
    try:
        draft.write_bytes(data)
        put_in_place(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()
