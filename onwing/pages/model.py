"""A part's model: its plots, its figures, its checks, and the methods that rest on it."""

import polars as pl

from onwing.pages import demonstration
from onwing.pages.blocks import Beside, Block, Facts, Figure, Heading, Note, Table, Tone
from onwing.pages.charts import life
from onwing.pages.columns import FAILURES, OPTIMUM, Column, Kind, as_sentences, label
from onwing.pages.subject import SERIES, Subject
from onwing.phrases import inputs_in_words, model_in_words
from schemas.codes import STATED_SHAPES, Basis, Method
from schemas.wording import amount, counted, figure
from transforms.models.estimates import is_plausible

col = pl.col
#: More points than this are one line to the eye, and slow the browser.
_MOST_POINTS = 900
_METHODS = (
    Column("method", "Method", Kind.CODE, (Column("variant", "Variant", Kind.CODE),)),
    Column("part", "Counts?"),
    OPTIMUM,
    Column("sequential_lower", "Lower bound for repeated looks", Kind.AMOUNT),
    Column("inputs", "Inputs", under=(Column("remark", "Remark"),)),
)
_TESTS = {"laplace": "Trend (Laplace)", "lewis_robinson": "Trend (Lewis-Robinson)"}
_CHECKS = (
    Column("test", "Test", Kind.NAME),
    Column("result", "Result", Kind.NAME),
    Column("p_value", "p-value", Kind.P_VALUE),
    Column("message", "Finding"),
)
_GROUPS = (
    Column("factor", "Grouped by", Kind.CODE),
    Column("level", "Group", Kind.NAME),
    FAILURES,
    Column("expected_failures", "Expected (count)", Kind.FIGURE),
    Column("shape", "Shape", Kind.FIGURE),
    Column("scale", "Scale", Kind.AMOUNT),
    Column("p_value", "p-value", Kind.P_VALUE),
    Column("differs", "Differs", Kind.FLAG),
)


