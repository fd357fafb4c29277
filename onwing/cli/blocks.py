"""The blocks of a page, in a terminal."""

from collections.abc import Iterable
from itertools import groupby

from rich.console import Console

from onwing.cli.terminal import Facts, facts, table, text
from onwing.pages.blocks import Block, Bullets, Heading, Note, Table, Tone
from onwing.pages.columns import REASON, Column, cell_of, text_of
from schemas.wording import Row, amount, words

_STYLES = {Tone.QUIET: "dim", Tone.WARNING: "yellow", Tone.DANGER: "bold red"}


def _cell(column: Column, row: Row) -> str:
    cell = cell_of(column, row)
    return f"{cell.text} ({cell.under})" if cell.under and column.numeric else cell.text


def _print_options(out: Console, rows: list[Row]) -> None:
    """Each has a sentence, for which a table leaves too little room."""
    for mode, own in groupby(rows, key=lambda row: row["failure_mode"]):
        out.print(text(mode, "italic"))
        lines: Facts = []
        for row in own:
            figures = (row["interval"] and f"every {amount(row['interval'], 'FH')}", amount(row["cost"]))
            check = f"[{words(row['discarded_by'])}] " if row["discarded_by"] else ""
            priced = f" ({', '.join(filter(None, figures))})" if any(figures) else ""
            lines.append((f"  {row['policy_name']}", f"{check}{row['reason'].removesuffix('.')}{priced}"))
        out.print(facts(lines))


def _print_table(out: Console, block: Table, most: int) -> None:
    """One with too many for the screen is printed a row at a time."""
    rows, columns = block.rows.head(most).to_dicts(), block.columns
    texts = ([each.heading, *(_cell(each, row) for row in rows)] for each in columns)
    longest_words = [max(map(len, " ".join(own).split())) for own in texts]
    if not rows:
        out.print(text(block.empty, "dim"))
    elif REASON in block.columns:
        _print_options(out, rows)
    elif sum(longest_words) + 2 * len(columns) > out.width:
        for row in rows:
            out.print(
                facts([(each.heading, _cell(each, row) or None) for each in (*columns, block.detail) if each]), ""
            )
    else:
        shown = table(*(">" * column.numeric + column.heading for column in columns))
        spare = out.width - sum(longest_words) - 2 * len(columns)
        for own, column, least in zip(shown.columns, columns, longest_words, strict=True):
            own.width = least + (more := min(max(0, *(len(_cell(column, row)) - least for row in rows)), spare))
            spare -= more
        for row in rows:
            shown.add_row(*(text(_cell(column, row)) for column in columns))
        out.print(shown)
        for row in rows if block.detail else ():
            out.print(text(f"- {row[columns[0].name]}: {text_of(block.detail or columns[0], row)}"))
    if block.rows.height > len(rows):
        out.print(text(f"... and {block.rows.height - len(rows):,} more, which --json gives", "dim"))


def print_blocks(out: Console, blocks: Iterable[Block], most_rows: int) -> None:
    for block in blocks:
        match block:
            case Heading():
                out.print(text("\n" * (block.level > 1) + block.text, "bold" if block.level < 3 else "italic"))
                if block.note:
                    out.print(text(block.note, "dim"))
            case Note():
                out.print(text(block.text, _STYLES.get(block.tone, "")))
            case Bullets():
                out.print(text("\n".join(f"- {item.text}" for item in block.items)))
            case Table():
                _print_table(out, block, most_rows)
