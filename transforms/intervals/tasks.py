"""An MPD task as the verdicts see it: its limits, its target, the parts it covers, and what it may not do."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import Any, NewType

import polars as pl

from schemas import codes
from schemas.inputs.code_spellings import CONSEQUENCES, TASK_TYPES
from schemas.inputs.columns import plain
from schemas.notices import notice
from schemas.settings import Settings
from schemas.wording import listed
from transforms.intervals.applicability import Applicability, Fleet
from transforms.intervals.caps import Cap
from transforms.intervals.limits import Limits, is_life_limit, schedule_in, threshold_in
from transforms.intervals.methods.inputs import MethodInputs, method_inputs

#: A family on an aircraft type.
Subject = tuple[str, str]
#: An MPD may give the categories with the source, as in `MRB 6,9`.
_MRB_CATEGORIES = re.compile(r"(?<=\bMRB)[ -]*[5-9](?:[ ,/&]+[5-9])*\b")
_OF_A_LOCK = ("source", "interval", "threshold")


@dataclass(frozen=True)
class Task:
    task_type: str
    limits: Limits
    #: When it is first due. It has no limits if the MPD gives none.
    threshold: Limits
    fecs: frozenset[int]
    reliability: float
    inputs: MethodInputs
    #: For each name in protected_part, its family on each aircraft type.
    protected: dict[str, dict[str, str]]
    #: Why it may be neither extended nor changed, whatever the evidence.
    lock: str | None
    #: Why it cannot be judged at all.
    unjudgeable: str | None
    #: What about the task itself rules out an extension.
    doubts: tuple[str, ...]
    subjects: tuple[Subject, ...]
    applicability: Applicability
    #: Linked parts of which nothing is known on the task's aircraft.
    unknown_parts: tuple[str, ...]
    #: The MPD's own row.
    row: dict[str, Any]
    caps: tuple[Cap, ...] = ()

    def limits_of(self, first: bool) -> Limits:
        """Its threshold, or its repeat interval."""
        return self.threshold if first else self.limits

    def tails_of(self, aircraft_type: str) -> tuple[str, ...] | None:
        """None if the task is for all of the type."""
        return self.applicability.tails_by_type.get(aircraft_type)

    @property
    def hard_time(self) -> bool:
        return self.task_type in codes.HARD_TIME_TASKS

    @property
    def role(self) -> codes.Role | None:
        if self.hard_time:
            return codes.Role.HARD_TIME
        if self.task_type in codes.FAILURE_FINDING_TASKS or self.inputs.availability or self.inputs.protection:
            return codes.Role.FAILURE_FINDING
        return codes.Role.INSPECTION if self.task_type in codes.ANALYSED_TASKS else None

    @property
    def target_stated(self) -> bool:
        """Whether the task itself says how much risk is allowed."""
        return self.row["required_reliability"] is not None or self.row["allowed_probability"] is not None

    @property
    def safety(self) -> bool:
        return bool(self.fecs & codes.SAFETY_FECS)

    @property
    def maybe_safety(self) -> bool:
        return self.safety or not self.fecs


#: One that has been through `with_doubts`. No other can be judged, or it might be extended in spite of them.
ReadyTask = NewType("ReadyTask", Task)


def _names(cell: str | None, known: Collection[str], separators: str = r"[;,|\n]") -> list[str]:
    if cell is None:
        return []
    return [cell] if cell in known else [name.strip() for name in re.split(separators, cell) if name.strip()]


@lru_cache(1024)
def _type_of(cell: str) -> str:
    return TASK_TYPES.get(plain(cell), cell.upper())


def categories(row: Mapping[str, Any]) -> frozenset[int]:
    return _categories(row["fec"], row["source"])


@lru_cache(1024)
def _categories(fec: str | None, source: str | None) -> frozenset[int]:
    stated = [fec or "", *_MRB_CATEGORIES.findall((source or "").upper())]
    return frozenset(map(int, re.findall("[5-9]", " ".join(stated))))


def lock_on(row: Mapping[str, Any], settings: Settings) -> str | None:
    """Why the task in an MPD's row may be neither extended nor changed."""
    source, policy = row["source"], settings.policy
    if is_life_limit(f"{row['interval']} {row['threshold']}"):
        return "it is a life limit"
    if source is None:
        return None if policy.trust_blank_source else "its source is blank (state it, or set trust_blank_source)"
    sources = _names(_MRB_CATEGORIES.sub("", source.upper()), policy.open_sources, r"[;,|/+&\n]")
    shown = " ".join(source.split())
    if codes.MANDATORY_SOURCES.intersection(sources):
        return f"its source is {shown}, which is mandatory"
    if not sources or not set(sources) <= set(policy.open_sources):
        return f"its source '{shown}' is not one of {', '.join(policy.open_sources)}"
    return None


def _unjudgeable(row: dict[str, Any], task_type: str, limits: Limits, linked: bool) -> str | None:
    if row["rejected"]:
        return f"its row in the MPD was rejected ({row['rejected']})"
    if task_type in codes.UNANALYSED_TASKS:
        return f"the interval of a {codes.UNANALYSED_TASKS[task_type]} task does not follow from a part's failures"
    if task_type not in codes.ANALYSED_TASKS:
        return f"task type '{row['task_type']}' is not one of {', '.join(sorted(codes.ANALYSED_TASKS))}"
    if limits.whichever_later:
        return "its limits apply whichever comes later, and Onwing judges only limits that apply whichever comes first"
    if not limits.by_clock and limits.life_limit:
        return "it is a life limit, with no numeric interval"
    if not limits.by_clock:
        return (
            f"'{' '.join(row['interval'].split())}' is no numeric interval in FH, FC or calendar time "
            "(letter checks are defined under [letter_checks] in onwing.toml)"
        )
    return None if linked else "no part is linked to it; give its part_number in the MPD or in a task_parts file"


