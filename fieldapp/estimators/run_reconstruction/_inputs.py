"""The tables and settings of `run-reconstruction`. Ranges are checked with the whole year, so as to name it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from fieldapp.estimators._checks import require_whole_goal
from fieldapp.estimators.method import InputRow, InputTables, Label, MethodSettings


class Year(InputRow):
    """One year's return to the river."""

    year: int
    inriver_return: float = Field(description="Fish that entered the river, from sonar or mark-recapture")
    inriver_return_se: float | None = Field(None, description="A blank counts as 0, with a note")
    other_harvest: float = Field(0.0, description="Fish taken before the inriver count, known exactly")
    mortality_rate: float | None = Field(None, description="This year's rate, if it differs from the setting")
    mortality_rate_variance: float | None = Field(None, description="Its variance, if it differs from the setting")


class Fishery(InputRow):
    """The sport fishery of one year and area. A closed season is a row of zeros."""

    year: int
    area: Label
    harvest: float = Field(description="Fish kept")
    harvest_se: float | None = Field(None, description="A blank counts as 0, with a note")
    catch: float = Field(description="Fish kept and fish released, together")
    catch_se: float | None = Field(None, description="A blank counts as 0, with a note")


class AgeShare(InputRow):
    """One age's share of a year's inriver return or harvest, as `age-composition` gives it."""

    year: int
    source: Literal["inriver", "harvest"]
    age: Label = Field(description="Text, such as 1.3")
    proportion: float = Field(description="Those of one year and source must sum to 1, within 0.01")
    proportion_se: float | None = Field(None, description="A blank counts as 0, with a note")


class Inputs(InputTables):
    years: list[Year]
    fishery: list[Fishery]
    ages: list[AgeShare] | None = None


class Settings(MethodSettings):
    mortality_rate: float = Field(0.064, ge=0, le=1, description="The share of released fish that die")
    mortality_rate_variance: float = Field(0.001665, ge=0, description="The variance of that share")
    goal_lower: float | None = Field(None, ge=0, description="The lower end of the escapement goal")
    goal_upper: float | None = Field(None, ge=0, description="Its upper end. Give both ends or neither.")
    as_published: bool = Field(False, description="Give an SE of 0 to an age whose escapement is floored at 0")

    @model_validator(mode="after")
    def _whole_goal(self) -> Self:
        require_whole_goal(self.goal_lower, self.goal_upper)
        return self
