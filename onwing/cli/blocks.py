"""The blocks of a page, in a terminal."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from rich.console import Console

from onwing.cli.terminal import Labelled, facts, table, text
from onwing.pages.blocks import Block, Bullets, Facts, Heading, Note, Ruling, Table, Tiles, Tone
from onwing.pages.columns import DESCRIPTION, REASON, Cell, Column, cell_of, text_of
from schemas.codes import Verdict
from schemas.wording import Row, amount, words

VERDICT_STYLES: dict[str, str] = {
    Verdict.SHORTEN: "bold red",
    Verdict.EXTEND: "bold green",
    Verdict.CHANGE_TASK: "bold cyan",
}
_STYLES = {Tone.QUIET: "dim", Tone.WARNING: "yellow", Tone.DANGER: "bold red"}


def print_heading(out: Console, run: Row) -> None:
    """Print the run's number and as-of day, with a warning if its data are synthetic."""
    heading = f"Onwing run {run['run_id']}, as of {run['as_of']}{', looking back' * bool(run['looked_back'])}"
    out.print(text(heading, "bold") + text("  SYNTHETIC DATA: not a real fleet" * run["synthetic"], "bold yellow"))


def _with_note(value: str, note: str | None) -> str:
    return f"{value} ({note})" if value and note else value or note or ""


def _cell(column: Column, row: Row) -> str:
    cell = cell_of(column, row)
    return _with_note(cell.text, cell.flag or (None if DESCRIPTION in column.under else cell.under))


def _labelled(block: Block) -> Labelled:
    """Return the labelled values of a ruling, tiles or facts, and none for any other block."""
    match block:
        case Ruling(title, verdict, reason, notes):
            said = text(verdict.text, VERDICT_STYLES.get(verdict.verdict or "", "bold")) + text(f" ({title})")
            flag = text("  needs a safety review" * verdict.safety, "bold red")
            return [("", ""), ("Verdict", said + flag), ("Reason", reason), *(("Note", note) for note in notes)]
        case Tiles(tiles):
            return [(tile.label, _with_note(tile.value, tile.note)) for tile in tiles]
        case Facts(rows):
            return [(name, f"{it.text}: {it.under}" if isinstance(it, Cell) else it) for name, it in rows if it]
    return []


def _print_options(out: Console, rows: list[Row]) -> None:
    """Print a strategy study's options by failure mode. Each has a sentence, too long for a table."""
    for mode, own in groupby(rows, key=lambda row: row["failure_mode"]):
        out.print(text(mode, "italic"))
        lines: Labelled = []
        for row in own:
            figures = (row["interval"] and f"every {amount(row['interval'], 'FH')}", amount(row["cost"]))
            check = f"[{words(row['discarded_by'])}] " if row["discarded_by"] else ""
            priced = f" ({', '.join(filter(None, figures))})" if any(figures) else ""
            lines.append((f"  {row['policy_name']}", f"{check}{row['reason'].removesuffix('.')}{priced}"))
        out.print(facts(lines))


def _widths(columns: Sequence[Column], cells: list[list[str]], least: list[int], spare: int) -> list[int]:
    """Return column widths: `least`, and the spare characters to figures first, then to the narrowest that wraps."""
    wanted = [max(*map(len, own), len(column.heading) // 2 + 1) for column, own in zip(columns, cells, strict=True)]
    widths = list(least)
    for _ in range(spare):
        if short := [place for place, width in enumerate(widths) if width < wanted[place]]:
            widths[min(short, key=lambda place: (not columns[place].numeric, widths[place]))] += 1
    return widths


def _print_table(out: Console, block: Table, most: int) -> None:
    """Print up to `most` rows: as a table, or a row at a time if the columns cannot fit the screen."""
    rows, columns = block.rows.head(most).to_dicts(), block.columns
    cells = [[_cell(column, row) for row in rows] for column in columns]
    longest_words = [
        max(map(len, " ".join([column.heading, *own]).split())) for column, own in zip(columns, cells, strict=True)
    ]
    spare = out.width - sum(longest_words) - 2 * len(columns)
    if REASON in columns:
        _print_options(out, rows)
    elif spare < 0:
        every = [each for each in (*columns, block.detail) if each]
        for row in rows:
            out.print(facts([(each.heading, _cell(each, row) or None) for each in every]), "")
    else:
        shown = table(*(">" * column.numeric + column.heading for column in columns))
        for column, width in zip(shown.columns, _widths(columns, cells, longest_words, spare), strict=True):
            column.width = width
        for values in zip(*cells, strict=True):
            shown.add_row(*map(text, values))
        out.print(shown)
        for row in rows if block.detail else ():
            out.print(text(f"- {row[columns[0].name]}: {text_of(block.detail or columns[0], row)}"))
    if block.rows.height > len(rows):
        out.print(text(f"... and {block.rows.height - len(rows):,} more, which --json gives", "dim"))


def print_blocks(out: Console, blocks: Iterable[Block], most_rows: int = 160) -> None:
    """Print blocks as plain text, without charts. Labelled values that follow one another are lined up."""
    after_table = False
    for labelled, some in groupby(blocks, lambda block: isinstance(block, Ruling | Tiles | Facts)):
        if labelled:
            out.print(facts([row for block in some for row in _labelled(block)]))
            continue
        for block in some:
            match block:
                case Heading():
                    out.print(text("\n" * (block.level > 1) + block.text, "bold" if block.level < 3 else "italic"))
                    if block.note:
                        out.print(text(block.note, "dim"))
                case Note():
                    out.print(text(block.text, _STYLES.get(block.tone, "")))
                case Bullets():
                    out.print(text("\n".join(f"- {item.text}" for item in block.items)))
                case Table() if block.rows.height:
                    out.line(int(after_table))
                    _print_table(out, block, most_rows)
                case Table() if block.empty:
                    out.print(text(block.empty, "dim"))
            after_table = isinstance(block, Table)
