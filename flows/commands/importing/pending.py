"""An import in the making: the site as it will be. Nothing is written before `commit`."""

import shutil
import tomllib
from collections.abc import Collection, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

from flows.commands.importing import places
from flows.commands.importing.exports import Export, Part
from flows.commands.preview import Preview, Surroundings, previewed
from flows.sources.inbox import scan
from flows.sources.site_files import claimed_by
from schemas.errors import OnwingError, refusal
from schemas.inputs import KINDS
from schemas.inputs.columns import Kind
from schemas.settings import Settings
from schemas.settings.file import load_settings, parse_settings
from schemas.settings.writing import with_file_settings
from schemas.site import Site
from schemas.toml_files import as_text, encoding_of
from transforms.ingest.reading.formats.size_limits import SizeLimits
from transforms.ingest.reading.formats.sources import open_sheets
from transforms.ingest.survey.kinds import Match
from transforms.ingest.survey.prompts import merged
from transforms.ingest.survey.surveying import Subject, Survey, on_borrowed, survey_of

_Tables = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Place:
    """Where a part goes, and what onwing.toml then is."""

    name: str
    #: It is in the inbox already, byte for byte.
    there: bool
    text: str
    #: The tables of [files] that are new or changed, by their patterns.
    tables: _Tables


class PendingImport:
    """A site and the parts that are accepted into it. `first_settings` is the onwing.toml of a new site."""

    def __init__(self, site: Site, first_settings: str) -> None:
        self.site, self.settings, self._original = site, load_settings(site.settings), _bytes_of(site.settings)
        self._text = first_settings if self._original is None else as_text(self._original, site.settings.name)
        self._files, self._others = scan(site.inbox) if site.inbox.is_dir() else ([], [])
        self._queried = {name: key for key, each in self.settings.sources.items() for name in claimed_by(each, site)}
        self._files = [file for file in self._files if file.name not in self._queried]
        self._surroundings = Surroundings(site, self.settings)
        self.accepted: list[tuple[Part, Place]] = []

    @property
    def _tables(self) -> _Tables:
        return dict(tomllib.loads(self._text).get("files", {}))

    def inbox_name(self, path: Path) -> str | None:
        """Return a file's name in the inbox, or None if it is elsewhere."""
        whole, inbox = path.parent.resolve() / path.name, self.site.inbox.resolve()
        return whole.relative_to(inbox).as_posix() if whole.is_relative_to(inbox) else None

    def knows(self, match: Match) -> bool:
        """Return whether the settings have a folder for these headers."""
        return bool(places.folders_of(match.layout, match.kind, self.settings.files))

    def sheets_seen(self, kinds: Collection[Kind]) -> set[str | None]:
        """Return the names of all sheets in the latest workbook of these kinds from which only some are read."""
        chosen = (
            each for each in self._files if each.kind in kinds and self.settings.for_file(each.name, each.kind).sheets
        )
        if latest := max(chosen, key=lambda file: file.state[1], default=None):
            with suppress(OnwingError):
                limits = SizeLimits(latest.name, self.settings.inbox)
                return {sheet.name for sheet in open_sheets(latest.path.read_bytes(), latest.name, limits, "auto")[0]}
        return set()

    def _folder(self, part: Part) -> tuple[str | None, bool]:
        """Return the latest folder of a part's layout, and whether it is borrowed from files of another name."""
        own, every = (
            places.folders_of(part.match.layout, part.kind, self.settings.files, like)
            for like in (part.export.path.name, "")
        )
        return next(reversed(own or every), None), bool(every and not own)

    def remembered(self, part: Part) -> dict[str, Any]:
        """Return the settings that earlier files of a part's layout were given."""
        folder, _ = self._folder(part)
        return self._tables[f"{folder}/*"] if folder else {}

    def _copies(self, export: Export) -> list[str]:
        same_size = (file for file in self._files if file.state[0] == len(export.data))
        return [file.name for file in same_size if file.path.read_bytes() == export.data]

    def refuse_if_spoken_for(self, export: Export) -> None:
        """Raise an error for a file that is withdrawn or that a source reads. Its copy would count regardless."""
        if source := self._queried.get(self.inbox_name(export.path) or ""):
            raise refusal(export.path.name, f"the source {source} reads it", "It needs no import")
        digest, copies = sha256(export.data).hexdigest(), self._copies(export)
        for entry in self.settings.inbox.withdrawn:
            if entry in copies or (entry and digest.startswith(entry.lower()) and len(entry) >= 12):
                remedy = "To have it count again, take it out of that list"
                raise refusal(export.path.name, f"withdrawn in onwing.toml has it, as '{entry}'", remedy)

    def _twin(self, part: Part) -> str | None:
        """Return the name under which a part is in the inbox already, byte for byte."""
        of_kind, ours = {file.name for file in self._files if file.kind is part.kind}, self.inbox_name(part.export.path)
        names = [name for name in self._copies(part.export) if name in of_kind]
        names += [
            place.name
            for other, place in self.accepted
            if other.kind is part.kind and other.export.data == part.export.data
        ]
        # Each layout in a workbook has a copy of its own.
        sheets = (list[str](), part.proven.get("sheets"))
        names = [name for name in names if self.settings.for_file(name, part.kind).sheets in sheets]
        return min(names, key=lambda name: name != ours, default=None)

    def namesakes(self, part: Part) -> list[str]:
        """Return the files of a part's kind in the inbox that have its name and other contents."""
        name, copies = places.readable_name(part.export.path.name).casefold(), self._copies(part.export)
        found = [file.name for file in self._files if file.kind is part.kind and file.path.name.casefold() == name]
        return [] if copies and self._twin(part) else [each for each in found if each not in copies]

    def is_loaded(self, name: str) -> bool:
        """Return whether there has been a run since a file came into the inbox."""
        warehouse = self.site.warehouse
        return warehouse.exists() and warehouse.stat().st_mtime > (self.site.inbox / name).stat().st_mtime

    def _succeeded(self, part: Part) -> str | None:
        """Return the name of the replaced file of which a part is the next version, and whose name it takes."""
        used = {place.name for _, place in self.accepted}
        alike = (
            name for name in part.replaces if part.kind.whole or places.layout_in(name) in (None, part.match.layout)
        )
        return next((name for name in alike if name not in used), None)

    def _in_place(self, part: Part, twin: str, is_read: bool) -> _Tables:
        """Return the table, if it needs one, by which a part is read under a name that the inbox has already."""
        pattern, tables = places.exact_pattern(twin), self._tables
        rules = self.settings.for_file(twin, part.kind).model_dump()
        settled = is_read and (pattern in tables or places.layout_in(twin))
        wanted = {} if settled else self.remembered(part)
        wanted = merged(wanted | {key: part.proven[key] for key in part.proven.keys() & {"sheets"}}, part.answers)
        wanted |= {"ignore": merged(rules, wanted)["ignore"]} if "ignore" in wanted else {}
        return {pattern: merged(tables.get(pattern, {}), wanted)} if merged(rules, wanted) != rules else {}

    def place(self, part: Part) -> Place:
        """Return where a part would go with the answers that it has so far."""
        name, twin = places.readable_name(part.export.path.name), self._twin(part)
        (folder, borrowed), known = self._folder(part), self.remembered(part)
        values, changed = merged(known, merged(part.proven, part.answers)), {}
        if "ignore" in part.answers:  # a list takes the place of the site's own
            values = merged({"ignore": self.settings.for_file(twin or name, part.kind).ignore}, values)
        if values != known or (part.asked and not folder) or (borrowed and (part.asked or part.answers)):
            folder = places.new_folder(part.match.layout, part.kind, part.export.path.name, self.settings.files)
            changed = {f"{folder}/*": values}
        if held := twin or self._succeeded(part):
            changed |= self._in_place(part, held, is_read=bool(twin))
        text = self._text
        for pattern, table in changed.items():
            about = f"How to read {part.label}" + " and later files with its headers" * pattern.endswith("/*")
            text = with_file_settings(text, pattern, table, f"{about}, from onwing import.")
        taken = {file.name for file in self._files} - set(part.replaces)
        taken |= {
            *self._others,
            *self._queried,
            *self.settings.inbox.withdrawn,
            *(place.name for _, place in self.accepted),
        }
        return Place(held or places.free_name(name, part.kind, folder, taken), bool(twin), text, changed)

    def _settings_with(self, place: Place) -> Settings:
        return parse_settings(tomllib.loads(place.text), "--set") if place.tables else self.settings

    def survey(self, part: Part) -> Survey:
        """Return what can be said of a part, read as a run would read it in its place."""
        place, known, (folder, borrowed) = self.place(part), self._surroundings.known(part.kind), self._folder(part)
        settings = self._settings_with(place)
        subject = Subject(part.export.data, place.name, part.sheets, part.kind, settings, known, new=not folder)
        survey = survey_of(subject, order_stated="date_order" in part.answers)
        if borrowed:
            unconfirmed = {key: value for key, value in self.remembered(part).items() if key not in part.answers}
            survey.prompts[:0] = on_borrowed(subject, unconfirmed, str(folder))
        # Next month's file may have no day after the 12th to prove the order by.
        if survey.date_order and subject.rules.date_order == "auto":
            part.proven["date_order"] = survey.date_order
        return survey

    def preview(self, part: Part, survey: Survey) -> Preview | None:
        """Return what a run would make of a part beside the site's other records, or None if it cannot be read."""
        name = part.export.path.name
        return previewed(survey.readings, name, part.kind, self._surroundings) if survey.readings else None

    def accept(self, part: Part, survey: Survey, to_write: bool = True) -> None:
        """Take a part into the import. One that is not `to_write` only lends its records to those that follow."""
        self._surroundings.add(part.kind, survey.readings)
        if to_write:
            place = self.place(part)
            self.settings, self._text = self._settings_with(place), place.text
            self.accepted.append((part, place))

    def kinds_lacking(self) -> list[str]:
        """Return the kinds of which the site will have neither a file nor a source."""
        had = {file.kind for file in self._files} | {part.kind for part, _ in self.accepted}
        had |= {KINDS[source.kind] for source in self.settings.sources.values()}
        return [name for name, kind in KINDS.items() if kind not in had]

    def leaving(self) -> list[str]:
        """Return the files that leave the inbox: those replaced, and those that were there under a wrong name."""
        gone, claimed = set[str](), {file.name for file in self._files}
        for part, _ in self.accepted:
            name = self.inbox_name(part.export.path)
            # A workbook may still be read under its present name, for a sheet that is not imported now.
            gone |= {*part.replaces, *([name] if name and not (part.export.sheets[1:] and name in claimed) else [])}
        return sorted(gone - {place.name for _, place in self.accepted})

    def _writes(self) -> Iterator[tuple[Path, bytes]]:
        original = self._original or b""
        if self._original is None or self._text != as_text(original, ""):
            marked = original.startswith(b"\xef\xbb\xbf") or encoding_of(original) == "utf-16"
            yield self.site.settings.resolve(), self._text.encode(encoding_of(original) if marked else "utf-8")
        for part, place in self.accepted:
            if not place.there:
                yield self.site.inbox / place.name, part.export.data

    def commit(self) -> None:
        """Write the settings and the files. All are written beside their places first, and then renamed."""
        if _bytes_of(self.site.settings) != self._original:
            raise OnwingError("onwing.toml changed during the import, and nothing was written. Import again.")
        with ExitStack() as undo:
            drafts = {}
            for path, data in self._writes():
                for folder in (each for each in reversed(path.parents) if not each.exists()):
                    folder.mkdir()
                    undo.callback(folder.rmdir)
                drafts[path] = path.with_name(f".{path.name}.tmp")
                drafts[path].touch()
                undo.callback(drafts[path].unlink, missing_ok=True)
                if path.exists():  # the settings may hold a password
                    shutil.copymode(path, drafts[path])
                drafts[path].write_bytes(data)
            undo.pop_all()
        for path, draft in drafts.items():
            draft.replace(path)
        for path in (self.site.inbox / name for name in self.leaving()):
            # Where case does not count, the old name may now be the new file's.
            if not any(map(path.samefile, drafts)):
                path.unlink()


def _bytes_of(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None
