"""A task as the verdicts see it: its limits in force, its target, the parts it covers, and what it may not do."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import polars as pl

from schemas import codes
from schemas.inputs.code_spellings import CONSEQUENCES, TASK_TYPES
from schemas.inputs.columns import plain
from schemas.notices import Notice, on_files, on_tasks
from schemas.settings import Settings
from schemas.tables.programme import REVISIONS
from schemas.wording import Row, listed
from transforms.intervals.applicability import Applicability, Fleet
from transforms.intervals.caps import Cap
from transforms.intervals.cards import Cards
from transforms.intervals.evidence import EvidenceKey
from transforms.intervals.limits import Limits, is_life_limit, schedule_in, threshold_in
from transforms.intervals.method_inputs import MethodInputs, method_inputs
from transforms.intervals.revisions import with_revisions

#: A family on an aircraft type.
Subject = tuple[str, str]
#: An MPD may give the categories with the source, as in `MRB 6,9`.
_MRB_CATEGORIES = re.compile(r"(?<=\bMRB)[ -]*[5-9](?:[ ,/&]+[5-9])*\b")


@dataclass(frozen=True)
class Task:
    """A row of the MPD, read and linked to its parts."""

    task_type: str
    #: Its repeat interval in force, and when it is first due. The threshold has no limits if none is given.
    limits: Limits
    threshold: Limits
    #: The same two as the MPD has them.
    mpd_limits: Limits
    mpd_threshold: Limits
    #: It is a life limit, or its source is one such as AD, CMR or ALI.
    mandatory: bool
    fecs: frozenset[int]
    reliability: float
    inputs: MethodInputs
    #: For each name in protected_part, its family on each aircraft type.
    protected: dict[str, dict[str, str]]
    #: Why it may be neither extended nor changed, whatever the evidence.
    lock: str | None
    #: Why it cannot be judged at all, unless by task cards that it is not yet known to have.
    unjudgeable: Notice | None
    #: What about the task itself rules out an extension.
    notices: tuple[Notice, ...]
    subjects: tuple[Subject, ...]
    applicability: Applicability
    #: Linked parts of which nothing is known on the task's aircraft.
    unknown_parts: tuple[str, ...]
    #: The MPD's row, with the `interval` and `threshold` in force, the `mpd_text`, and its row of `REVISIONS`.
    row: dict[str, Any]
    caps: tuple[Cap, ...] = ()
    #: Its rows of `IN_FORCE`.
    in_force: Sequence[Row] = ()
    #: What its task cards show on each clock of its repeat interval, if it has any.
    cards: Sequence[Cards] = ()

    @property
    def name(self) -> str:
        """Return its task number."""
        return str(self.row["task"])

    def limits_of(self, first: bool) -> Limits:
        """Return its threshold if `first`, or else its repeat interval."""
        return self.threshold if first else self.limits

    def mpd_limits_of(self, first: bool) -> Limits:
        """Return the MPD's threshold if `first`, or else its repeat interval."""
        return self.mpd_threshold if first else self.mpd_limits

    def amp_text(self, first: bool) -> str | None:
        """Return the threshold or the repeat interval as the AMP writes it, or None if the MPD's is in force."""
        text: str | None = self.row["amp_threshold" if first else "amp_text"]
        return text

    @property
    def over_mandatory(self) -> Notice | None:
        """Return the notice that its limits in force exceed a mandatory one, or None."""
        return next((each for each in self.notices if each.topic == on_tasks.OVER_MANDATORY.name), None)

    def tails_of(self, aircraft_type: str) -> tuple[str, ...] | None:
        """Return the tails of one type that it is for, or None if it is for all of them."""
        return self.applicability.tails_by_type.get(aircraft_type)

    def types_among(self, types: Iterable[str]) -> list[str]:
        """Return the aircraft types of its parts, or without any, those of some types that it is for."""
        return sorted({kind for _, kind in self.subjects} or filter(self.applicability.covers, types))

    def evidence_key(self, family: str, aircraft_type: str, clock: str) -> EvidenceKey:
        """Return the key of the evidence on one part type, on the aircraft that the task is for."""
        return family, aircraft_type, clock, self.tails_of(aircraft_type) or ()

    def protected_parts(self, aircraft_type: str, clock: str) -> dict[str, EvidenceKey | None]:
        """Return the key of each part that the task's function protects, or None if it is not on that type."""
        return {
            name: self.evidence_key(families[aircraft_type], aircraft_type, clock)
            if aircraft_type in families
            else None
            for name, families in self.protected.items()
        }

    @property
    def hard_time(self) -> bool:
        """Return whether it restores or discards the unit."""
        return self.task_type in codes.HARD_TIME_TASKS

    @property
    def role(self) -> codes.Role | None:
        """Return what it does to its parts, or None for a type of task that is not analysed."""
        if self.hard_time:
            return codes.Role.HARD_TIME
        if self.task_type in codes.FAILURE_FINDING_TASKS or self.inputs.availability or self.inputs.protection:
            return codes.Role.FAILURE_FINDING
        return codes.Role.INSPECTION if self.task_type in codes.ANALYSED_TASKS else None

    @property
    def has_interval(self) -> bool:
        """Return whether its row gives a repeat interval that evidence could judge."""
        return bool(self.limits.by_clock) and not self.limits.whichever_later and not self.row["rejected"]

    @property
    def target_stated(self) -> bool:
        """Return whether the task itself says how much risk is allowed."""
        return self.row["required_reliability"] is not None or self.row["allowed_probability"] is not None

    @property
    def safety(self) -> bool:
        """Return whether its FEC is 5 or 8."""
        return bool(self.fecs & codes.SAFETY_FECS)

    @property
    def maybe_safety(self) -> bool:
        """Return whether its FEC is 5 or 8, or is not known."""
        return self.safety or not self.fecs


