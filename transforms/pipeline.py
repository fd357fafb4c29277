"""The one place that says which stage feeds which. A run, What if, reproduce and the backtest all go through it.

Each stage reads declared frames from `Tables`, hands them to pure functions, and adds what those give. A large fleet
is worked on in partitions of its parts, so that no stage holds the lives of all.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from datetime import date
from functools import partial
from itertools import product
from typing import NamedTuple, Protocol, TypeVar

import polars as pl

from schemas.codes import Role
from schemas.inputs import (
    AMP,
    DEFECTS,
    FAMILY,
    FINDINGS,
    FLEET,
    INSPECTIONS,
    INTERRUPTIONS,
    MPD,
    PARTS,
    REMOVALS,
    TASK_PARTS,
    UTILISATION,
)
from schemas.notices import Notice, gathered, on_files, on_models
from schemas.settings import Settings
from schemas.tables import Table, cards, life_data, operators, programme, reliability, results, studies
from transforms.arrays.batch import Ints
from transforms.ingest.records.as_of import up_to
from transforms.intervals.all_cases import LimitKey, cases_of, series_of
from transforms.intervals.caps import caps_by_task
from transforms.intervals.card_evidence import CardBatch, batches_of, card_evidence
from transforms.intervals.cards import Cards
from transforms.intervals.cases import Case
from transforms.intervals.evidence import PartModels
from transforms.intervals.in_force import Beginnings, beginnings, steps_earned
from transforms.intervals.limits import read_limits
from transforms.intervals.revisions import revisions, shortest_checks
from transforms.intervals.task_aircraft import TaskAircraft
from transforms.intervals.task_frequency import DailyUse, daily_rates, task_frequencies_of
from transforms.intervals.tasks import Task, notices_on_links, read_tasks, with_outside_facts
from transforms.life_data.aircraft_use import aircraft_use
from transforms.life_data.build import build_lives
from transforms.life_data.coverage import period_of
from transforms.life_data.defect_findings import defect_findings, notice_on_strays
from transforms.life_data.heavy_checks import is_base_maintenance
from transforms.life_data.inspections import checks_done
from transforms.life_data.lives import Lives
from transforms.life_data.outside import outside_lives, outside_notices, own_and_outside, perhaps_own
from transforms.life_data.outside_series import in_place_of_a_fleet
from transforms.life_data.partitions import Partition, partitions_of
from transforms.life_data.scope import PART_ON_TYPE, PART_TYPE, SERIES, Records, Rejected
from transforms.life_data.survey import Survey, survey_of
from transforms.life_data.trials import days_covered
from transforms.models.diagnostics.model_checks import diagnose, in_use
from transforms.models.fits import FIT, fit_all, usable_models, with_usable, without_survivors
from transforms.models.operator_fits import models_to_borrow, operator_fits, own_rows
from transforms.models.pooled_fits import summaries_of
from transforms.models.ranks import rank_tables
from transforms.monitoring.alert_levels import alert_levels
from transforms.monitoring.forecast import outlook_of, service_of
from transforms.monitoring.others_forecast import with_basis, with_others_models
from transforms.monitoring.pooled_forecast import forecasts_in_use, with_year_ahead
from transforms.monitoring.pooling import Pooled, clocks_to_pool, pool, too_few_parts
from transforms.monitoring.short_lives import short_life_units
from transforms.programme.escalation.case import Escalation, assessed
from transforms.programme.escalation.members import members_of, with_revisions_to_come
from transforms.programme.escalation.question import question
from transforms.programme.findings import early_failures, unattended_wear_out
from transforms.programme.fleet import Fleet
from transforms.programme.packages import notices_on_letter_checks, packages
from transforms.programme.review import Reviews, review_each, review_together
from transforms.programme.savings import Workload, awaited_savings
from transforms.quality.judging import blocks_from
from transforms.reliability.entries import entries_of, notices_on_undated
from transforms.reliability.levels import reliability_levels
from transforms.reliability.months import reliability_months
from transforms.reliability.repeats import repeat_defects
from transforms.tables import Tables
from transforms.verdicts.effects import cost_curves, task_effects
from transforms.verdicts.judgement import Judgement
from transforms.verdicts.lost_rows import as_lost_rows, findings_without_cards, misspelt_defects, unclear_amp_rows
from transforms.verdicts.method_rows import methods_table
from transforms.verdicts.one_answer import reconciled
from transforms.verdicts.other_operators import Outside, families_of, with_outside_lives
from transforms.verdicts.recommend import recommend
from transforms.verdicts.rules import judge

Item = TypeVar("Item")
Result = TypeVar("Result")
Frames = Mapping[Table, pl.DataFrame]


class Executor(Protocol):
    """Like `map`. The caller's thread alone makes the items and uses the results, a few at a time."""

    def __call__(self, work: Callable[[Item], Result], items: Iterable[Item], /) -> Iterator[Result]: ...


