"""Rows that do not count and may bear on a task. Each is a reason not to extend it."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial

import polars as pl

from schemas.codes import SAFETY_FECS
from schemas.inputs.columns import plain
from schemas.inputs.findings import SIGNIFICANT
from schemas.notices import Notice, on_tasks
from schemas.settings import Settings
from schemas.tables.results import LOST_TASK_ROWS
from transforms.intervals.applicability import Fleet
from transforms.intervals.tasks import categories, lock_on

col = pl.col
#: In a row with too many or too few fields, a cell may have slipped into another's column.
_SHIFTED = col("reason").str.contains(r"the row has \d+ fields?")


def _bare_forms(task: str) -> set[str]:
    """Return a task number without case and punctuation: less the zeros that lead it, and those that lead each part."""
    return {plain(task).lstrip("0"), plain(re.sub(r"(?<!\d)0+(?=\d)", "", task))}


def _with_a_gap(form: str) -> Iterator[str]:
    """Yield the text with a gap for each character, and between each two. Texts one edit apart have one in common."""
    for place in range(len(form) + 1):
        yield from (f"{form[:place]}*{form[place + 1 :]}", f"{form[:place]}*{form[place:]}")


def _near_tasks(tasks: Iterable[str], written: Iterable[str]) -> dict[str, set[str]]:
    """Return the tasks within one edit of each written number: a character added, lost or changed, or two swapped."""
    meant_by, near = defaultdict(set), defaultdict(set)
    for number in written:
        for form in _bare_forms(number):
            swapped = (form[:at] + form[at + 1] + form[at] + form[at + 2 :] for at in range(len(form) - 1))
            for pattern in (*_with_a_gap(form), *swapped):
                meant_by[pattern].add(number)
    for task in tasks if meant_by else ():
        for form in _bare_forms(task):
            for pattern in (form, *_with_a_gap(form)):
                for number in meant_by.get(pattern, ()):
                    near[number].add(task)
    return near


def rejected_findings(
    rejected: pl.DataFrame, tasks: set[str], tails: set[str], with_cards: Callable[[str | None], Iterable[str]]
) -> Iterator[tuple[str, Notice]]:
    """Yield each task that a rejected finding might concern, unless that is plainly minor or unrelated.

    That is the task that it names; or else those within one edit of it; or else those `with_cards` on its tail, which
    is None for any.
    """
    rows = rejected.filter(SIGNIFICANT | _SHIFTED).sort("file", "line").select("task", "tail", "file", "line")
    near, found, asked = _near_tasks(tasks, set(rows["task"].drop_nulls()) - tasks), dict[str, Notice](), set()
    for task, tail, file, line in rows.iter_rows():
        concerned: Iterable[str] = [task] if task in tasks else near.get(task, ())
        if not concerned and (aircraft := tail if tail in tails else None) not in asked:
            asked.add(aircraft)
            concerned = with_cards(aircraft)
        notice = on_tasks.REJECTED_TASK_ROW.notice(file=file, line=line)
        found |= {each: notice for each in concerned if each not in found}
    yield from sorted(found.items())


def rejected_defects(rejected: pl.DataFrame, tasks: set[str]) -> pl.DataFrame:
    """Return the rejected defects that name a task, or may: in a row that could not be split, any field may be one."""
    unreadable = col("unread").str.json_path_match("$.task").is_not_null()
    fields = col("raw").str.extract_all(r'[^,;\t|"]+').list.eval(pl.element().str.strip_chars())
    shifted = rejected.filter(_SHIFTED).with_columns(task=fields).explode("task").filter(col("task").is_in(tasks))
    return pl.concat([rejected.filter(~_SHIFTED, col("task").is_not_null() | unreadable), shifted])


def misspelt_defects(strays: pl.DataFrame, tasks: set[str]) -> Iterator[tuple[str, Notice]]:
    """Yield each task that is within one edit of what a defect names, where that is no task."""
    rows = strays.sort("file", "line").unique("task", keep="first", maintain_order=True)
    near, found = _near_tasks(tasks, rows["task"]), dict[str, Notice]()
    for written, file, line in rows.select("task", "file", "line").iter_rows():
        for task in near.get(written, ()):
            found.setdefault(task, on_tasks.DEFECT_MISSPELT.notice(task=written, file=file, line=line))
    yield from sorted(found.items())


def findings_without_cards(findings: pl.DataFrame, cards: pl.DataFrame) -> Iterator[tuple[str, Notice]]:
    """Yield each task that has a significant finding and no card, so that only its parts could carry an extension."""
    bare = findings.filter(SIGNIFICANT).join(cards.select("task").unique(), on="task", how="anti").sort("file", "line")
    for task, file, line in (
        bare.unique("task", keep="first", maintain_order=True).select("task", "file", "line").rows()
    ):
        yield task, on_tasks.FINDINGS_NOT_COUNTED.notice(file=file, line=line)


def as_lost_rows(lost: Iterable[tuple[str, Notice]]) -> pl.DataFrame:
    """Return the rows of `LOST_TASK_ROWS` for some tasks' notices."""
    return LOST_TASK_ROWS.of_rows((task, each.topic, each.message, each.remedy, each.blocks) for task, each in lost)