def _reliability(row: dict[str, Any], fecs: frozenset[int], inputs: MethodInputs, settings: Settings) -> float:
    by_category = max(settings.policy.required_reliability[fec] for fec in fecs or codes.FECS)
    target: float = row["required_reliability"] or by_category
    return max(target, 1 - row["allowed_probability"]) if inputs.caps_reliability else target


def _doubts(row: dict[str, Any], limits: Limits, strange: tuple[str, ...], twin: str | None) -> Iterator[str]:
    if (
        row["consequence"]
        and CONSEQUENCES.get(plain(row["consequence"])) == "safety"
        and not categories(row) & codes.SAFETY_FECS
    ):
        yield "its consequence is safety and its FEC is not 5 or 8; correct one of them"
    if twin:
        yield f"task_parts links a part to '{twin}', which is no task and may mean this one"
    if limits.unread:
        yield f"'{limits.unread[0]}' in its interval is not understood"
    if strange:
        yield f"'{strange[0]}' in its applicability is no type or tail in the fleet, so all aircraft were used"


def _fitted_on(members: pl.DataFrame, part_types: pl.DataFrame) -> dict[str, dict[Subject, bool]]:
    """For each part number and family name, its subjects and whether their type still flies."""
    found: dict[str, dict[Subject, bool]] = defaultdict(dict)
    rows = members.join(part_types, on=["family", "aircraft_type"]).select(
        "part_number", "family", "aircraft_type", "in_service"
    )
    for part_number, family, aircraft_type, in_service in rows.iter_rows():
        found[part_number][family, aircraft_type] = found[family][family, aircraft_type] = in_service
    return dict(found)


def _strays(mpd: pl.DataFrame, rows: pl.DataFrame) -> list[str]:
    return sorted(set(rows["task"].unique()) - set(mpd["task"]))


def about_tasks(mpd: pl.DataFrame, links: pl.DataFrame, inspections: pl.DataFrame) -> Iterator[pl.DataFrame]:
    for kind, rows in (("task_parts", links), ("inspections", inspections)):
        if strays := _strays(mpd, rows):
            yield notice("unknown_task", f"{kind} names tasks that are not in the MPD: {listed(strays)}")
    if mpd.is_empty():
        yield notice("no_mpd", "there is no mpd data, so parts are fitted and no task is judged")


def read_tasks(
    mpd: pl.DataFrame,
    links: pl.DataFrame,
    members: pl.DataFrame,
    part_types: pl.DataFrame,
    fleet: pl.DataFrame,
    settings: Settings,
) -> Iterator[Task]:
    """`mpd` comes from `every_task`."""
    fitted_on, aircraft = _fitted_on(members, part_types), Fleet(fleet)
    linked = dict(links.group_by("task").agg("part_number").iter_rows())
    strays = {plain(task): task for task in _strays(mpd, links)}
    # Thousands of tasks have the same few words in these cells.
    schedule = cache(partial(schedule_in, letter_checks=settings.letter_checks))
    applicability_in, first_in = cache(aircraft.applicability), cache(threshold_in)
    lock = cache(lambda *cells: lock_on(dict(zip(_OF_A_LOCK, cells, strict=True)), settings))
    for row in mpd.sort("task").iter_rows(named=True):
        limits, threshold = schedule(row["interval"], row["threshold"])
        task_type = _type_of(row["task_type"] or "")
        fecs, first = categories(row), row["threshold"] or first_in(row["interval"] or "")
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
            fecs=fecs,
            reliability=_reliability(row, fecs, inputs, settings),
            inputs=inputs,
            protected={
                name: {aircraft_type: family for family, aircraft_type in fitted_on.get(name, ())}
                for name in _names(row["protected_part"], fitted_on)
            },
            lock=lock(*(row[name] for name in _OF_A_LOCK)),
            unjudgeable=_unjudgeable(row, task_type, limits, bool(parts)),
            doubts=(
                *_doubts(row, limits, applicability.strange, strays.get(plain(row["task"])) if strays else None),
                *inputs.doubts,
            ),
            subjects=tuple(sorted(subjects)),
            applicability=applicability,
            unknown_parts=tuple(unknown),
            row=row
            | {"threshold": first}
            | {"part_number": "; ".join(parts) or None, "fec": row["fec"] or "/".join(map(str, sorted(fecs))) or None},
        )


def with_doubts(
    tasks: Iterable[Task], lost_rows: Mapping[str, list[str]], caps: Mapping[str, tuple[Cap, ...]]
) -> Iterator[ReadyTask]:
    """Adds the doubts that rows outside the MPD cast on each task, and its caps from studies with theirs."""
    for task in tasks:
        lost, own = lost_rows.get(task.row["task"], ()), caps.get(task.row["task"], ())
        doubts = (*lost, *(f"{cap.name} {cap.doubt}" for cap in own if cap.doubt))
        yield ReadyTask(replace(task, doubts=task.doubts + doubts, caps=own) if doubts or own else task)