@dataclass(frozen=True)
class Analysis:
    """What every stage is given."""

    tables: Tables
    settings: Settings
    today: date
    #: By default, the last day on record.
    as_of: date | None = None
    executor: Executor = map
    #: Whether a backtest has shown the pooled forecasts to win, so that they take the place of the parts' own.
    use_pooled: bool = False
    #: The tasks that a revision of the MPD has deleted. Their rows stay on record, and are no mistake.
    deleted_tasks: frozenset[str] = frozenset()

    def add(self, frames: Frames) -> None:
        """Add each frame to its table."""
        for table, rows in frames.items():
            self.tables.add(table, rows)


def analyse(analysis: Analysis, batch_checks: bool = True) -> Survey:
    """Take the stages in turn, and return the survey of the records. A run has its own steps between the same ones."""
    survey = build_life_data(analysis)
    if batch_checks:
        analysis.add({results.NOTICES: blocks_from(analysis.tables.read(life_data.MEASUREMENTS), analysis.settings)})
    fit_models(analysis)
    judge_tasks(analysis)
    set_alert_levels(analysis)
    return survey


def build_life_data(analysis: Analysis) -> Survey:
    """Work out the life of every unit from the records, and return the survey on which they rest."""
    tables, settings = analysis.tables, analysis.settings
    records, outside = own_and_outside(Records(*map(tables.records, (FLEET, UTILISATION, REMOVALS, PARTS))), settings)
    lost = perhaps_own(up_to(tables.rejected(REMOVALS), analysis.as_of), outside)
    rejected = Rejected(lost, *map(tables.rejected, (PARTS, INSPECTIONS)))
    mpd, amp, links, inspections, findings = map(tables.records, (MPD, AMP, TASK_PARTS, INSPECTIONS, FINDINGS))
    dated = inspections if inspections.height or records.removals.height else _days_of_entries(tables)
    period = period_of(records, rejected, dated, analysis.as_of, analysis.today, settings, outside)
    named, base_cards = _types_named(tables, records, settings), _base_cards(inspections, mpd, period.as_of, settings)
    survey = survey_of(records, rejected, named, period, settings, base_cards, inspections.height > 0)
    pool_alone = outside.height and _add_outside_lives(analysis, outside, records, survey)
    del records, outside  # a large fleet's are much of the memory
    _revise_the_programme(analysis, mpd, amp, period.as_of)
    tasks = _tasks_in_force(tables, settings, mpd, links, survey.members, survey.part_types)
    began, aircraft = beginnings(tasks, tables.read(life_data.PAST_LIMITS), period.as_of), survey.observation.aircraft
    new_since = {task: each.since for (task, first), each in began.items() if each.may_be_new and not first}
    frequencies = task_frequencies_of(tasks, daily_rates(survey.daily_use), new_since)
    fleet = TaskAircraft(survey.observation, daily_rates(survey.daily_use, "recent"))
    # Only a findings file vouches for a card with a blank result: a technical log does not list what checks found.
    covered = days_covered(findings, settings.checks.stale_days)
    findings = _with_defects(analysis, findings, set(mpd["task"]))
    on_cards = _sum_the_cards(analysis, tasks, began, inspections, (findings, covered), fleet)
    checks = checks_done(inspections, findings, frequencies, aircraft, period)
    on_links = notices_on_links(mpd, amp, links, inspections, findings, analysis.deleted_tasks)
    analysis.add(
        {
            life_data.PERIOD: life_data.PERIOD.of_rows([asdict(period)]),
            life_data.MEMBERS: survey.members,
            life_data.FLYING: aircraft.filter("active"),
            life_data.DAILY_USE: survey.daily_use,
            life_data.AIRCRAFT_USE: aircraft_use(survey.observation),
            life_data.MONTHLY_FLYING: survey.monthly_flying,
            life_data.FLOWN: survey.monthly_flying.group_by("aircraft_type").agg(pl.col("hours", "cycles").sum()),
            life_data.TASK_FREQUENCIES: frequencies,
            life_data.CHECKS_DONE: checks,
            life_data.IN_FORCE: steps_earned(tasks, began, on_cards, fleet),
            life_data.MEASUREMENTS: survey.measurements,
            results.LOST_TASK_ROWS: as_lost_rows(findings_without_cards(up_to(findings, analysis.as_of), inspections)),
            results.NOTICES: gathered([survey.notices.filter(not pool_alone), *on_links]),
        }
    )
    del inspections, findings  # and so are its cards
    partitions = () if pool_alone else partitions_of(survey, frequencies, checks)
    for lives, frames in analysis.executor(partial(_build, survey), partitions):
        tables.add_lives(lives)
        analysis.add(frames)
    return survey


