"""Makes a site of an archive. It is unpacked and checked beside its place, and then takes that by a single rename."""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from flows.commands.backups.archive import unpack
from flows.commands.backups.contents import Contents, contents_of
from schemas.errors import OnwingError, refusal
from schemas.site import Site
from warehouse.durable import sync_folder


def _check_place(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        remedy = "Name a new folder, or move this one aside first"
        raise refusal(str(folder), "it is not an empty folder, and a restore overwrites nothing", remedy)
    if folder == Path.cwd():
        raise refusal(str(folder), "this is the current folder", "Name a new folder, or restore from outside this one")


def _unpacked(file: Path, draft: Path) -> Contents:
    manifest = unpack(file, draft)
    try:
        return contents_of(Site(draft), manifest)
    except OnwingError as error:
        cause = str(error).replace(f"{draft}{os.sep}", "")
        raise OnwingError(f"{file}: it is damaged, or from a newer Onwing. Nothing was restored. {cause}") from None


def restore(file: Path, folder: Path) -> Contents:
    """Make the site of a backup in a folder that is new or empty."""
    folder = folder.resolve()
    if not file.is_file():
        raise refusal(str(file), "there is no such file", "Give the archive first: onwing restore FILE SITE")
    _check_place(folder)
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".onwing-restore-", dir=folder.parent) as scratch:
            (draft := Path(scratch) / "site").mkdir()
            contents = _unpacked(file, draft)
            for each in (draft, *filter(Path.is_dir, draft.rglob("*"))):
                sync_folder(each)
            if folder.exists():
                shutil.copymode(folder, draft)
                folder.rmdir()
            draft.rename(folder)
            sync_folder(folder.parent)
    except OSError as error:
        remedy = "Check the free disk space, and that you may read the archive and make a folder there"
        raise refusal(str(folder), f"cannot be restored from {file} ({error.strerror})", remedy) from None
    return contents
