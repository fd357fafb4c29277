"""`onwing import`: reports on each file, asks what is open, and then writes the settings and fills the inbox."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import typer
from rich.console import Console

from flows.commands.importing.exports import Basis, Export, Guess, Part, opened, parts_of
from flows.commands.importing.pending import PendingImport
from flows.commands.preview import Preview
from onwing.cli import asking
from onwing.cli.set_flags import as_flags, quoted, settings_in
from onwing.cli.survey import print_columns, print_outcome, print_prompts, say
from onwing.cli.terminal import command_for, console, text
from onwing.templates import settings_text
from schemas.errors import OnwingError, in_words
from schemas.inputs import FLEET, KINDS, MPD, REMOVALS, ROW_ID, UTILISATION
from schemas.inputs.columns import Kind
from schemas.site import Site
from schemas.wording import counted, listed
from transforms.ingest.reading.formats.sheets import label
from transforms.ingest.reading.names import kind_of
from transforms.ingest.reading.questions import Answer
from transforms.ingest.survey.prompts import Prompt, merged
from transforms.ingest.survey.surveying import Survey

_WIDTH = 120
_LEAVE_OUT = "leave it out of this import"
_WOULD_HOLD = Prompt("So many of its rows are rejected that it would hold the run. Correct the causes above.")


@dataclass
class _Dialogue:
    """One call of the command. If it is not `asking`, it takes no answer but those on the command line."""

    out: Console
    importing: PendingImport
    asking: bool
    replacing: bool
    stated: dict[str, Any]
    #: For each file or sheet that cannot be imported, the end of the command that may do so.
    open: dict[str, str] = field(default_factory=dict)

    def _heading(self, name: str, what: str) -> None:
        self.out.print(text(f"\n{name}", "bold") + text(f": {what}"), soft_wrap=True)

    def _with_kind(self, export: Export, guess: Guess, passed_over: bool) -> Guess:
        """Return a guess with the kind that the user chooses, if it has none. Notes and the like are `passed_over`."""
        name = label(export.path.name, guess.sheet.name if export.sheets[1:] else None)
        if guess.chosen:
            return guess
        if export.guesses[1:] and passed_over:
            self._heading(
                name, "left out, as it is of no clear kind; if it has records, import it with --sheet and --as"
            )
            return guess
        first = guess.matches[0]
        self._heading(name, f"its kind is not clear from its name and headers ({listed(first.labels, 12)})")
        answers = [
            f"{each.kind.name}: a row is {each.kind.one_row}"
            + f" ({counted(each.known, 'header')} known)" * bool(each.known)
            for each in guess.matches
        ]
        if self.asking:
            at = asking.choose(self.out, "What is it?", [*answers, _LEAVE_OUT]) or 0
            return guess.stated_as(guess.matches[at].kind) if at < len(answers) else guess
        say(self.out, "Open: what is it?", "bold yellow", 2)
        for each, answer in zip(guess.matches, answers, strict=True):
            self.out.print(
                text(f"    --as {each.kind.name:<13}") + text(answer.partition(": ")[2], "dim"), soft_wrap=True
            )
        sheet = f" --sheet {quoted(guess.sheet.name)}" * bool(export.sheets[1:])
        self.open[name] = f"{quoted(export.path)}{sheet} --as KIND"
        if sheet:
            say(self.out, "To leave it out, name each of the other sheets with --sheet.", indent=2)
        return guess

    def parts_of(self, path: Path, kind: Kind | None, sheets: Sequence[str]) -> list[Part]:
        """Return a file's parts, once each sheet has a kind or is left out."""
        try:
            name = self.importing.inbox_name(path) or path.name
            export = opened(path, name, self.importing.settings, kind, sheets, self.stated)
            self.importing.refuse_if_spoken_for(export)
        except (OnwingError, OSError) as error:
            self._heading(path.name, "cannot be imported")
            print_prompts(self.out, [Prompt(in_words(error))])
            self.open[path.name] = ""
            return []
        chosen = [each.chosen for each in export.guesses if each.chosen]
        passed_over = {each.sheet.name for each in export.guesses if not each.is_table}
        if any(ROW_ID in each.header.names for each in chosen):
            passed_over = {each.name for each in export.sheets}
        elif not sheets and any(each.is_table and not each.chosen for each in export.guesses):
            passed_over |= self.importing.sheets_seen([each.kind for each in chosen if self.importing.knows(each)])
        guesses = [self._with_kind(export, guess, guess.sheet.name in passed_over) for guess in export.guesses]
        if not any(guess.chosen or guess.is_table for guess in guesses) and guesses[1:]:
            self.open[path.name] = f"{quoted(path)} --sheet NAME --as KIND"
        return parts_of(export, guesses, self.importing.settings, self.stated)

    def _look(self, part: Part, skipped: set[str]) -> tuple[Survey, Preview | None, list[Prompt]]:
        survey = self.importing.survey(part)
        seen, prompts = (
            self.importing.preview(part, survey),
            [each for each in survey.prompts if each.text not in skipped],
        )
        if (
            seen
            and seen.would_hold
            and not any(each.answers and (self.asking or not each.otherwise) for each in prompts)
        ):
            prompts.append(_WOULD_HOLD)
        return survey, seen, prompts

    def _answered(self, part: Part, prompts: Sequence[Prompt], skipped: set[str]) -> bool:
        """Ask until an answer may change the other prompts. Return False if the user leaves the part out."""
        part.asked = True
        for prompt in prompts:
            words = [*(answer.words for answer in prompt.answers), f"leave {part.label} out of this import"]
            if (at := asking.choose(self.out, prompt.text, words, prompt.otherwise)) is None:
                skipped.add(prompt.text)
            elif at == len(prompt.answers):
                return False
            else:
                part.answers = merged(part.answers, settings := prompt.answers[at].settings)
                if "codes" not in settings:
                    break
        return True

    def _change(self, part: Part, survey: Survey) -> Answer:
        """Return what the user says that one of the headers is."""
        headers = [f"'{each.label}' ({', '.join(each.names) or 'not read'})" for each in survey.columns]
        header = survey.columns[asking.choose(self.out, "Which header?", headers) or 0].label
        columns = list(part.kind.readable.values())
        words = [*(f"{each.name}: {each.meaning}" for each in columns), "none of these; ignore it"]
        at = asking.choose(self.out, f"What is '{header}'?", words) or 0
        mapped = part.answers.get("columns", {})
        part.answers["columns"] = {name: own for name, own in mapped.items() if own != header}
        return Answer("", {"columns": {columns[at].name: header}} if at < len(columns) else {"ignore": [header]})

    def _namesakes(self, part: Part) -> bool:
        """Settle what becomes of a different file that has the same name. Return False if that stays open."""
        names, replacing = self.importing.namesakes(part), self.replacing
        # Once a run has read it, a later file's records win over its own. Until then the two would conflict.
        if names and not replacing and (part.kind.whole or not all(map(self.importing.is_loaded, names))):
            question = f"The inbox has a different {names[0]}."
            if self.asking:
                replacing = asking.choose(self.out, question, ["keep both", "this one takes its place"]) == 1
            elif part.kind.whole:
                ways = "Add --replace if this is its next version, or give it another name if both are to count."
                print_prompts(self.out, [Prompt(f"{question} {ways}")])
                return False
        part.replaces = names if replacing else ()
        return True

    def settle(self, part: Part) -> None:
        """Report on a part, ask what is open, and take it into the import if nothing stays so."""
        self._heading(part.label, f"{part.kind.name}, {part.basis}")
        if remembered := self.importing.remembered(part):
            say(self.out, f"The layout's settings: {'; '.join(Answer('', remembered).lines)}.", "dim", 2)
        if not self._namesakes(part):
            self.open[part.label] = f"{quoted(part.export.path)} --replace"
        new, skipped, columns, first = not self.importing.knows(part.match), set[str](), None, True
        while True:
            survey, seen, prompts = self._look(part, skipped)
            hopeless = any(not each.answers and not each.otherwise for each in prompts)
            to_ask = [each for each in prompts if each.answers] if self.asking and not hopeless else []
            if first or not to_ask:
                if columns != (columns := [(each.names, each.settled) for each in survey.columns]):
                    print_columns(self.out, survey.columns)
                if seen:
                    print_outcome(self.out, seen, survey, part.export.path.name)
                print_prompts(self.out, prompts if prompts[1:] or not to_ask else [], with_flags=not to_ask)
            first = False
            if to_ask:
                if not self._answered(part, to_ask, skipped):
                    return
                self.out.print()
                continue
            if any(not each.otherwise for each in prompts):
                sheets = "".join(f" --sheet {quoted(each.name)}" for each in part.sheets if part.export.sheets[1:])
                kind = f" --as {part.kind.name}" * (part.basis is Basis.STATED)
                given = f" {as_flags(part.answers)}" * bool(part.answers)
                answerable = all(each.answers or each.otherwise for each in prompts)
                self.open[part.label] = f"{quoted(part.export.path)}{sheets}{kind}{given} --set ..." * answerable
                self.importing.accept(part, survey, to_write=False)
                return
            if not (self.asking and new and any(not each.names and not each.settled for each in survey.columns)):
                break
            part.asked = True
            words = ["read a header as another column", _LEAVE_OUT]
            if (
                at := asking.choose(self.out, "Some columns are not read. Is all as it should be?", words, "yes")
            ) is None:
                break
            if at:
                return
            answer = self._change(part, survey)
            part.answers = merged(part.answers, answer.settings)
        self.importing.accept(part, survey)