def _days_of_entries(tables: Tables) -> pl.DataFrame:
    """Return the dates of the defects and interruptions, which are enough for a site without removals or cards."""
    return pl.concat(tables.records(kind).select("date") for kind in (DEFECTS, INTERRUPTIONS))


def _with_defects(analysis: Analysis, findings: pl.DataFrame, tasks: set[str]) -> pl.DataFrame:
    """Return the findings with the defects that name a task, and add the notices on those that name an unknown one."""
    named, known = analysis.tables.records_with(DEFECTS, "task"), pl.col("task").is_in(tasks)
    more, strays = defect_findings(named.filter(known), findings), up_to(named.filter(~known), analysis.as_of)
    analysis.add(
        {
            reliability.DEFECT_FINDINGS: more,
            results.LOST_TASK_ROWS: as_lost_rows(misspelt_defects(strays, tasks)),
            results.NOTICES: gathered(notice_on_strays(strays) if tasks else ()),
        }
    )
    return pl.concat([findings, more], how="diagonal_relaxed").select(findings.columns)


def _revise_the_programme(analysis: Analysis, mpd: pl.DataFrame, amp: pl.DataFrame, as_of: date) -> None:
    """Add the limits that the AMP and the approved changes set, and the letter checks that mandatory tasks keep."""
    tables, checks = analysis.tables, analysis.settings.letter_checks
    fleet, approved = tables.records(FLEET), tables.read(programme.APPROVED_CHANGES)
    analysis.add(
        {
            programme.REVISIONS: revisions(mpd, amp, approved, fleet, checks, as_of),
            programme.SHORTEST_CHECKS: shortest_checks(checks, tables.read(programme.PAST_CHECKS)),
            results.LOST_TASK_ROWS: as_lost_rows(unclear_amp_rows(amp, set(mpd["task"]), fleet)),
        }
    )


def _tasks_in_force(
    tables: Tables,
    settings: Settings,
    mpd: pl.DataFrame,
    links: pl.DataFrame,
    members: pl.DataFrame,
    part_types: pl.DataFrame,
) -> list[Task]:
    revised, shortest = tables.read(programme.REVISIONS), dict(tables.read(programme.SHORTEST_CHECKS).rows())
    return list(read_tasks(mpd, links, members, part_types, tables.records(FLEET), settings, revised, shortest))


def _add_outside_lives(analysis: Analysis, outside: pl.DataFrame, own: Records, survey: Survey) -> bool:
    """Add the lives that were on none of the own aircraft, and return whether they take the place of a fleet's."""
    rows = outside_lives(outside, own.parts, survey)
    analysis.add(
        {operators.OUTSIDE_LIVES: rows, results.NOTICES: gathered(outside_notices(outside, rows, own, survey))}
    )
    if survey.observation.aircraft.height or rows.is_empty():
        return False
    lives, part_types, notices = in_place_of_a_fleet(rows, own.parts)
    analysis.tables.add_lives(lives)
    analysis.add({life_data.PART_TYPES: part_types, results.NOTICES: notices})
    return True


def _sum_the_cards(
    analysis: Analysis,
    tasks: list[Task],
    began: Beginnings,
    inspections: pl.DataFrame,
    findings: tuple[pl.DataFrame, Ints],
    fleet: TaskAircraft,
) -> dict[tuple[str, str], int]:
    """Add each task's trials and what they show, and return those that earn a step, by task and clock.

    The `findings` come with the days that their files cover.
    """
    earned: dict[tuple[str, str], int] = {}
    since = {task: each.since for (task, first), each in began.items() if not first}
    batches = (CardBatch(*each, *findings, since) for each in batches_of(tasks, inspections))
    for found in analysis.executor(partial(card_evidence, fleet), batches):
        analysis.add({cards.ACCOMPLISHMENTS: found.accomplishments, cards.TASK_EVIDENCE: found.evidence})
        earned |= found.earned
    return earned


