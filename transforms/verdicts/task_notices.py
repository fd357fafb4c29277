"""All that blocks or qualifies each verdict, for its `notes` and for the view `task_notices`."""

from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from schemas.alerts import INTERVAL, THRESHOLD
from schemas.codes import Model
from schemas.notices import Notice, on_tasks
from schemas.tables.results import TASK_NOTICES
from schemas.wording import amount, counted, listed, percent
from transforms.intervals.tasks import Task
from transforms.verdicts.judgement import Judgement
from transforms.verdicts.safety import is_near_a_review


def notes_on(judgement: Judgement) -> Iterator[Notice]:
    """Yield the notices on the case that decided a verdict."""
    case, chance = judgement.case, judgement.installed_survival
    task, evidence = case.task, case.evidence
    yield from (*case.notices, *judgement.notes)
    if (ceiling := case.ceiling) and not ceiling.exceeded:
        cap = ceiling.cautious_cap
        allowed, cautious = amount(cap.interval, "FH"), amount(cap.cautious_interval or cap.interval, "FH")
        yield on_tasks.STUDY_CAP.notice(study=cap.name, component=cap.component, allowed=allowed, cautious=cautious)
    yield from (result.obstacle for result in case.results if result.obstacle)
    if chance is not None and chance < task.reliability:
        yield on_tasks.INSTALLED_UNITS_BELOW_TARGET.notice(chance=percent(chance), target=percent(task.reliability))
    if chance is not None and evidence.installed_of_unknown_age and evidence.model == Model.WEIBULL:
        unaged = counted(evidence.installed_of_unknown_age, "installed unit")
        yield on_tasks.INSTALLED_UNITS_LEFT_OUT.notice(units=unaged)
    if is_near_a_review(judgement):
        yield on_tasks.NEAR_A_SAFETY_REVIEW.notice()
    if tails := task.tails_of(evidence.aircraft_type):
        yield on_tasks.SOME_TAILS_ONLY.notice(tails=listed(tails), aircraft_type=evidence.aircraft_type)
    if task.mpd_limits.has_note or (case.first and task.mpd_threshold.has_note):
        yield on_tasks.MPD_NOTE.notice()


def _row(task: Task, first: bool, clock: str | None, part: Sequence[Any], notice: Notice, decides: bool) -> list[Any]:
    limit = task.name, THRESHOLD if first else INTERVAL, clock
    return [*limit, *part, notice.topic, notice.blocks and notice.blocks.value, decides, notice.sentence, notice.remedy]


def _of_a_limit(judgement: Judgement) -> Iterator[list[Any]]:
    """Yield a row for each notice on any of the limit's part types. One on the task itself names no part."""
    for case in judgement.cases:
        decides = judgement.held_by if case is judgement.case else None
        notices = (*filter(None, [decides]), *notes_on(judgement)) if case is judgement.case else case.notices
        if bool(case.evidence.cards) != bool(judgement.case.evidence.cards):  # it can block only what its side carries
            notices = tuple(each._replace(blocks=None) for each in notices if each not in case.task_notices)
        part = case.evidence.family or None, case.evidence.aircraft_type or None
        for notice in dict.fromkeys(notices):
            if notice not in case.task_notices:
                yield _row(case.task, case.first, case.clock, part, notice, notice == decides)
            elif case is judgement.case:
                yield _row(case.task, case.first, case.clock, (None, None), notice, notice == decides)


def task_notices(judgements: Sequence[Judgement], unjudged: Sequence[tuple[Task, str | None]]) -> pl.DataFrame:
    """Return the rows of `TASK_NOTICES` for the limits that were judged, and for the tasks and clocks that were not."""
    rows = [row for judgement in judgements for row in _of_a_limit(judgement)]
    for task, clock in unjudged:
        notices = filter(None, (task.unjudgeable, *task.notices))
        rows += (_row(task, False, clock, (None, None), each, each is task.unjudgeable) for each in notices)
    return TASK_NOTICES.of_rows(rows)
