"""The batch checks as a Great Expectations suite. That takes seconds to import, so only these functions do."""

import logging
import os
import warnings
from functools import cache
from typing import Any

import polars as pl

from schemas.batch_checks import CHECKS, Check, Effect
from schemas.settings import Settings


@cache
def _batch_definition() -> Any:
    """Return a source of pandas batches, in a context that stores nothing and calls no host."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)  # a failure comes back in the result
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    source = gx.get_context(project_config=config, mode="ephemeral").data_sources.add_pandas("onwing")
    return source.add_dataframe_asset("summary").add_batch_definition_whole_dataframe("batch")


def _expectation(check: Check, settings: Settings) -> Any:
    from great_expectations.expectations import ExpectColumnValuesToBeBetween

    return ExpectColumnValuesToBeBetween(
        column=check.column,
        max_value=check.most(settings),
        description=check.in_words(settings),
        severity="critical" if check.effect == Effect.HOLD else "warning",
        meta={"name": check.name, "effect": check.effect.value},
    )


def validate(summary: pl.DataFrame, settings: Settings) -> dict[str, Any]:
    """Validate a summary against one suite of the checks whose columns it has, and return each result by name."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="great_expectations|marshmallow|pydantic|pyparsing")
        batch = _batch_definition().get_batch({"dataframe": summary.to_pandas()})
        from great_expectations import ExpectationSuite

        expectations = [_expectation(check, settings) for check in CHECKS if check.column in summary.columns]
        validation = batch.validate(ExpectationSuite("batch_checks", expectations), result_format="COMPLETE")
    return {result.expectation_config.meta["name"]: result for result in validation.results}