def _types_named(tables: Tables, records: Records, settings: Settings) -> pl.DataFrame:
    """Return each part or family that a task links or protects, with each type that the task's applicability names."""
    pairs: list[tuple[str, str]] = []
    if records.parts["aircraft_type"].has_nulls():
        # No part is on a type yet, so such a task has them all as unknown parts.
        parts = records.parts.select("part_number", family=FAMILY, aircraft_type=pl.lit(""))
        mpd, links = tables.records(MPD).drop_nulls("applicability"), tables.records(TASK_PARTS)
        for task in read_tasks(mpd, links, parts, parts.with_columns(in_service=True), records.fleet, settings):
            pairs += product((*task.unknown_parts, *task.protected), task.applicability.tails_by_type)
    return pl.DataFrame(pairs, dict.fromkeys(PART_ON_TYPE, pl.String), orient="row")


def _base_cards(inspections: pl.DataFrame, mpd: pl.DataFrame, as_of: date, settings: Settings) -> pl.DataFrame:
    """Return the cards, up to the as-of day, of the tasks whose interval in the MPD is that of base maintenance."""
    texts = mpd["interval"].drop_nulls().unique()
    long = [text for text in texts if is_base_maintenance(read_limits(text, settings.letter_checks).by_clock)]
    tasks = mpd.filter(pl.col("interval").is_in(long))
    return inspections.select("task", "tail", "date").filter(pl.col("date") <= as_of).join(tasks, on="task", how="semi")


def _build(survey: Survey, partition: Partition) -> tuple[Lives, Frames]:
    built, settings = build_lives(partition, survey.observation), survey.observation.settings
    return Lives(*map(Table.conform, life_data.LIVES, built.lives.tables)), {
        life_data.PART_TYPES: built.part_types,
        life_data.EXPOSURE: built.exposure,
        life_data.MONTHLY_REMOVALS: built.monthly_removals,
        life_data.MEASUREMENTS: built.measurements,
        results.SHORT_LIFE_UNITS: short_life_units(built.lives, built.part_types, settings.rates),
        results.NOTICES: built.notices,
    }


def _each_partition(
    tables: Tables, series: pl.DataFrame, *frames: pl.DataFrame
) -> Iterator[tuple[Lives, list[pl.DataFrame]]]:
    """Yield the lives of some series a partition at a time, with the rows of each frame that are on its part types."""
    partitions = series.select(*PART_TYPE, "partition").unique()
    numbers = [
        rows.select(PART_TYPE).join(partitions, on=PART_TYPE, how="left", maintain_order="left")["partition"]
        for rows in frames
    ]
    for own in series.sort("partition", maintain_order=True).partition_by("partition"):
        number = own["partition"][0]
        yield tables.lives(own), [rows.filter(each == number) for rows, each in zip(frames, numbers, strict=True)]


def _compare_operators(analysis: Analysis, incomplete: pl.DataFrame) -> pl.DataFrame:
    """Set the own fleet's lives beside the outside ones, and return the others' models that a forecast may borrow."""
    tables, fits = analysis.tables, operators.OPERATOR_FITS.empty()
    if (outside := tables.read(operators.OUTSIDE_LIVES)).height:
        series = tables.read(life_data.LIFE_SERIES).join(tables.read(life_data.MEMBERS), on=PART_TYPE, how="semi")
        partitions = _each_partition(tables, series.join(outside, on=SERIES, how="semi").filter(not _is_silent(tables)))
        fits = operator_fits(outside, (own_rows(lives, incomplete) for lives, _ in partitions), analysis.settings)
        analysis.add({operators.OPERATOR_FITS: fits})
    return models_to_borrow(fits)


