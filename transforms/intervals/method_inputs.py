"""Which methods a task has the inputs for, and what is lacking for those that it half states."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from schemas.codes import HARD_TIME_TASKS
from schemas.notices import Notice, on_tasks
from schemas.wording import listed
from transforms.intervals.limits import read_limits

_PURE_INSPECTIONS = frozenset({"GVI", "DET", "SDI"})


@dataclass(frozen=True)
class MethodInputs:
    """Which methods a task's row has the inputs for. Several share allowed_probability, so they are read together."""

    allowed_failures: bool = False
    functional_test: bool = False
    #: Failure finding, against a stated availability or the multiple failure with a protected part.
    availability: bool = False
    protection: bool = False
    #: The allowed probability serves no other method, so it bounds the reliability.
    caps_reliability: bool = False
    pf_interval: Mapping[str, float] | None = None
    onset_age: Mapping[str, float] | None = None
    notices: tuple[Notice, ...] = ()


NO_INPUTS = MethodInputs()


def _amounts(
    text: str | None, clocks: Mapping[str, float], letter_checks: Mapping[str, str]
) -> dict[str, float] | None:
    """Return a cell's amount on each clock, or none if it is not understood. A bare number is on the only clock."""
    if text is None:
        return None
    if not text.strip("0., FHCDY"):
        return dict.fromkeys(clocks, 0.0) if "0" in text else {}
    limits = read_limits(text, letter_checks)
    if limits.unread and len(clocks) == 1 and "DY" not in clocks:
        limits = read_limits(f"{text} {next(iter(clocks))}", letter_checks)
    return {} if limits.unread or limits.whichever_later else limits.by_clock


def _lacking(row: Mapping[str, Any], stated: tuple[str, ...], needed: tuple[str, ...], method: str) -> Iterator[Notice]:
    given, absent = [name for name in stated if row[name] is not None], [name for name in needed if row[name] is None]
    if given and absent:
        yield on_tasks.INPUT_MISSING.notice(given=listed(given), absent=listed(absent), method=method)


def method_inputs(
    row: Mapping[str, Any], task_type: str, clocks: Mapping[str, float], letter_checks: Mapping[str, str]
) -> MethodInputs:
    """Read the columns of an MPD row that its methods need, with a notice for each that is missing or of no use."""
    for_test, for_finding = ("test_accuracy", "pf_interval", "onset_age"), ("required_availability", "protected_part")
    probability, failures = row["allowed_probability"] is not None, row["allowed_failures"]
    if not probability and all(row[name] is None for name in ("allowed_failures", *for_test, *for_finding)):
        return NO_INPUTS
    notices = list(_lacking(row, ("allowed_failures",), ("allowed_probability",), "that method"))
    if failures and failures != int(failures):
        notices.append(on_tasks.INPUT_NOT_WHOLE.notice())
    if task_type in HARD_TIME_TASKS:
        if unused := [name for name in (*for_test, *for_finding) if row[name] is not None]:
            notices.append(on_tasks.INPUT_UNUSED.notice(columns=listed(unused)))
        return MethodInputs(allowed_failures=probability, notices=tuple(notices))

    notices += _lacking(row, for_test, ("test_accuracy", "allowed_probability"), "the functional test")
    notices += _lacking(row, ("protected_part",), ("allowed_probability",), "failure finding")
    ages = {name: _amounts(row[name], clocks, letter_checks) for name in ("pf_interval", "onset_age")}
    unread = [name for name, amounts in ages.items() if amounts == {}]
    notices += (on_tasks.INPUT_UNREAD.notice(column=name, text=row[name]) for name in unread)
    tested = probability and row["test_accuracy"] is not None
    protects = probability and row["protected_part"] is not None
    spare = probability and not tested and not protects
    caps = spare and task_type in _PURE_INSPECTIONS and not failures and not notices
    if spare and not caps and not notices:
        notices.append(on_tasks.PROBABILITY_UNUSED.notice())
    return MethodInputs(
        functional_test=tested and not unread,
        availability=row["required_availability"] is not None,
        protection=protects,
        caps_reliability=caps,
        pf_interval=ages["pf_interval"],
        onset_age=ages["onset_age"],
        notices=tuple(notices),
    )
