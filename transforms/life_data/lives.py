"""The lives of some parts, in the tables in which they are stored, and as arrays for the models."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.sparse import csr_array

from schemas.codes import CLOCKS
from transforms.arrays.batch import Groups, Ints
from transforms.arrays.counted import Counted
from transforms.arrays.rows import Rows
from transforms.life_data.scope import PART_TYPE, SERIES

col = pl.col
#: A clock's number in `ages`.
CLOCK_NUMBER = col("clock").cast(pl.Enum(CLOCKS)).to_physical().cast(pl.UInt8)
_ENDED_BY = pl.when(~col("cut")).then("removal_type")
#: The columns that `Lives.rows` works out, each with what it is for a counted unit.
_DERIVED = {
    "used": (col("left_out").is_null(), col("left_out").is_null()),
    "count": (col("count").cast(pl.Float64), pl.lit(1.0)),
    "failed": (col("failed"), pl.lit(False)),
    "deferred": (col("deferred"), pl.lit(0.0)),
    "continued": (col("continued"), pl.lit(False)),
    "restorations": (col("restorations"), pl.lit(0)),
    "slot": (col("slot"), pl.lit(-1)),
    "attested": (col("attested"), pl.lit(False)),
    "cut": (col("cut"), pl.lit(False)),
    "removed": (col("removal_type").is_not_null(), pl.lit(False)),
    "unscheduled": (col("removal_type").eq_missing("unscheduled"), pl.lit(False)),
    "scheduled": (col("removal_type").eq_missing("scheduled"), pl.lit(False)),
    "recorded": (col("origin") == "record", pl.lit(False)),
    "member": (col("part_number").rank("dense").cast(pl.Int64).fill_null(0), pl.lit(0)),
}


def _series_key(ages: pl.DataFrame) -> Ints:
    return np.asarray(ages["part_type"].to_numpy() * np.int64(len(CLOCKS)) + ages["clock"].to_numpy())


@dataclass(frozen=True)
class Lives:
    """The lives of some parts, in the frames that `schemas.tables.life_data` declares. A reader may omit columns.

    Installations are in order, as are the ages within a series, which stand together, and `touched` by part type.
    """

    series: pl.DataFrame
    installations: pl.DataFrame
    ages: pl.DataFrame
    originals: pl.DataFrame
    touched: pl.DataFrame
    places: pl.DataFrame

    @classmethod
    def of_tables(cls, tables: Sequence[pl.DataFrame]) -> "Lives":
        """Return the lives in frames whose rows are in any order, since a database promises none."""
        series, installations, ages, originals, touched, places = tables
        if not installations["installation"].is_sorted():
            installations = installations.sort("installation")
        key = _series_key(ages)
        begins = (np.diff(key, prepend=-1) != 0) | (np.diff(ages["installation"].to_numpy(), prepend=-1) <= 0)
        if np.unique(key[begins]).size < begins.sum():
            ages = ages.sort("clock", "part_type", "installation")
        if not touched.select(col("part_type").cast(pl.Int64) * 2**32 + col("place")).to_series().is_sorted():
            touched = touched.sort("part_type", "place")
        return cls(series, installations, ages, originals, touched, places)

    @property
    def tables(self) -> tuple[pl.DataFrame, ...]:
        """Return the six frames, in the order of `LIVES`."""
        return tuple(getattr(self, each.name) for each in fields(self))

    @cached_property
    def width(self) -> int:
        """Return the most aircraft of any type."""
        return int(self.places["place"].to_numpy().max(initial=0)) + 1

    @cached_property
    def members(self) -> list[str | None]:
        """Return the part numbers that the column `member` counts through. None is the family's own name."""
        return [None, *self.installations["part_number"].drop_nulls().unique().sort()]

    @cached_property
    def _installation_of_age(self) -> Ints:
        """Return, for each row of `ages`, its row of `installations`."""
        installation, of_age = self.installations["installation"].to_numpy(), self.ages["installation"].to_numpy()
        return installation.searchsorted(of_age)

    @cached_property
    def _runs(self) -> pl.DataFrame:
        """Return where the rows of each series are in `ages`."""
        key = _series_key(self.ages)
        start = np.flatnonzero(np.diff(key, prepend=-1))
        runs = pl.DataFrame({"key": key[start], "start": start, "size": np.diff(start, append=key.size)})
        assert runs["key"].is_unique().all(), "the rows of a series stand together"
        keyed = self.series.with_columns(key=col("part_type").cast(pl.Int64) * len(CLOCKS) + CLOCK_NUMBER)
        return keyed.join(runs, on="key", how="left")

    @cached_property
    def _arrays(self) -> dict[str, NDArray[Any]]:
        return {}

    @cached_property
    def _exposures(self) -> dict[bytes, Any]:
        return {}

    def _listed(self, name: str) -> NDArray[Any]:
        """Return a stored or derived column's value for every row of `ages`."""
        if name == "unit":
            return self._installation_of_age
        if name not in self._arrays:
            column = _DERIVED[name][0] if name in _DERIVED else col(name)
            of_ages = column.meta.root_names()[0] in self.ages.columns
            values = (self.ages if of_ages else self.installations).select(column).to_series().to_numpy()
            self._arrays[name] = values if of_ages else values[self._installation_of_age]
            self._arrays[name].flags.writeable = False
        return self._arrays[name]

    def _counted(self, keys: pl.DataFrame, names: tuple[str, ...]) -> Counted:
        cohorts, cohort = np.unique(keys["cohort"].fill_null(-1).to_numpy(), return_inverse=True)
        originals = self.originals.filter(col("cohort").is_in(cohorts.tolist()))
        at = cohorts.searchsorted(originals["cohort"].to_numpy()), originals["place"].to_numpy()
        held = np.zeros((cohorts.size, self.width), bool)
        held[at] = True
        columns: dict[str, NDArray[Any]] = {}
        for name in names:
            if name in ("place", "unit"):
                places = np.arange(self.width)
                columns[name] = np.broadcast_to(places if name == "place" else ~places, held.shape)
                continue
            values = originals.with_columns(value=_DERIVED[name][1] if name in _DERIVED else col(name))["value"]
            columns[name] = np.zeros(held.shape, values.to_numpy().dtype)
            columns[name][at] = values.to_numpy()
        part_type, touching = keys["part_type"].fill_null(-1).to_numpy(), self.touched["part_type"].to_numpy()
        starts = touching.searchsorted(part_type)
        groups = Groups(touching.searchsorted(part_type, "right") - starts)
        entries = map(groups.picker(starts), (self.touched[name].to_numpy() for name in ("touched", "place")))
        touched = csr_array((*entries, np.append(0, groups.sizes.cumsum())), shape=(keys.height, self.width))
        quantity = keys["quantity"].fill_null(0).to_numpy().astype(float)
        return Counted(cohort, quantity, touched, held, columns, part_type, self._exposures)

    def rows(self, keys: pl.DataFrame, *names: str) -> Rows:
        """Return a sample for each row of `keys`, which name a series. A slot's installations are in order of time.

        The column `unit` is the same for a listed installation on every clock. For a counted one it is -1 - place.
        """
        keys = keys.select(SERIES).join(self._runs, on=SERIES, how="left", maintain_order="left")
        groups = Groups(keys["size"].fill_null(0).to_numpy().astype(np.intp))
        pick, names = groups.picker(keys["start"].fill_null(0).to_numpy().astype(np.intp)), (*names, "count")
        return Rows(groups, {name: pick(self._listed(name)) for name in names}, self._counted(keys, names))

    def named(self, where: pl.Expr | pl.Series) -> pl.DataFrame:
        """Return the listed lives whose installations meet a condition, with their family, type, clock and tail."""
        kept = self.installations.select(where).to_series().fill_null(False).to_numpy()[self._installation_of_age]
        ages = self.ages.filter(pl.Series(kept, dtype=pl.Boolean))
        installations = self.installations.drop("installation", "part_type")[self._installation_of_age[kept]]
        parts = self.series.select("part_type", *PART_TYPE).unique("part_type")
        return (
            pl.concat([ages, installations], how="horizontal")
            .join(parts, on="part_type", how="left", maintain_order="left")
            .join(self.places, on=["aircraft_type", "place"], how="left", maintain_order="left")
            .with_columns(
                pl.when(~col("cut")).then("finding").name.keep(),
                col("part_number").fill_null(col("family")),
                clock=pl.lit(pl.Series(CLOCKS, dtype=pl.String)).gather("clock"),
                ended_by=_ENDED_BY,
            )
        )

    def of_parts(self, parts: pl.DataFrame) -> pl.Expr:
        """Return the condition of being one of these families and types."""
        return col("part_type").is_in(self.series.join(parts, on=PART_TYPE, how="semi")["part_type"].unique().implode())


def lives_among(partitions: Sequence[Lives], series: pl.DataFrame) -> Lives:
    """Return the lives of some series, gathered from several partitions."""

    def part(lives: Lives) -> list[pl.DataFrame]:
        own = lives.series.join(series, on=SERIES, how="semi")
        of_them = col("part_type").is_in(own["part_type"].implode())
        ages = lives.ages.filter(of_them, col("clock").is_in(own.select(CLOCK_NUMBER).to_series().implode()))
        return [own, lives.installations.filter(of_them), ages, lives.originals, lives.touched.filter(of_them)]

    wanted = [lives for lives in partitions if lives.series.join(series, on=SERIES, how="semi").height]
    frames = zip(*map(part, wanted or partitions[:1]), strict=True)
    return Lives.of_tables([*map(pl.concat, frames), partitions[0].places])