def fit_models(analysis: Analysis) -> None:
    """Fit and test the models of every part type, and forecast its removals."""
    tables, read = analysis.tables, analysis.tables.read
    service = service_of(read(life_data.EXPOSURE), read(life_data.DAILY_USE), read(life_data.FLYING))
    incomplete = without_survivors(read(results.NOTICES))
    others = _compare_operators(analysis, incomplete)
    about_parts = read(life_data.PART_TYPES), read(life_data.TASK_FREQUENCIES), service, incomplete, others
    work, summaries, outlooks = partial(_fit, tables.records(FLEET), analysis.settings), [], []
    for each in analysis.executor(work, _each_partition(tables, read(life_data.LIFE_SERIES), *about_parts)):
        analysis.add(each.frames)
        summaries.append(each.summaries)
        outlooks.append(each.outlook)
    if summaries:
        _borrow_and_forecast(analysis, *(pl.concat(rows, how="vertical_relaxed") for rows in (summaries, outlooks)))


def _is_silent(tables: Tables) -> bool:
    """Return whether the own fleet has no removal on record, and nobody vouches that it has had none."""
    return tables.read(results.NOTICES).filter(topic=on_files.NO_REMOVALS.name)["blocks"].count() > 0


def _has_rates(tables: Tables) -> bool:
    """Return whether removals have a rate in time: not if none has a date, or the site has cards in their place."""
    if _is_silent(tables) and tables.read(cards.TASK_EVIDENCE).height:
        return False
    return tables.read(life_data.PERIOD)["records_start"].item() is not None


def _borrow_and_forecast(analysis: Analysis, summaries: pl.DataFrame, outlook: pl.DataFrame) -> None:
    settings = analysis.settings
    each = analysis.executor(partial(pool, settings.models), clocks_to_pool(summaries, settings.models))
    pooled = Pooled(*map(pl.concat, zip(Pooled(), *each, strict=True)))
    dated = _has_rates(analysis.tables)
    forecasts, beside = forecasts_in_use(outlook.filter(dated), pooled.ahead, settings, analysis.use_pooled)
    analysis.add(
        {
            results.POOLED_FITS: pooled.fits,
            results.FORECASTS: forecasts,
            results.POOLED_FORECASTS: beside,
            results.NOTICES: gathered([pooled.notices, too_few_parts(summaries, pooled, settings.models)]),
        }
    )


class _Fitted(NamedTuple):
    """A partition's results, and the little that it hands on for the pooled models and the forecasts."""

    frames: Frames
    summaries: pl.DataFrame
    outlook: pl.DataFrame


def _fit(fleet: pl.DataFrame, settings: Settings, partition: tuple[Lives, list[pl.DataFrame]]) -> _Fitted:
    lives, (part_types, frequencies, service, incomplete, others) = partition
    fits = with_usable(fit_all(lives, part_types, settings.policy), incomplete)
    models = usable_models(fits, part_types)
    tested = in_use(models, frequencies)
    ranks, lines = rank_tables(tested, lives, settings.models.ranks == "median")
    diagnosis = diagnose(tested, fits, lives, fleet, settings)
    outlook = with_basis(
        outlook_of(with_others_models(models, others), lives, service, frequencies, diagnosis.checks, settings)
    )
    summaries = summaries_of(fits.filter("chosen"), lives, part_types, incomplete)
    frames = {
        results.FITS: fits.join(lines, on=FIT, how="left", maintain_order="left"),
        results.RANKS: ranks,
        results.MODEL_CHECKS: diagnosis.checks,
        results.GROUP_FITS: diagnosis.group_fits,
        results.NOTICES: diagnosis.notices,
    }
    return _Fitted(frames, with_year_ahead(summaries, outlook, lives, settings), outlook.parts)


def part_models(tables: Tables, series: pl.DataFrame) -> PartModels:
    """Return the models of some families, aircraft types and clocks, with all that a verdict or study needs."""
    families, notices = set(series["family"]), tables.read(results.NOTICES)
    fits, part_types = (tables.read(table, families) for table in (results.FITS, life_data.PART_TYPES))
    lives = tables.lives(tables.read(life_data.LIFE_SERIES, families).join(series, on=SERIES, how="semi"))
    misfits = families.intersection(notices.filter(topic=on_models.MISFIT.name)["part_number"])
    return PartModels(usable_models(fits, part_types), lives, tables.read(results.RANKS, misfits), notices)


