"""The tables and settings of `brood-table`."""

import re
from typing import Annotated

from pydantic import Field, field_validator

from fieldapp.estimators.method import Amount, InputRow, InputTables, Label, MethodSettings

_OLDEST_POSSIBLE = 100
_TotalAge = Annotated[int, Field(ge=1, le=_OLDEST_POSSIBLE)]


def total_age_of(age: str) -> int:
    """Freshwater years, ocean years, and the winter in the gravel."""
    return sum(map(int, age.split("."))) + 1


class Return(InputRow):
    """The fish of one age that came back in one year. Give `age` or `total_age`."""

    year: int = Field(description="The year of the return, not of the brood")
    age: Label | None = Field(None, description="European notation, such as 1.3")
    total_age: _TotalAge | None = Field(None, description="Years since the brood year: 5 for age 1.3")
    total_return: Amount = Field(description="Fish, with those harvested before the river")
    total_return_se: Amount = Field(default=0.0, description="A blank counts as 0")

    @field_validator("age")
    @classmethod
    def _european(cls, age: str | None) -> str | None:
        if age is not None and not re.fullmatch(r"[0-9]+\.[0-9]+", age):
            raise ValueError("is not an age: European notation is expected, such as 1.3")
        if age is not None and total_age_of(age) > _OLDEST_POSSIBLE:
            raise ValueError("is too old for a fish: European notation is expected, such as 1.3")
        return age


class Escapement(InputRow):
    """The spawners of one year."""

    year: int
    escapement: Amount
    escapement_se: Amount = Field(default=0.0, description="A blank counts as 0")


class Inputs(InputTables):
    returns: list[Return]
    escapement: list[Escapement] | None = None


class Settings(MethodSettings):
    complete_age: _TotalAge | None = Field(
        None, description="A brood is complete once seen at every total age up to this. By default, the oldest."
    )
    lognormal_correction: bool = Field(False, description="Base reference points on the mean return, not the median")
    as_published: bool = Field(False, description="Add the sibling ratios' measurement variance to their spread")
