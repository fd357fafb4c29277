"""What every section of the settings is made of."""

from datetime import date
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _not_a_number(value: Any) -> Any:
    if isinstance(value, int | float):
        raise ValueError("write a date such as 2020-01-31")
    return value


Share = Annotated[float, Field(ge=0, lt=1)]
Reliability = Annotated[float, Field(gt=0, lt=1)]
Positive = Annotated[float, Field(gt=0)]
Day = Annotated[date, BeforeValidator(_not_a_number)]


class Section(BaseModel):
    """A table of settings that is immutable and refuses unknown keys, infinity and NaN."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