def _names(cell: str | None, known: Collection[str], separators: str = r"[;,|\n]") -> list[str]:
    if cell is None:
        return []
    return [cell] if cell in known else [name.strip() for name in re.split(separators, cell) if name.strip()]


def categories(row: Mapping[str, Any]) -> frozenset[int]:
    """Return the failure effect categories that an MPD's row gives, in its fec or with its source."""
    stated = [row["fec"] or "", *_MRB_CATEGORIES.findall((row["source"] or "").upper())]
    return frozenset(map(int, re.findall("[5-9]", " ".join(stated))))


def _sources(source: str, settings: Settings) -> list[str]:
    return _names(_MRB_CATEGORIES.sub("", source.upper()), settings.policy.open_sources, r"[;,|/+&\n]")


def is_mandatory(row: Mapping[str, Any], settings: Settings) -> bool:
    """Return whether the task in an MPD's row is a life limit, or has a source that no operator may relax."""
    named = _sources(row["source"] or "", settings)
    return is_life_limit(f"{row['interval']} {row['threshold']}") or not codes.MANDATORY_SOURCES.isdisjoint(named)


def lock_on(row: Mapping[str, Any], settings: Settings) -> str | None:
    """Return why the task in an MPD's row may be neither extended nor changed, or None if it may."""
    source, policy = row["source"], settings.policy
    if is_life_limit(f"{row['interval']} {row['threshold']}"):
        return "it is a life limit"
    if source is None:
        return None if policy.trust_blank_source else "its source is blank (state it, or set trust_blank_source)"
    sources, shown = _sources(source, settings), " ".join(source.split())
    if is_mandatory(row, settings):
        return f"its source is {shown}, which is mandatory"
    if not sources or not set(sources) <= set(policy.open_sources):
        return f"its source '{shown}' is not one of {', '.join(policy.open_sources)}"
    return None


def _unjudgeable(row: dict[str, Any], task_type: str, limits: Limits, linked: bool) -> Notice | None:
    if row["rejected"]:
        return on_tasks.TASK_REJECTED.notice(cause=row["rejected"])
    if limits.whichever_later:
        return on_tasks.WHICHEVER_LATER.notice()
    if not limits.by_clock and limits.life_limit:
        return on_tasks.LIFE_LIMIT_ONLY.notice()
    if not limits.by_clock:
        return on_tasks.NO_NUMERIC_INTERVAL.notice(interval=" ".join(row["interval"].split()))
    if task_type in codes.UNANALYSED_TASKS:
        return on_tasks.TASK_WITHOUT_FAILURES.notice(kind=codes.UNANALYSED_TASKS[task_type])
    if task_type not in codes.ANALYSED_TASKS:
        known = ", ".join(sorted(codes.ANALYSED_TASKS))
        return on_tasks.TASK_TYPE_UNKNOWN.notice(task_type=row["task_type"], known=known)
    return None if linked else on_tasks.NO_PART_LINKED.notice()


