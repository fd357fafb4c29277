"""Whose aircraft and removals are the user's own. docs/reference/other-operators.md states the rules."""

from collections.abc import Iterable

import polars as pl

from schemas.errors import SetUpError
from schemas.inputs import ON_OWN_AIRCRAFT
from schemas.inputs.columns import plain
from schemas.settings import Settings
from schemas.wording import listed
from transforms.arrays.lookup import looked_up
from transforms.ingest.records.outcomes import STANDING

col = pl.col


def in_plain(column: str, rows: pl.DataFrame) -> pl.Expr:
    """Return a column of names without case, spacing and punctuation. One that has nothing else is blank."""
    names = rows[column].unique().drop_nulls()
    forms = pl.Series([plain(name) or None for name in names], dtype=pl.String)
    return col(column).replace_strict(names, forms, default=None, return_dtype=pl.String)


def _is_among(column: str, rows: pl.DataFrame, names: Iterable[str]) -> pl.Expr:
    return in_plain(column, rows).is_in([plain(name) for name in names])


def own_aircraft(fleet: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Return the fleet without the aircraft of an operator that `own_operators` leaves out."""
    if not settings.own_operators or fleet.is_empty():
        return fleet
    own = fleet.filter(_is_among("operator", fleet, settings.own_operators).fill_null(True))
    if own.is_empty():
        raise SetUpError(
            f"No aircraft in the fleet file is of {listed(settings.own_operators)}: its operators are "
            f"{listed(fleet['operator'].unique().sort())}. Add your own to own_operators in onwing.toml."
        )
    return own


def on_own_aircraft(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the removals that were on the own aircraft. Where all were, nothing is copied."""
    own = rows.select(ON_OWN_AIRCRAFT).to_series()
    return rows if own.all() else rows.filter(own)


def _in_own_service(rows: pl.DataFrame, own: pl.DataFrame) -> pl.Series:
    """Return whether each row is of an own aircraft in its time with the fleet.

    Without a fleet file, the own aircraft are those on the rows that name no operator.
    """
    if own.is_empty():
        own = pl.concat([own, rows.filter(col("name").is_null()).select("tail").unique()], how="diagonal")
    spans = own.select("in_service_date", "retired_date", aircraft=in_plain("tail", own), known=True)
    days = rows.select("removed_date", "installed_date", aircraft=in_plain("tail", rows))
    outside = (col("removed_date") < col("in_service_date")) | (
        pl.coalesce("removed_date", "installed_date") > col("retired_date")
    )
    found = looked_up(days, spans.unique("aircraft", keep="first"), "aircraft")
    return found.select(col("known").fill_null(False) & ~outside.fill_null(False)).to_series()


def _own_names(rows: pl.DataFrame, own: pl.DataFrame, settings: Settings) -> set[str]:
    """Return the own operators' names in plain form: as stated, or else as the fleet and the tails show them."""
    if settings.own_operators:
        return set(map(plain, settings.own_operators))
    named = rows.filter(STANDING).drop_nulls(["name", "tail"])
    names = {*map(plain, own["operator"].drop_nulls())}
    names.update(named.filter(col("in_own_service").mean().over("name") > 0.5)["name"].unique())
    if own.is_empty() and named["name"].n_unique() == 1:
        # A site's only operator is its own, even if a few of its rows lack the name.
        unnamed = rows.filter(STANDING, col("name").is_null())["tail"].drop_nulls()
        if rows.filter(STANDING)["name"].drop_nulls().n_unique() == 1 and unnamed.is_in(named["tail"].implode()).all():
            names.add(named["name"][0])
    return names - {""}


def with_own(rows: pl.DataFrame, fleet: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Add `own` to rows of removals: whether the own fleet flew the unit, or null if that cannot be told.

    A row on another operator's aircraft in the fleet file also gets that aircraft's operator and type, if it has none.
    """
    own = own_aircraft(fleet, settings)
    if own.height < fleet.height:
        others = fleet.join(own, on="tail", how="anti").select("tail", flown_by="operator", flown_on="aircraft_type")
        rows = looked_up(rows, others, "tail").with_columns(
            col("operator").fill_null(col("flown_by")), col("aircraft_type").fill_null(col("flown_on"))
        )
        rows = rows.drop("flown_by", "flown_on")
    has_tail = col("tail").is_not_null()
    if not rows["operator"].count():
        return rows.with_columns(own=pl.when(has_tail).then(True))
    known = rows.select("tail", "removed_date", "installed_date", "outcome", name=in_plain("operator", rows))
    known = known.with_columns(in_own_service=_in_own_service(known, own))
    names = _own_names(known, own, settings)
    whose = (
        pl.when(col("name").is_null())
        .then(pl.when(has_tail).then(True))
        .when(col("name").is_in(list(names)))
        .then(True)
        # Another's name on an own aircraft is a fleet number that two operators use, or a misspelling.
        .when(~col("in_own_service") & (bool(names) | (has_tail & (own.height > 0))))
        .then(False)
    )
    return rows.with_columns(own=known.select(whose).to_series())
