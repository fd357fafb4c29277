"""The workings behind one limit of a task: each method, the checks on its model, and what the task achieves."""

from collections.abc import Callable

from onwing.cli.terminal import Facts
from onwing.phrases import inputs_in_words
from schemas.codes import Method
from schemas.wording import Row, amount, figure, words
from warehouse.queries import Published

_SERIES = "part_number = ? and aircraft_type = ? and clock = ?"
_POLICIES = {"no_task": "with no task", "mpd": "at the MPD interval", "advised": "as advised"}


def _series(row: Row) -> list[str]:
    return [row["part_number"], row["aircraft_type"], row["clock"]]


def each_method(warehouse: Published, row: Row, currency: str) -> Facts:
    """Nothing where the default is the only one."""
    rows = warehouse.ask(
        f"from interval_method_history where {_SERIES} and task = ? and applies_to = ? "
        "and run_id = coalesce(?, (select max(run_id) from runs)) "
        "order by governs desc, competes desc, optimal_interval, method, variant",
        [*_series(row), row["task"], "threshold" if row.get("first") else "interval", row.get("run_id")],
    ).to_dicts()
    lines: Facts = []
    for method in rows if len(rows) > 1 else ():
        answer = amount(method["optimal_interval"], row["clock"])
        answer = answer if method["method"] == Method.SYSTEM_STUDY else method["remark"] or answer
        if method["optimal_lower"] != method["optimal_upper"]:
            answer += f" (bounds {amount(method['optimal_lower'])} to {amount(method['optimal_upper'])})"
        part = ", governs" if method["governs"] else "" if method["competes"] else ", for comparison"
        name = f"{words(method['method'])} ({words(method['variant'])}){part}"
        lines.append(
            ("" if lines else "Methods", f"{name}: {answer}; {inputs_in_words(method, currency) or method['remark']}")
        )
    return lines


def cross_checks(warehouse: Published, row: Row) -> Facts:
    lines = warehouse.ask(f"from fits where {_SERIES} and chosen and rank_shape is not null", _series(row))
    checks = warehouse.ask(f"from model_checks where {_SERIES} and p_value is not null", _series(row))
    tests = (
        f"{words(test)} {chance:.2g}{' (warns)' if warns else ''}"
        for test, chance, warns in checks.select("test", "p_value", "warns").iter_rows()
    )
    return [
        *(
            ("By ranks", f"shape {figure(shape)}, scale {amount(scale, row['clock'])} (view `ranks`)")
            for shape, scale in lines.select("rank_shape", "rank_scale").iter_rows()
        ),
        ("Model checks", f"p-values: {', '.join(tests)} (view `model_checks`)" if checks.height else None),
    ]


def effects(warehouse: Published, row: Row, currency: str) -> Facts:
    rows = warehouse.ask(f"from task_effects where {_SERIES} and task = ?", [*_series(row), row["task"]]).to_dicts()
    by_policy, clock = {each["policy"]: each for each in rows}, row["clock"]
    if row["recommended_interval"] == row["mpd_interval"]:
        by_policy.pop("advised", None)
    ways: dict[str, tuple[str, Callable[[float], str]]] = {
        "mean_life": ("Mean life", lambda value: amount(value, clock)),
        "reliability": ("One interval", lambda value: f"{value:.1%} of new units survive it"),
        "availability": ("Availability", lambda value: f"{value:.2%}"),
        "cost_rate": ("Whole cost", lambda value: f"{value:.4g} {currency}/{clock}"),
    }
    lines: Facts = []
    for name, (label, way) in ways.items():
        known = {when: by_policy[policy][name] for policy, when in _POLICIES.items() if policy in by_policy}
        known = {when: value for when, value in known.items() if value is not None}
        if len(known) > 1 and len(set(known.values())) == 1:
            lines.append((label, f"{way(known.popitem()[1])}, with or without the task"))
        elif known:
            lines.append((label, "; ".join(f"{way(value)} {when}" for when, value in known.items())))
    curve = f"from reliability_curves where {_SERIES} and task = ? order by age desc limit 1"
    for end in warehouse.ask(curve, [*_series(row), row["task"]]).iter_rows(named=True):
        chances = zip(_POLICIES.items(), (end["without_task"], end["at_mpd"], end["as_advised"]), strict=True)
        each = (f"{chance:.1%} {when}" for (policy, when), chance in chances if policy in by_policy)
        lines.append(("Reliability", f"to {amount(end['age'], clock)} without a failure: {'; '.join(each)}"))
    return lines
