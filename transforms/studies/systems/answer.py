"""A system study's answer: its rows, what it asks of the MPD's tasks, and what a reader must know."""

from collections.abc import Iterator

from schemas.codes import Blocks
from schemas.inputs.columns import plain
from schemas.studies.common import StudyOutcome, gravest
from schemas.studies.results import Solved
from schemas.studies.systems import SystemStudy
from schemas.wording import Row, amount, at_present, counted, figure, listed
from transforms.studies.site_facts import SiteFacts
from transforms.studies.systems.components import component_rows
from transforms.studies.systems.conditions import condition_rows, cut_set_name, cut_set_rows
from transforms.studies.systems.optimiser import tidy
from transforms.studies.systems.solution import Solution


def _related(solution: Solution, name: str) -> list[str]:
    """Return the components that share a condition with this one, itself included."""
    return list(dict.fromkeys(unit for each in solution.conditions_of[name] for unit in solution.logic[each].members))


def _against_extension(solution: Solution, row: Row, conditions: list[Row]) -> Iterator[str]:
    name, intervals = row["component"], solution.optimum.intervals
    for each in conditions:
        if each["outcome"] == StudyOutcome.REDESIGN:
            yield f"calls for a redesign against {each['condition']}"
        elif each["outcome"] != StudyOutcome.SOLVED:
            yield f"cannot show that {each['condition']} is within its limit"
    if row["outcome"] == StudyOutcome.REDESIGN:
        yield f"calls for a redesign of {name}"
    if name in intervals and name not in solution.cautious:
        yield "cannot meet its limits with the rates at their upper bounds"
    for other in _related(solution, name):
        if notice := solution.lives[other].notice:
            yield f"rests on a rate with a blocking notice ({notice})"
        if other != name and other in intervals and (task := solution.study.components[other].task):
            if other not in solution.mpd:
                yield f"cannot tell how often task {task} is done"
            elif solution.mpd[other] > intervals[other]:
                yield f"also needs task {task} shortened"


def _caps(solution: Solution, components: list[Row], conditions: list[Row]) -> Iterator[Row]:
    for row in components:
        if row["task"]:
            name = row["component"]
            own = [each for each in conditions if each["condition"] in solution.conditions_of[name]]
            at_mpd = [each["mpd_probability"] <= each["limit"] for each in own if "mpd_probability" in each]
            yield {
                "task": row["task"],
                "component": name,
                "interval": row.get("optimal_interval"),
                "cautious_interval": row.get("cautious_interval"),
                "doubt": next(_against_extension(solution, row, own), None),
                "redesign": name in solution.blamed,
                "unsure": any(solution.lives[each].blocks == Blocks.ANY_CHANGE for each in _related(solution, name)),
                "met_at_mpd": all(at_mpd) if own and len(at_mpd) == len(own) else None,
            }


def _on_mpd_tasks(caps: list[Row], site: SiteFacts) -> Iterator[Row]:
    """Yield the caps on tasks in the MPD. A link that is nearly a task's number blocks that task's extension."""
    strays = {plain(cap["task"]): cap for cap in caps if cap["task"] not in (site.tasks or ())}
    yield from (cap for cap in caps if site.tasks is None or cap["task"] in site.tasks)
    for task in (site.tasks or ()) if strays else ():
        if cap := strays.get(plain(task)):
            why = f"names '{cap['task']}', which is no task and may mean this one"
            yield {"task": task, "component": cap["component"], "doubt": why, "redesign": False, "unsure": False}