def _site_for(files: Sequence[Path], folder: Path | None) -> Site:
    """Return the site that is named, or else the one whose inbox has the first file, or else the current folder."""
    inbox = next((each for each in files[0].parents if each.name == "inbox"), None)
    site = Site(folder or (inbox.parent if inbox and Site(inbox.parent).settings.is_file() else Path()))
    if site.root.exists() and not site.root.is_dir():
        raise OnwingError(f"{site.root} is a file, and a site is a folder. Correct --site.")
    return site


def _done(importing: PendingImport, is_new: bool) -> Iterator[str]:
    site, patterns = importing.site, list[str]()
    if is_new:
        yield f"Made the site {site.root.resolve()}."
    for part, place in importing.accepted:
        patterns += place.tables
        if place.there:
            yield f"{part.label} is in the inbox already, as {place.name}."
            continue
        yield f"Copied {part.label} to inbox/{place.name}."
        if part.replaces:
            yield f"  It takes the place of {listed(part.replaces)}."
        elif names := importing.namesakes(part):
            yield f"  The inbox also keeps a different {names[0]}. Delete that if this corrects it."
    for name in importing.leaving():
        if not any(name in part.replaces for part, _ in importing.accepted):
            yield f"Took {name} out of the inbox, which now has it under the name above."
    if patterns:
        yield f"Wrote {counted(len(patterns), 'table')} of settings under [files] in {site.settings}."