def misspelt_cards(strays: pl.DataFrame, tasks: set[str]) -> Iterator[tuple[str, Notice]]:
    """Yield each task whose number a failed card of no task has, but for case, punctuation and leading zeros."""
    rows = strays.select("task", "file", "line").iter_rows()
    by_form = {form: row for row in rows for form in _bare_forms(row[0])}
    for task in sorted(tasks) if by_form else ():
        for written, file, line in [by_form[form] for form in sorted(_bare_forms(task)) if form in by_form][:1]:
            yield task, on_tasks.CARD_MISSPELT.notice(task=written, file=file, line=line)


def rejected_rows(rejected: pl.DataFrame, rows: pl.DataFrame) -> Iterator[tuple[str, Notice]]:
    """Yield each task that a rejected row names, or else follows in its file. `rows` are all those of its kind."""
    above = rows.drop_nulls("task").select("file_id", "line", above="task").sort("line")
    rejected = rejected.sort("line").join_asof(above, on="line", by="file_id", check_sortedness=False)
    rejected = rejected.select(pl.coalesce("task", "above"), "file", "line").drop_nulls()
    for task, file, line in rejected.unique("task", keep="first", maintain_order=True).iter_rows():
        yield task, on_tasks.REJECTED_TASK_ROW.notice(file=file, line=line)


def overruled_rows(overruled: pl.DataFrame, mpd: pl.DataFrame, settings: Settings) -> Iterator[tuple[str, Notice]]:
    """Yield each task that a replaced row lists as safety or mandatory. A later MPD outdates no list of CMRs."""
    current = {row["task"]: row for row in mpd.join(overruled, on="task", how="semi").iter_rows(named=True)}
    for row in overruled.join(mpd, on="task", how="semi").iter_rows(named=True):
        safety = categories(row) & SAFETY_FECS and not categories(current[row["task"]]) & SAFETY_FECS
        if safety or (row["source"] and lock_on(row, settings)):
            yield row["task"], on_tasks.OVERRULED_TASK_ROW.notice(file=row["file"], line=row["line"])


def unclear_amp_rows(amp: pl.DataFrame, tasks: set[str], fleet: pl.DataFrame) -> Iterator[tuple[str, Notice]]:
    """Yield each task that a row of the AMP may misspell, or for which it names unknown aircraft."""
    rows = amp.sort("file", "line").select("task", "applicability", "file", "line").rows()
    strays = {task for task, *_ in rows} - tasks
    by_form = {form: task for task in sorted(tasks) for form in _bare_forms(task)} if strays else {}
    applicability_in, found = cache(Fleet(fleet).applicability), dict[str, Notice]()
    for task, cell, file, line in rows:
        unclear = partial(on_tasks.AMP_ROW_UNCLEAR.notice, file=file, line=line)
        if task in strays:
            for form in _bare_forms(task) & by_form.keys():
                found.setdefault(by_form[form], unclear(text=task, what="task"))
        elif strange := applicability_in(cell).strange:
            found.setdefault(task, unclear(text=strange[0], what="type or tail in the fleet"))
    yield from sorted(found.items())
