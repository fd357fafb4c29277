"""Prints what is known of a file: its headers, what its rows would become, and what is open."""

import re
from collections.abc import Sequence

import polars as pl
from rich.console import Console
from rich.padding import Padding

from flows.commands.preview import Preview
from onwing.cli.set_flags import as_flags
from onwing.cli.terminal import table, text
from schemas.wording import counted, listed, sentence
from transforms.ingest.survey.columns import Seen
from transforms.ingest.survey.prompts import Prompt
from transforms.ingest.survey.surveying import Survey

_CAUSES_SHOWN, _ANSWERS_SHOWN = 8, 12
#: What the table of headers shows better.
_ON_HEADERS = (" was read with ", " has columns that were not read: ")


def say(out: Console, words: str, style: str = "", indent: int = 0) -> None:
    """Print a paragraph."""
    for line in text(words, style).wrap(out, max(out.width - indent, 20)):
        line.rstrip()
        out.print(text(" " * indent) + line, soft_wrap=True)


def print_columns(out: Console, columns: Sequence[Seen]) -> None:
    """Print each header with the column that it is read as, and its first values."""
    shown = table("Header", "Read as", "Values")
    for each in columns:
        unread = text("see below" if each.flag else "ignored" if each.settled else "not read", "dim")
        shown.add_row(
            text(each.label), text(", ".join(each.names), "bold") if each.names else unread, text(each.samples)
        )
    if columns:
        out.print(Padding(shown, (0, 0, 0, 2), expand=False))


def counts_in_words(seen: Preview) -> str:
    """Return the count of a file's rows by what would become of them."""
    counts = ", ".join(f"{seen.counts[f'rows_{name}']:,} {name}" for name in ("loaded", "duplicate", "rejected"))
    return f"{counted(seen.counts['rows_read'], 'row')} read: {counts}"


def _print_rejections(out: Console, rejected: pl.DataFrame) -> None:
    """Print one rejection for each cause. Rows that differ only in their values have the same cause."""
    cause = pl.col("reason").str.replace_all(r"'[^']*'|\S*\d\S*", "")
    causes = rejected.group_by(cause.alias("cause"), maintain_order=True).agg(
        "line", pl.col("reason").first(), pl.len()
    )
    causes = causes.sort("len", descending=True, maintain_order=True)
    for _, lines, reason, count in causes.head(_CAUSES_SHOWN).iter_rows():
        such = ", such as" * (count > 1)
        say(out, f"{count:,} rejected (line {listed(lines, 3)}){such}: {reason}.", "yellow", 2)
    if causes.height > _CAUSES_SHOWN:
        say(
            out,
            f"{causes['len'][_CAUSES_SHOWN:].sum():,} rejected for other causes; `onwing check` lists them.",
            "yellow",
            2,
        )


def print_outcome(out: Console, seen: Preview, survey: Survey, file: str) -> None:
    """Print what the rows would become, and the remarks on how they were read."""
    for remark in seen.remarks:
        if not any(words in remark for words in _ON_HEADERS):
            say(out, sentence(re.sub(rf"^{re.escape(file)}(?= [a-z])", "it", remark)), "dim", 2)
    if survey.supposed:
        say(out, f"Supposing {'; '.join(line for each in survey.supposed for line in each.lines)}:", "yellow", 2)
    say(out, f"{counts_in_words(seen)}.", indent=2)
    for line in seen.outcome:
        say(out, f"{line}.", "bold", 2)
    _print_rejections(out, seen.rejected)


def print_prompts(out: Console, prompts: Sequence[Prompt], with_flags: bool = True) -> None:
    """Print each prompt, and the flag for each of its answers."""
    for prompt in prompts:
        ending = f" As it is, {prompt.otherwise}." * bool(prompt.otherwise)
        say(out, f"{'Note' if prompt.otherwise else 'Open'}: {prompt.text}{ending}", "" if ending else "bold yellow", 2)
        answers = prompt.answers[: _ANSWERS_SHOWN * with_flags]
        flags = [as_flags(answer.settings) for answer in answers]
        for flag, answer in zip(flags, answers, strict=True):
            words = "" if flag.endswith(f"={answer.words}") else answer.words
            out.print(
                text(f"    {flag.ljust(max(map(len, flags)) + 2 if words else 0)}") + text(words, "dim"), soft_wrap=True
            )
        if answers and (more := len(prompt.answers) - len(answers)):
            say(out, f"or likewise one of {more:,} more", "dim", 4)