def _reliability(row: dict[str, Any], fecs: frozenset[int], inputs: MethodInputs, settings: Settings) -> float:
    by_category = max(settings.policy.required_reliability[fec] for fec in fecs or codes.FECS)
    target: float = row["required_reliability"] or by_category
    return max(target, 1 - row["allowed_probability"]) if inputs.caps_reliability else target


def _notices(row: dict[str, Any], limits: Limits, strange: tuple[str, ...], twin: str | None) -> Iterator[Notice]:
    if (
        row["consequence"]
        and CONSEQUENCES.get(plain(row["consequence"])) == "safety"
        and not categories(row) & codes.SAFETY_FECS
    ):
        yield on_tasks.CONSEQUENCE_DISAGREES.notice()
    if twin:
        yield on_tasks.LINK_MISSPELT.notice(task=twin)
    if limits.unread:
        yield on_tasks.LIMIT_UNREAD.notice(text=limits.unread[0], column="interval")
    if strange:
        yield on_tasks.APPLICABILITY_UNREAD.notice(text=strange[0])


def _on_revision(
    row: Row, own: Sequence[Limits], mpd: Sequence[Limits], mandatory: bool, unheld: Sequence[Limits]
) -> Iterator[Notice]:
    """Yield the notices on the interval and threshold in force. `unheld` are those by today's letter checks."""
    for now, limit, moved in zip(own, mpd, unheld, strict=True):
        # With no threshold, the interval is what first falls due.
        limit = limit if limit.by_clock else mpd[0]
        if mandatory and now.by_clock and now.longer_than(limit):
            yield on_tasks.OVER_MANDATORY.notice(amp=now.in_words, mpd=limit.in_words)
        if moved.longer_than(now):
            yield on_tasks.HELD_WITH_CHECK.notice(check=moved.checks[0], held=now.in_words, moved=moved.in_words)
    if row["differ"]:
        yield on_tasks.AIRCRAFT_DIFFER.notice(differ=row["differ"])


def _fitted_on(members: pl.DataFrame, part_types: pl.DataFrame) -> dict[str, dict[Subject, bool]]:
    """Return, for each part number and family name, its part types and whether each still flies."""
    found: dict[str, dict[Subject, bool]] = defaultdict(dict)
    rows = members.join(part_types, on=["family", "aircraft_type"]).select(
        "part_number", "family", "aircraft_type", "in_service"
    )
    for part_number, family, aircraft_type, in_service in rows.iter_rows():
        found[part_number][family, aircraft_type] = found[family][family, aircraft_type] = in_service
    return dict(found)


def _strays(rows: pl.DataFrame, known: Iterable[str]) -> list[str]:
    return sorted(set(rows["task"].unique()).difference(known))


def notices_on_links(
    mpd: pl.DataFrame,
    amp: pl.DataFrame,
    links: pl.DataFrame,
    inspections: pl.DataFrame,
    findings: pl.DataFrame,
    deleted: Set[str],
) -> Iterator[pl.DataFrame]:
    """Yield the notices on rows that name a task which is unknown or has no cards, and on a missing MPD."""
    known = {*mpd["task"], *deleted}
    for kind, rows in (("amp", amp), ("task_parts", links), ("inspections", inspections)):
        if strays := _strays(rows, known):
            yield on_files.UNKNOWN_TASK.about_site(kind=kind, tasks=listed(strays))
    if findings.height and (bare := _strays(findings, {*inspections["task"].unique(), *deleted})):
        yield on_files.FINDINGS_WITHOUT_CARDS.about_site(tasks=listed(bare))
    if mpd.is_empty():
        yield on_files.NO_MPD.about_site()