def _notes(solution: Solution) -> Iterator[str]:
    study, tasks = solution.study, solution.site.tasks
    for name, logic in solution.logic.items():
        if dropped := len(study.conditions[name].cut_sets) - len(logic.cut_sets):
            yield f"{name} has {counted(dropped, 'cut set')} left out, for repeating or containing another"
    if idle := [name for name, own in solution.conditions_of.items() if not own]:
        yield f"no cut set has {listed(idle)}"
    if solution.flight and not study.flight_hours:
        yield f"two evident failures depend on flight_hours, which is not stated; {solution.flight:g} is used"
    yield from dict.fromkeys(life.notice for life in solution.lives.values() if life.notice)
    for name, unit in study.components.items():
        if unit.task and tasks is not None and unit.task not in tasks:
            yield f"{name} names the task '{unit.task}', which is not in the MPD, so nothing is capped for it"
        elif unit.task and tasks is not None and name not in solution.mpd:
            yield f"the interval of task {unit.task} cannot be put in FH, so compare it with that of {name} yourself"
    unlinked = [name for name in solution.optimum.intervals if not study.components[name].task]
    if unlinked and solution.mpd:
        yield f"no task is linked to {listed(unlinked)}; the other intervals hold only if these are kept too"


def _summary(solution: Solution, conditions: list[Row], components: list[Row]) -> str:
    def having(outcome: StudyOutcome) -> list[str]:
        return [each["condition"] for each in conditions if each["outcome"] == outcome]

    said = [
        f"Redesign: no interval meets the limit of {name}, because of {listed(map(cut_set_name, sets), 3)}."
        for name, sets in list(solution.responsible.items())[:3]
    ]
    coded = [row["component"] for row in components if row.get("redesign_code")]
    if others := [name for name in having(StudyOutcome.REDESIGN) if name not in list(solution.responsible)[:3]] + coded:
        said.append(f"Redesign is {'also ' * bool(said)}called for by {listed(others)}.")
    if waiting := having(StudyOutcome.INSUFFICIENT_DATA):
        said.append(f"There is not enough evidence for {listed(waiting)}.")
    if solution.met:
        which = "Every limit is" if len(solution.met) == len(conditions) else "The other limits are"
        binding = [each["condition"] for each in conditions if each.get("binds")]
        costs = (figure(solution.cost(each)) for each in (solution.optimum.intervals, solution.packaged))
        unit = f"{solution.site.settings.costs.currency}/FH"
        met = f"{which} met for {next(costs)} {unit} at the optimum, and {next(costs)} as packaged"
        met = met if solution.packaged else f"{which} met without a check"
        said.append(f"{met}; what binds is the limit of {listed(binding)}." if binding else f"{met}.")
    if solution.checks and (apart := [name for name, check in solution.letter_checks.items() if not check]):
        said.append(f"No letter check comes often enough for {listed(apart)}.")
    if over := [each["condition"] for each in conditions if each.get("mpd_probability", 0) > each["limit"]]:
        said.append(f"{at_present(solution.in_amp)}, {listed(over)} is above its limit.")
    return " ".join(said)


def _basis(solution: Solution) -> str:
    facts = (
        f"labour at {figure(solution.labour_rate)} {solution.site.settings.costs.currency} a man-hour",
        solution.flight and f"flights of {amount(solution.flight, 'FH')}",
        solution.daily_hours and f"{amount(solution.daily_hours, 'FH')} a day",
        f"no interval under {amount(solution.shortest, 'FH')}",
    )
    return "; ".join(str(fact) for fact in facts if fact)


def solve_system(study: SystemStudy, site: SiteFacts, most_steps: int) -> Solved:
    """Return a system's check and rectification intervals, its classification, and its caps on the MPD's tasks."""
    solution = Solution(study, site, most_steps)
    conditions, components = list(condition_rows(solution)), list(component_rows(solution))
    whole = len(solution.met) == len(conditions)
    about = {
        "outcome": gravest(row["outcome"] for row in (*conditions, *components)),
        "summary": _summary(solution, conditions, components),
        "basis": _basis(solution),
        "notes": "\n".join(_notes(solution)),
        "cost_per_hour": tidy(solution.cost(solution.optimum.intervals), 9) if whole else None,
        "packaged_cost_per_hour": tidy(solution.cost(solution.packaged), 9) if whole else None,
    }
    return Solved.of(
        about,
        study_conditions=conditions,
        study_cut_sets=cut_set_rows(solution),
        study_components=components,
        task_caps=_on_mpd_tasks(list(_caps(solution, components, conditions)), site),
    )