def _next_steps(importing: PendingImport) -> Iterator[str]:
    lacking = importing.kinds_lacking()
    if needed := [kind.name for kind in (FLEET, UTILISATION, MPD) if kind.name in lacking]:
        yield f"The site has yet to be given: {', '.join(needed)}."
    if importing.settings.records_start is None and any(part.kind is REMOVALS for part, _ in importing.accepted):
        yield "Removals count as complete from the earliest on file. If they are not, set records_start in onwing.toml."


def import_files(
    files: Sequence[Path],
    folder: Path | None,
    kind_name: str | None,
    yes: bool,
    flags: Sequence[str] = (),
    sheets: Sequence[str] = (),
    replacing: bool = False,
) -> None:
    """Import files into a site. With no one to ask, write nothing unless every file is settled."""
    if (kind := kind_of(f"{kind_name}/x")) is None and kind_name is not None:
        raise typer.BadParameter(f"--as takes one of {', '.join(KINDS)}")
    if (flags or sheets) and files[1:]:
        raise typer.BadParameter("--set and --sheet speak of one file; import that by itself")
    stated, site, out = settings_in(flags), _site_for(files, folder), console()
    out.width, is_new = min(out.width, _WIDTH), not (site.settings.exists() or site.inbox.exists())
    importing = PendingImport(site, settings_text(site))
    dialogue = _Dialogue(out, importing, not yes and asking.at_a_terminal(), replacing, stated)
    parts = [part for path in dict.fromkeys(files) for part in dialogue.parts_of(path, kind, sheets)]
    # The fleet, the parts and the MPD go first, since the others are checked against them.
    for part in sorted(parts, key=lambda part: (part.kind is not FLEET, "tail" in part.kind.schema)):
        dialogue.settle(part)
    out.print()
    if written := bool(importing.accepted) and (dialogue.asking or not dialogue.open):
        lines = [*_done(importing, is_new), *_next_steps(importing)]
        importing.commit()
        for line in lines:
            out.print(text(line), soft_wrap=True)
        out.print(text("Next: ", "dim") + text(command_for(site, "run")), soft_wrap=True)
    if dialogue.open:
        where = f" --site {quoted(site.root)}" * (site.root != Path())
        commands = "".join(f"\n  onwing import{where} {rest}" for rest in dialogue.open.values() if rest)
        remedy = f" Import at a terminal without --yes to be asked, or add the flags that are right:{commands}"
        outcome = "Left out:" if written else "Nothing was written, since something is open in"
        raise OnwingError(f"{outcome} {listed(dialogue.open, 8)}.{remedy * bool(commands)}")
    if not written:
        raise OnwingError("Nothing was imported.")
