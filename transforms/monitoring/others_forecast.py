"""Other operators' model as the basis of a forecast, for a part that has no model of its own on any clock."""

import polars as pl

from schemas.codes import Method, Model
from transforms.life_data.scope import PART_TYPE, SERIES
from transforms.monitoring.forecast import Outlook

col = pl.col


def with_others_models(models: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """Return `usable_models` with the figures of `models_to_borrow` where they serve, marked as `borrowed`."""
    models = models.join(others, on=SERIES, how="left", maintain_order="left")
    lacking = col("scale").is_null().all().over(PART_TYPE) & (col("model") == Model.WEIBULL.value)
    borrowed = lacking & col("others_scale").is_not_null()
    figures = (
        pl.when(borrowed).then(f"others_{name}").otherwise(name).alias(name) for name in ("shape", "scale", "failures")
    )
    return models.with_columns(*figures, borrowed=borrowed).drop(pl.selectors.starts_with("others_"))


def with_basis(outlook: Outlook) -> Outlook:
    """Return the outlook on models that are `with_others_models`, with the basis that says whose each is."""
    basis = pl.when("borrowed").then(pl.lit(Method.OTHER_OPERATORS.value)).otherwise("basis")
    return outlook._replace(parts=outlook.parts.with_columns(basis=basis))
