"""How a method declares its tables and settings. Files, options and messages all follow from the declaration."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Generic, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from fieldapp.estimators.result import Result
from forms.errors import Refusal
from forms.progress import Progress, no_progress

Label = Annotated[str, Field(min_length=1)]
Tally = Annotated[int, Field(ge=0)]
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]


def _rising(breaks: list[float]) -> list[float]:
    if any(lower >= upper for lower, upper in pairwise(breaks)):
        raise ValueError("must rise from each length to the next")
    return breaks


LengthBreaks = Annotated[list[Positive], AfterValidator(_rising)]


class NoBlanks:
    """`Annotated` mark for a column that may be absent, but must be filled in every row if it is there."""


class InputRow(BaseModel):
    """One row of a table. A field with a default is an optional column; one that allows None may be blank."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class InputTables(BaseModel):
    """A method's tables, each a list of rows. An optional table defaults to None, which is not the same as empty."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class MethodSettings(BaseModel):
    """A method's settings. Strict, so that `true` is never taken for 1, nor the number 1.3 for the age "1.3"."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, strict=True)


TablesT = TypeVar("TablesT", bound=InputTables)
SettingsT = TypeVar("SettingsT", bound=MethodSettings)


@dataclass(frozen=True)
class Method(Generic[TablesT, SettingsT]):
    name: str
    summary: str
    inputs: type[TablesT]
    settings: type[SettingsT]
    estimate: Callable[..., Result]
    """From the inputs and the settings, and then a `Progress` if the method is sampled."""
    citation: str = ""
    is_sampled: bool = False
    """Whether it draws from a posterior, which takes long enough to need a report of progress."""

    def run(self, inputs: TablesT, settings: SettingsT, progress: Progress = no_progress) -> Result:
        """Call `estimate`, refusing numbers so extreme that the arithmetic breaks down."""
        import numpy as np

        try:
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                return self.estimate(inputs, settings, *[progress] * self.is_sampled)
        except ArithmeticError as error:
            raise Refusal(
                f"These data give no finite {self.name} estimate. "
                "Look for an extremely large or small number in the input."
            ) from error