def thinned_points(points: pl.DataFrame) -> tuple[pl.DataFrame, str]:
    """Return the points to draw, and a remark if some are left out. The youngest and oldest are all kept."""
    if points.height <= _MOST_POINTS:
        return points, ""
    place, ends = pl.int_range(pl.len()), _MOST_POINTS // 6
    kept = points.filter((place < ends) | (place >= pl.len() - ends) | (place % (points.height // (4 * ends) + 1) == 0))
    return kept, f" {kept.height:,} of the {points.height:,} points are drawn."


def band_in_words(subject: Subject) -> str:
    """Return the sentence that explains a plot's line and band."""
    if not subject.has_model:
        return "There is no line, since there is no usable model."
    if not subject.fitted:
        return "The line rests on a stated shape, so it has no bounds."
    confidence = subject.snapshot.settings.policy.confidence
    return f"The line is the fit, and the band its {100 * confidence:g}% bounds on each side."


def _no_failures(subject: Subject) -> Note:
    service = amount(subject.fit["exposure"] or 0, subject.clock)
    return Note(f"There is no failure to plot: {subject.name} has no usable one in {service} of service.", Tone.EMPTY)


def _probability_plot(subject: Subject) -> Block:
    if subject.ranks.is_empty():
        return _no_failures(subject)
    ranks, thinned = thinned_points(subject.ranks)
    kind = subject.snapshot.settings.models.ranks
    caption = f"Each circle is a failure at its {kind} rank, adjusted for suspensions. "
    caption += "One found at a check stands midway between the two checks. " * bool(subject.fit["between_checks"])
    spec = life.probability_plot(ranks, subject.own_survival, subject.clock)
    return Figure("Weibull probability plot", spec, caption + band_in_words(subject) + thinned)


def _cumulative_failures(subject: Subject) -> Block:
    counts = subject.ask(f"from cumulative_failures where {SERIES} order by age")
    if counts.is_empty():
        return _no_failures(subject)
    unobserved = col("unwatched_failures").fill_null(0) if subject.has_model else pl.lit(0.0)
    counts, thinned = thinned_points(
        counts.with_columns(mean=col("cumulative_failures") + unobserved, added=unobserved)
    )
    top = counts["mean"][-1]
    curve = subject.curve((top / 300, 3 * top)) if subject.has_model else None
    caption = f"Each circle is the mean count so far, among the positions observed. {band_in_words(subject)}{thinned}"
    if (added := counts["added"][-1]) > top / 1000:
        caption += f" The counts include the model's {figure(added)} failures for ages at which none was observed."
    return Figure("Cumulative failures", life.cumulative_failures(counts, curve, subject.clock), caption)


def reliability(subject: Subject) -> Block:
    """Return the chart of reliability against age, or a note of why there is none."""
    if not subject.has_model and subject.survivors_unknown:
        return Note("There is no reliability curve until the units that have not failed are accounted for.", Tone.EMPTY)
    if not subject.has_model:
        needed = counted(subject.snapshot.settings.policy.min_failures, "failure")
        lacks = f"That takes an estimate from {needed} or more, or a shape stated in the parts file."
        return Note(f"There is no reliability curve without a model. {lacks}", Tone.EMPTY)
    if subject.own_survival is None:
        return Note("The reliability from the present ages is drawn after the next run.", Tone.EMPTY)
    from_new = not subject.from_present_ages
    spec = life.reliability(
        subject.own_survival, subject.unit, subject.marks, subject.target, subject.reach(), from_new
    )
    caption = f"For {'a new unit' if from_new else 'the average position'}. {band_in_words(subject)}"
    governing = subject.methods.filter("governs")["method"]
    if governing.len() and governing[0] not in (Method.RELIABILITY_TARGET, Method.DEMONSTRATION):
        caption += " The optimum comes from another method than a reliability target."
    oldest = subject.sample.exit.max(initial=0)
    if from_new and subject.fitted and oldest < subject.reach():
        caption += f" No life on record passes {amount(oldest, subject.unit)}; beyond that is the model alone."
    return Figure("Reliability against age" if from_new else "Reliability from the present ages", spec, caption)


def failures_plot(subject: Subject) -> Block:
    """Return the probability plot of a Weibull, or the cumulative failures of a power law."""
    if subject.survivors_unknown and subject.fit["failures"]:
        return Note(f"A plot of the failures would mislead, because {subject.survivors_unknown}.", Tone.EMPTY)
    return (_probability_plot if subject.is_weibull else _cumulative_failures)(subject)


def plots(subject: Subject) -> Block:
    """Return the plot of failures beside the chart of reliability."""
    return Beside([failures_plot(subject)], [reliability(subject)])


def evidence(subject: Subject) -> list[Block]:
    """Return the model's plots, after what the part's service demonstrates if it has no fit, or in their place."""
    shown = demonstration.of_a_part(subject)
    return shown if shown and not subject.has_model else [*shown, plots(subject)]


def figures(subject: Subject) -> Facts:
    """Return the model's parameters, and the failures, service and experience behind them."""
    fit, clock, policy = subject.fit, subject.clock, subject.snapshot.settings.policy
    found = f" ({fit['between_checks']:,} known only between two checks)" if fit["between_checks"] else ""
    ranked = subject.fitted and is_plausible(fit["rank_shape"])
    by_ranks = ranked and f"Shape {figure(fit['rank_shape'])}, scale {amount(fit['rank_scale'], clock)}"
    reached = subject.decides and subject.limit and subject.limit["age_reached"]
    units = counted(policy.experience_units, "unit") if subject.is_weibull else f"{policy.experience_units} aircraft"
    lives = f"{counted(fit['failures'], 'failure')}{found} and {counted(fit['suspensions'], 'suspension')}"
    return Facts(
        [
            ("Model", model_in_words(fit, policy)),
            ("By rank regression", by_ranks or None),
            ("Fitted to" if subject.fitted else "On record", lives),
            ("Service observed", amount(fit["exposure"], clock)),
            ("Experience", f"{units} have reached {amount(reached, subject.unit)}" if reached else None),
        ]
    )


def methods(subject: Subject) -> list[Block]:
    """Return the table of each method's optimum, bounds and inputs."""
    if subject.methods.is_empty():
        return []
    counts = pl.when(variant="cap").then(pl.lit("as a cap")).when("competes").then(pl.lit("yes"))
    part = pl.when("governs").then(pl.lit("governs")).otherwise(counts.otherwise(pl.lit("shown only")))
    installed = col("method") == Method.INSTALLED_UNITS.value
    counts_too = subject.decides and subject.limit and subject.limit["reliability_basis"] == Basis.BOTH
    part = pl.when(installed & bool(counts_too)).then(pl.lit("as a second reading")).otherwise(part)
    rows = subject.methods.with_columns(
        unit=pl.lit(subject.unit),
        method=pl.when(installed).then(pl.lit(Method.RELIABILITY_TARGET.value)).otherwise("method"),
        variant=pl.when(installed).then(pl.lit("installed units, from their present ages")).otherwise("variant"),
        part=part,
    )
    inputs = [inputs_in_words(row, subject.snapshot.currency) for row in rows.iter_rows(named=True)]
    confidence = subject.snapshot.settings.policy.confidence
    note = (
        f"The shortest of those that count governs. Bounds are {100 * confidence:g}% on each side. "
        "An extension must also pass the stricter bound, because the question is asked again every night."
    )
    rows = rows.with_columns(inputs=pl.Series(inputs))
    return [Heading("Methods and bounds", note, 3), Table(rows, _METHODS, view="interval_methods")]


def checks(subject: Subject) -> list[Block]:
    """Return the tables of the tests of the model, and of its fits by group."""
    rows = subject.ask(
        "select *, case when blocks is not null then 'Blocks ' || replace(blocks, '_', ' ') when warns then 'Warns' "
        f"else 'No warning' end as result from model_checks where {SERIES} order by warns desc, test"
    )
    names = pl.Series([_TESTS.get(test) or label(test) for test in rows["test"]], dtype=pl.String)
    needed = counted(subject.snapshot.settings.models.min_failures_to_test, "failure")
    empty = f"None was made. They take {needed}, on a clock that the run uses."
    groups = subject.ask(f"from group_fits where {SERIES}")
    groups = groups.with_columns(
        pl.when(col("shape").is_between(*STATED_SHAPES)).then(col("shape", "scale")).name.keep()
    )
    return [
        Heading("Checks on the model", level=3),
        Table(as_sentences(rows.with_columns(test=names)), _CHECKS, empty, "model_checks"),
        Table(groups, _GROUPS, view="group_fits", download="groups" if groups.height > 25 else None),
    ]
