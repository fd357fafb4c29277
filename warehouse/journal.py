"""The site's journal: a folder with one small file for each entry, which anyone may add to at any time.

The warehouse has one writer and changes only when a run succeeds. So a decision, a delivery or a failed
run is written here first, and copied into the warehouse at the next chance. What people record also stays here.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from schemas.journal import Action, Attempt, Completion, Decision, Delivery, Entry, Step
from schemas.site import Site
from warehouse.durable import write_whole

_E = TypeVar("_E", bound=Entry)


@dataclass(frozen=True)
class Journal:
    """The journal's entries by kind, each list oldest first."""

    attempts: list[Attempt]
    deliveries: list[Delivery]
    completions: list[Completion]
    decisions: list[Decision]
    steps: list[Step]
    actions: list[Action]
    #: The names of the files that are no entry, though named like one.
    damaged: list[str]


def _path(site: Site, entry: Entry) -> Path:
    return site.journal / f"{type(entry).__name__.lower()}-{entry.at:%Y%m%dT%H%M%S}-{entry.key}.json"


def write(site: Site, entry: Entry) -> None:
    """Add the entry, or replace its earlier state."""
    site.journal.mkdir(exist_ok=True)
    try:
        write_whole(_path(site, entry), entry.model_dump_json(indent=1).encode())
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(site.journal)) from None  # the draft's name would tell nothing


def remove(site: Site, entries: Iterable[Entry]) -> None:
    """Delete these entries' files."""
    for entry in entries:
        _path(site, entry).unlink(missing_ok=True)


def _entries(site: Site, kind: type[_E], damaged: list[str]) -> list[_E]:
    found = []
    for path in site.journal.glob(f"{kind.__name__.lower()}-*.json"):
        try:
            entry = kind.model_validate_json(path.read_bytes())
        except FileNotFoundError:
            continue  # it has just gone into the warehouse
        except (ValidationError, OSError):
            entry = None
        if entry and path == _path(site, entry):  # a copy under another name could never be removed
            found.append(entry)
        else:
            damaged.append(path.name)
    return sorted(found, key=lambda entry: (entry.at, entry.key))


def read_attempts(site: Site) -> list[Attempt]:
    """Return the attempts at a run that are still in the journal, oldest first."""
    return _entries(site, Attempt, [])


def read(site: Site) -> Journal:
    """Return every entry, and the names of the damaged files."""
    damaged: list[str] = []
    return Journal(
        _entries(site, Attempt, damaged),
        _entries(site, Delivery, damaged),
        _entries(site, Completion, damaged),
        _entries(site, Decision, damaged),
        _entries(site, Step, damaged),
        _entries(site, Action, damaged),
        sorted(damaged),
    )
