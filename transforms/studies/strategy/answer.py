"""A strategy study's answer: each failure mode's task, with the groups that make the whole cheapest."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from math import fsum

from schemas.studies.common import StudyOutcome, gravest
from schemas.studies.results import Solved
from schemas.studies.strategy import FailureMode, Group, StrategyStudy
from schemas.wording import Row, amount, counted, figure, listed, sentence, words
from transforms.studies.consistency import is_safety, option_named
from transforms.studies.rates import Life, stated_life, stated_weibull
from transforms.studies.site_facts import SiteFacts
from transforms.studies.strategy.combination import best_groups
from transforms.studies.strategy.intervals import Intervals
from transforms.studies.strategy.modes import Assessed, assessed, cheapest, in_words
from transforms.studies.strategy.options import Option

#: Each group's option for each of its failure modes, or why it cannot be formed.
_Formed = Mapping[str, dict[str, Option] | str]


def _stated(mode: FailureMode, study: StrategyStudy) -> Life | None:
    if mode.shape and mode.scale:
        return stated_weibull(mode.shape, mode.scale, study.horizon)
    return stated_life(mode.rate)


def _tasks_of(group: Group, modes: Mapping[str, Assessed]) -> dict[str, Option] | str:
    found = {}
    for name, task in group.tasks.items():
        policy = option_named(modes[name].mode, task)
        option = next((each for each in modes[name].options if each.policy == policy), None)
        if option is None or (option.cost is None and not option.discarded_by):
            return f"{name} has no cost for {task}"
        if option.discarded_by:
            return f"{task} for {name} is discarded by the check '{words(option.discarded_by)}'"
        found[name] = option
    return found


def _gain(group: Group, tasks: Mapping[str, Option], modes: Mapping[str, Assessed]) -> float:
    dearer = ((option.cost or 0) - getattr(cheapest(modes[name].options), "cost", 0) for name, option in tasks.items())
    return group.saving - fsum(dearer)


def _group_rows(
    study: StrategyStudy, formed: _Formed, gains: Mapping[str, float], owner: Mapping[str, str], base: float
) -> Iterator[Row]:
    for name, group in study.groups.items():
        rivals = list(dict.fromkeys(owner[mode] for mode in group.tasks if mode in owner))
        if name not in gains:
            reason = f"it cannot be formed: {formed[name]}"
        elif name in rivals or gains[name] <= 0:
            reason = "chosen" if name in rivals else "its tasks cost as much more as it saves, or more"
        else:
            reason = f"it shares a failure mode with {listed(rivals)}, and the whole is no cheaper with it"
        yield {
            "group_name": name,
            "tasks": ", ".join(f"{mode}: {task}" for mode, task in group.tasks.items()),
            "saving": group.saving,
            "net_saving": gains.get(name),
            "cost_alone": base - gains[name] if name in gains else None,
            "chosen": name in rivals,
            "reason": sentence(reason),
        }


def _notes(study: StrategyStudy, lives: Mapping[str, Life], formed: _Formed) -> Iterator[str]:
    modes, shares = study.failure_modes, defaultdict[str, float](float)
    yield from dict.fromkeys(life.notice for life in lives.values() if life.notice)
    for mode in modes.values():
        shares[mode.part_number or ""] += mode.share
    for part, total in shares.items():
        if part and total > 1 + 1e-9:
            yield f"the failure modes of {part} have {total:.0%} of its failures between them; state each one's share"
    if graver := [name for name, mode in modes.items() if is_safety(mode) and mode.consequence != "safety"]:
        yield f"by their severity, these have a safety consequence: {listed(graver)}"
    if unrated := [name for name in lives if not modes[name].severity]:
        yield f"no severity is stated for {listed(unrated)}; safety is taken as catastrophic, and the rest as marginal"
    if not study.downtime_cost and any(mode.failure_downtime or mode.planned_downtime for mode in modes.values()):
        yield "downtime is stated without a downtime_cost, so it costs nothing"
    for name, tasks in formed.items():
        if not isinstance(tasks, str) and study.groups[name].saving > sum(each.cost or 0 for each in tasks.values()):
            yield f"group {name} saves more than its tasks cost; check its saving"


def _summary(rows: list[Row], about: Row, groups: list[str], currency: str) -> str:
    def named(**cells: object) -> list[str]:
        return [row["failure_mode"] for row in rows if all(row.get(key) == value for key, value in cells.items())]

    tasks = Counter(in_words(row["policy"]) for row in rows if row["policy"])
    mix = ", ".join(f"{count:,} {policy}" for policy, count in tasks.most_common())
    said = [f"The cheapest combination costs {figure(about['cost'])} {currency}: {mix}."] * bool(mix)
    if groups:
        single = f"{figure(about['best_single_group_cost'])} with the best single group, {about['best_single_group']}"
        said.append(f"It uses the group{'s' * (len(groups) > 1)} {listed(groups)}.")
        ungrouped = f"{figure(about['ungrouped_cost'])} with no group"
        said.append(f"It would cost {single}, and {ungrouped}." if len(groups) > 1 else f"It would cost {ungrouped}.")
    for lead, names in (
        ("Redesign", named(outcome=StudyOutcome.REDESIGN)),
        ("Not enough evidence", named(outcome=StudyOutcome.INSUFFICIENT_DATA)),
        ("The risk needs review", named(needs_review=True, outcome=StudyOutcome.SOLVED)),
        ("Not in the cost", named(cost=None)),
    ):
        said += [f"{lead}: {listed(names)}."] * bool(names)
    return " ".join(said)


def solve_strategy(study: StrategyStudy, site: SiteFacts) -> Solved:
    """Return each failure mode's task, with the groups that make the whole cheapest."""
    lives = {
        name: site.life_of(mode.part_number, study.aircraft_type, _stated(mode, study))
        for name, mode in study.failure_modes.items()
        if not mode.costs
    }
    types = site.types_of(study, lives)
    aircraft = study.aircraft or sum(site.aircraft.get(each, 0) for each in types) or 1
    intervals = Intervals(site.checks_of(study, types), study.min_interval, site.settings)
    modes = {name: assessed(name, lives.get(name), study, aircraft, intervals) for name in study.failure_modes}
    formed = {name: _tasks_of(group, modes) for name, group in study.groups.items()}
    usable = {name: tasks for name, tasks in formed.items() if not isinstance(tasks, str)}
    gains = {name: _gain(study.groups[name], tasks, modes) for name, tasks in usable.items()}
    groups = best_groups(gains, usable)
    owner = {mode: name for name in groups for mode in usable[name]}
    alone = {name: cheapest(each.options) for name, each in modes.items()}
    choices = alone | {mode: usable[group][mode] for mode, group in owner.items()}

    base = fsum(option.cost or 0 for option in alone.values() if option)
    single = max((name for name in gains if gains[name] > 0), key=gains.__getitem__, default=None)
    rows = [each.row(choices[name], owner.get(name)) for name, each in modes.items()]
    basis = f"costs for {counted(aircraft, 'aircraft').removesuffix('s')} over {amount(study.horizon, 'FH')} each"
    about: Row = {
        "outcome": gravest(row["outcome"] for row in rows),
        "cost": base - fsum(gains[name] for name in groups),
        "ungrouped_cost": base,
        "best_single_group": single,
        "best_single_group_cost": base - gains.get(single or "", 0),
        "basis": f"{basis}, not discounted" if lives else "finished costs, as stated",
        "notes": "\n".join(_notes(study, lives, formed)),
    }
    return Solved.of(
        about | {"summary": _summary(rows, about, groups, site.settings.costs.currency)},
        study_modes=rows,
        study_options=(row for name, each in modes.items() for row in each.option_rows(choices[name], owner.get(name))),
        study_groups=_group_rows(study, formed, gains, owner, base),
    )
