"""The tables and settings of `age-composition`."""

import datetime as dt
import re
from typing import Annotated, Literal

from pydantic import Field, field_validator

from fieldapp.estimators.method import Amount, InputRow, InputTables, Label, MethodSettings, NoBlanks, Positive, Tally

_UNREADABLE_AGE = re.compile(r"[x?]?\.\d|\d\.[x?]?|[x?]\.[x?]|[x?.-]|n/?a|#n/a|null|nan", re.IGNORECASE)


class Fish(InputRow):
    """One sampled fish, or `count` identical ones. The age is text in European notation."""

    age: Label | None = Field(description="Such as 1.3; blank if unreadable")
    sex: Literal["F", "M", "U"] | None = Field(description="U or blank if unknown")
    stratum: Label | None = Field(default=None, description="Without one, the date places the fish")
    date: dt.date | None = None
    length_mm: Positive | None = None
    count: Tally = Field(default=1, description="How many fish the row stands for; by default 1")

    @field_validator("age")
    @classmethod
    def _whole_age_or_none(cls, age: str | None) -> str | None:
        """A partly read age (`x.3`) is no age. `1,3` is how a spreadsheet with decimal commas saves `1.3`."""
        if age is None or _UNREADABLE_AGE.fullmatch(age):
            return None
        if age.startswith("#"):
            raise ValueError("is a spreadsheet error, not an age")
        return re.sub(r"^(\d)[.,](\d)0*$", r"\1.\2", age)


class Stratum(InputRow):
    """A part of the run or harvest. Its dates, both inclusive, place the fish that name no stratum."""

    stratum: Label
    start_date: dt.date | None = None
    end_date: dt.date | None = None
    total: Annotated[Amount | None, NoBlanks] = Field(
        default=None, description="Fish in the run or harvest. Give it for every stratum, or for none."
    )
    total_se: Amount = Field(default=0.0, description="A blank counts as 0")


class Inputs(InputTables):
    fish: list[Fish]
    strata: list[Stratum] | None = None


class Settings(MethodSettings):
    pooling: Literal["test", "pool", "stratify"] = Field(
        default="test", description="With test, strata are weighted by their totals only if they differ in age"
    )
    alpha: float = Field(default=0.05, gt=0, lt=1, description="The level of that test")
    test_ages: list[Label] | None = Field(
        default=None,
        description="The ages to test; by default those with an expected count of 5 or more in every stratum",
    )
