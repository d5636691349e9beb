"""The tables and settings of `gillnet-calibration`."""

import datetime as dt
from typing import Literal, Self

from pydantic import Field, model_validator

from fieldapp.estimators.method import Amount, InputRow, InputTables, Label, MethodSettings

Model = Literal["linear", "power", "exponential"]


class Period(InputRow):
    """A period of netting, with both dates inclusive."""

    period: Label = Field(description="A name that no period of any year shares.")
    start_date: dt.date
    end_date: dt.date
    abundance: Amount | None = Field(description="The fish that entered. Blank asks for a prediction.")
    abundance_se: Amount | None = Field(None, description="A blank counts as 0, with a note.")

    @property
    def days(self) -> int:
        return (self.end_date - self.start_date).days + 1


class Statistic(InputRow):
    """The value of one netting statistic in one period, such as gillnet-index gives."""

    period: Label
    statistic: Label = Field(description="Any name, such as catch_per_crew_day")
    value: float | None


class Inputs(InputTables):
    periods: list[Period]
    statistics: list[Statistic]


class Settings(MethodSettings):
    statistic: Label | None = Field(None, description="The index to use. By default, the best is searched for.")
    model: Model | None = Field(None, description="The shape of the curve. By default, the best is searched for.")
    candidates: int = Field(9, ge=1, description="How many of the best-correlated statistics are fitted.")
    a: float | None = Field(None, description="With b, statistic and model: use this curve, and fit nothing.")
    b: float | None = Field(None, description="The given curve's second coefficient.")
    known_total_se: Amount | None = Field(
        None, description="The SE of the sum of the season's known periods, if they are correlated."
    )
    as_published: bool = Field(False, description="Give the report's SE, which omits the scatter about the curve.")

    @model_validator(mode="after")
    def _curve_is_whole(self) -> Self:
        if (self.a, self.b) != (None, None) and None in (self.a, self.b, self.statistic, self.model):
            raise ValueError("give only part of a curve, which needs all of a, b, statistic and model")
        return self