def tasks_to_judge(tables: Tables, settings: Settings, rows: pl.DataFrame | None = None) -> list[Task]:
    """Return the tasks of the MPD, or of some `rows` in its place, each with its caps and every notice on it."""
    mpd, links = tables.records(MPD), tables.records(TASK_PARTS)
    if rows is not None:  # a link to no task may be a misspelling of one of these
        mpd, links = rows, links.join(mpd.join(rows, on="task", how="anti"), on="task", how="anti")
    lost, caps = defaultdict(list), caps_by_task(tables.read(studies.TASK_CAPS))
    for task, *notice in tables.read(results.LOST_TASK_ROWS).iter_rows():
        lost[task].append(Notice.stored(*notice))
    tasks = _tasks_in_force(tables, settings, mpd, links, *map(tables.read, (life_data.MEMBERS, life_data.PART_TYPES)))
    in_force = tables.read(life_data.IN_FORCE).rows_by_key("task", named=True)
    on_cards = defaultdict(list)
    for row in tables.read(cards.TASK_EVIDENCE).join(mpd, on="task", how="semi").iter_rows(named=True):
        on_cards[row["task"]].append(Cards(**row))
    return [
        with_outside_facts(
            task, lost[task.name], caps.get(task.name, ()), in_force.get(task.name, ()), on_cards[task.name]
        )
        for task in tasks
    ]


def outside_of(tables: Tables, tasks: list[Task]) -> Outside | None:
    """Return the lives of some tasks' parts that were on none of the own aircraft, or None if there is no such life."""
    if (fits := tables.read(operators.OPERATOR_FITS)).is_empty():
        return None
    parts, types = tables.records(PARTS), frozenset(tables.read(life_data.FLYING)["aircraft_type"])
    families = families_of(tasks, parts)
    lives = tables.read(operators.OUTSIDE_LIVES, families)
    return Outside(lives, fits.filter(pl.col("family").is_in(families)), parts, types) if lives.height else None


class ToJudge(NamedTuple):
    """Some tasks, with all that their verdicts rest on."""

    tasks: list[Task]
    parts: PartModels
    #: The flying over all the records, and over the last year.
    uses: tuple[DailyUse, DailyUse]
    settings: Settings
    as_of: date
    outside: Outside | None = None


def to_judge(tables: Tables, settings: Settings, tasks: list[Task]) -> ToJudge:
    """Gather what the verdicts on some tasks rest on."""
    use = tables.read(life_data.DAILY_USE)
    uses = daily_rates(use), daily_rates(use, "recent")
    as_of = tables.read(life_data.PERIOD)["as_of"].item()
    return ToJudge(tasks, part_models(tables, series_of(tasks)), uses, settings, as_of, outside_of(tables, tasks))


def _judged(asked: ToJudge) -> tuple[Mapping[LimitKey, list[Case]], list[Judgement]]:
    """Return the cases of each limit of some tasks, and its verdict."""
    basis = asked.uses, asked.settings, asked.as_of
    cases = cases_of(asked.tasks, asked.parts, *basis)
    own = [judge(each) for each in cases.values()]
    return cases, reconciled(with_outside_lives(own, asked.outside, *basis), asked.uses[0])


def verdicts(asked: ToJudge) -> tuple[list[Judgement], Frames]:
    """Return the verdict on each limit of some tasks, and the rows that state those verdicts."""
    _, judgements = _judged(asked)
    return judgements, recommend(asked.tasks, judgements, asked.uses[0], asked.settings)


def _fleet(tables: Tables) -> Fleet:
    recent = daily_rates(tables.read(life_data.DAILY_USE), "recent")
    return Fleet(tables.read(life_data.FLYING), recent, tables.read(life_data.AIRCRAFT_USE))


def escalation(tables: Tables, settings: Settings, check: str, to: str, aircraft_type: str | None) -> Escalation:
    """Return the case for a longer letter check, from the verdicts on the tasks that are in it."""
    fleet, as_of = _fleet(tables), tables.read(life_data.PERIOD)["as_of"][0]
    asked = question(check, to, aircraft_type, fleet.types, settings)
    later = tables.read(programme.REVISIONS).filter(pl.col("effective_date") > as_of)
    tasks = list(with_revisions_to_come(tasks_to_judge(tables, settings), later, asked.first.before))
    members = list(members_of(tasks, asked.first, fleet, asked.aircraft_type))
    cases, judgements = _judged(to_judge(tables, settings, [each.task for each in members]))
    return Escalation(asked, assessed(members, cases, judgements, settings), tasks, fleet, settings, as_of)


def _judge(asked: ToJudge) -> tuple[Reviews, Frames]:
    judgements, frames = verdicts(asked)
    workings = {results.INTERVAL_METHODS: methods_table(judgements), results.TASK_EFFECTS: task_effects(judgements)}
    return review_each(asked.tasks, judgements, asked.uses[0]), {**frames, **workings}