def read_tasks(
    mpd: pl.DataFrame,
    links: pl.DataFrame,
    members: pl.DataFrame,
    part_types: pl.DataFrame,
    fleet: pl.DataFrame,
    settings: Settings,
    revised: pl.DataFrame | None = None,
    shortest_checks: Mapping[str, str] | None = None,
) -> Iterator[Task]:
    """Yield a task for each row of the MPD, in order of task number, with any limits that are `revised` in force.

    `mpd` comes from `every_task`. In a mandatory task, a letter check stands for any of the `shortest_checks`.
    """
    mpd = with_revisions(mpd, REVISIONS.empty() if revised is None else revised)
    fitted_on, aircraft = _fitted_on(members, part_types), Fleet(fleet)
    linked = dict(links.group_by("task").agg("part_number").iter_rows())
    strays = {plain(task): task for task in _strays(links, mpd["task"])}
    # Thousands of tasks have the same few words in these cells.
    schedule = cache(partial(schedule_in, letter_checks=settings.letter_checks))
    held = cache(partial(schedule_in, letter_checks={**settings.letter_checks, **(shortest_checks or {})}))
    applicability_in, first_in = cache(aircraft.applicability), cache(threshold_in)
    for in_mpd in mpd.sort("task").iter_rows(named=True):
        mandatory, first = is_mandatory(in_mpd, settings), in_mpd["threshold"] or first_in(in_mpd["interval"] or "")
        texts = in_mpd["amp_text"] or in_mpd["interval"], in_mpd["amp_threshold"] or first
        row: Row = in_mpd | {"interval": texts[0], "threshold": texts[1], "mpd_text": in_mpd["interval"]}
        read = held if mandatory else schedule
        (limits, threshold), of_mpd = read(*texts), read(in_mpd["interval"], first)
        task_type = TASK_TYPES.get(plain(written := row["task_type"] or ""), written.upper())
        fecs = categories(row)
        inputs = method_inputs(row, task_type, limits.by_clock, settings.letter_checks)
        parts = sorted({*_names(row["part_number"], fitted_on), *linked.get(row["task"], ())})

        applicability = applicability_in(row["applicability"])
        subjects, unknown = set[Subject](), []
        for part in parts:
            places = {
                subject: in_service
                for subject, in_service in fitted_on.get(part, {}).items()
                if applicability.covers(subject[1])
            }
            subjects.update([subject for subject, in_service in places.items() if in_service] or places)
            if not places:
                unknown.append(part)
        yield Task(
            task_type=task_type,
            limits=limits,
            threshold=threshold,
            mpd_limits=of_mpd[0],
            mpd_threshold=of_mpd[1],
            mandatory=mandatory,
            fecs=fecs,
            reliability=_reliability(row, fecs, inputs, settings),
            inputs=inputs,
            protected={
                name: {aircraft_type: family for family, aircraft_type in fitted_on.get(name, ())}
                for name in _names(row["protected_part"], fitted_on)
            },
            lock=lock_on(in_mpd, settings) or ("it is structural" if task_type in codes.STRUCTURAL_TASKS else None),
            unjudgeable=_unjudgeable(row, task_type, limits, bool(parts)),
            notices=(
                *_on_revision(row, (limits, threshold), of_mpd, mandatory, schedule(*texts)),
                *_notices(row, limits, applicability.strange, strays.get(plain(row["task"])) if strays else None),
                *inputs.notices,
            ),
            subjects=tuple(sorted(subjects)),
            applicability=applicability,
            unknown_parts=tuple(unknown),
            row=row
            | {"part_number": "; ".join(parts) or None, "fec": row["fec"] or "/".join(map(str, sorted(fecs))) or None},
        )


def with_outside_facts(
    task: Task, lost_rows: Iterable[Notice], caps: tuple[Cap, ...], in_force: Sequence[Row], cards: Sequence[Cards]
) -> Task:
    """Return the task with its caps from studies, its days in force, its cards, and their notices."""
    notices = [*task.notices, *lost_rows]
    notices += (on_tasks.STUDY_BLOCKS.notice(study=cap.name, why=cap.doubt) for cap in caps if cap.doubt)
    if cards and task.task_type not in (*codes.ANALYSED_TASKS, *codes.UNANALYSED_TASKS):
        notices.append(on_tasks.TYPE_NOT_KNOWN.notice(task_type=task.row["task_type"]))
    unjudgeable = None if cards else task.unjudgeable
    return replace(task, unjudgeable=unjudgeable, notices=tuple(notices), caps=caps, in_force=in_force, cards=cards)
