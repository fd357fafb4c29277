"""Puts a file in place whole or not at all, even through a power cut."""

import os
from contextlib import suppress
from pathlib import Path
from uuid import uuid4


def sync_folder(path: Path) -> None:
    """Flush a folder's list of names to the disk, where that can be done. Windows and some network shares cannot."""
    with suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def put_in_place(draft: Path, path: Path) -> None:
    """Flush `draft` to the disk, and rename it to `path`."""
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    draft.replace(path)
    sync_folder(path.parent)


def write_whole(path: Path, data: bytes) -> None:
    """Write a file by way of a hidden draft beside it, so that no reader sees a part of it."""
    draft = path.with_name(f".{uuid4().hex}.tmp")
    try:
        draft.write_bytes(data)
        put_in_place(draft, path)
    except OSError as error:  # the draft's name would tell nothing
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()