def judge_tasks(analysis: Analysis) -> None:
    """Judge every task, in the partition of its first part, and then review the programme as a whole."""
    tables, settings = analysis.tables, analysis.settings
    if not (tasks := tasks_to_judge(tables, settings)):
        return
    partition_of = {
        row[:2]: row[2] for row in tables.read(life_data.LIFE_SERIES).select(*PART_TYPE, "partition").rows()
    }
    by_partition, reviews = defaultdict(list), Reviews()
    for task in tasks:
        by_partition[partition_of.get(task.subjects[0], 0) if task.subjects else 0].append(task)
    for some, frames in analysis.executor(_judge, (to_judge(tables, settings, own) for own in by_partition.values())):
        reviews |= some
        analysis.add(frames)
    _review_programme(analysis, tasks, reviews)


def _review_programme(analysis: Analysis, tasks: list[Task], reviews: Reviews) -> None:
    read, settings = analysis.tables.read, analysis.settings
    part_types, frequencies = read(life_data.PART_TYPES), read(life_data.TASK_FREQUENCIES)
    effects, fleet = read(results.TASK_EFFECTS), _fleet(analysis.tables)
    work = Workload(tasks, read(life_data.FLYING), fleet.mean, effects, part_types)
    advice = read(results.RECOMMENDATIONS), read(results.THRESHOLDS)
    task_packages, letter_checks = packages(tasks, advice, read(programme.ACCEPTED_LIMITS), fleet, settings)

    checks = read(life_data.CHECKS_DONE)
    every = read(life_data.LIFE_SERIES)
    restored = every.join(frequencies.filter(role=Role.HARD_TIME.value), on=PART_TYPE, how="semi")
    checked = every.filter(clock="DY").join(checks.select(PART_TYPE).unique(), on=PART_TYPE, how="semi")
    series = pl.concat([restored, checked]).unique(SERIES, maintain_order=True)
    series = series.join(without_survivors(read(results.NOTICES)), on=SERIES, how="anti")
    partitions = _each_partition(analysis.tables, series, frequencies, checks)
    early = (early_failures(lives, tasks, done, part_types, settings) for lives, (tasks, done) in partitions)
    carried = part_types.join(read(life_data.MEMBERS), on=PART_TYPE, how="semi")
    models = in_use(usable_models(read(results.FITS), carried), frequencies)
    analysis.add(
        {
            results.PROGRAMME_REVIEW: review_together(tasks, reviews, work, settings),
            results.AWAITED_SAVINGS: awaited_savings(tasks, advice[0], work, settings.costs.labour_rate),
            results.PROGRAMME_FINDINGS: pl.concat([unattended_wear_out(models, frequencies, part_types), *early]),
            results.TASK_PACKAGES: task_packages,
            results.LETTER_CHECKS: letter_checks,
            results.COST_CURVES: cost_curves(effects),
            results.NOTICES: gathered(notices_on_letter_checks(settings)),
        }
    )


def set_alert_levels(analysis: Analysis) -> None:
    """Set each part type's removals, and each chapter's reports and interruptions, against their alert levels."""
    read = analysis.tables.read
    flying, removals = read(life_data.MONTHLY_FLYING), read(life_data.MONTHLY_REMOVALS)
    levels = alert_levels(
        flying,
        removals,
        read(life_data.PART_TYPES).filter("dated"),
        analysis.settings.rates,
    )
    analysis.add({results.ALERT_LEVELS: levels})
    _measure_reliability(analysis, flying)


def _measure_reliability(analysis: Analysis, flying: pl.DataFrame) -> None:
    tables, as_of = analysis.tables, analysis.tables.read(life_data.PERIOD)["as_of"].item()
    defects, interruptions = (
        entries_of(tables.records(kind), tables.rejected(kind), tables.records(FLEET), as_of)
        for kind in (DEFECTS, INTERRUPTIONS)
    )
    repeats = repeat_defects(defects.records)
    months = reliability_months(flying, defects, repeats, interruptions, as_of)
    undated = notices_on_undated(analysis.today, defects=defects, interruptions=interruptions)
    analysis.add(
        {
            reliability.REPEAT_DEFECTS: repeats,
            reliability.RELIABILITY_MONTHS: months,
            reliability.RELIABILITY_LEVELS: reliability_levels(months, analysis.settings.rates),
            results.NOTICES: gathered(undated),
        }
    )
