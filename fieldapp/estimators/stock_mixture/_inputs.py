"""The tables and settings of `stock-mixture`."""

from typing import Annotated

from pydantic import Field

from fieldapp.estimators._bayes.posterior import SamplerSettings
from fieldapp.estimators.method import InputRow, InputTables, Label

_Calls = dict[Label, Annotated[tuple[Label, ...], Field(min_length=1, max_length=2)]]


class BaselineFish(InputRow):
    """A rubias table of fish of known origin. Several files are joined."""

    repunit: Label
    collection: Label
    indiv: Label
    calls: _Calls = Field(description="Two alleles by locus, or one if it is haploid. A missing locus has no entry.")


class MixtureFish(InputRow):
    """A rubias table of the fish whose stocks are wanted."""

    collection: Label
    indiv: Label
    calls: _Calls = Field(description="As in the baseline")


class Inputs(InputTables):
    baseline: list[BaselineFish]
    mixture: list[MixtureFish]


class Settings(SamplerSettings):
    pass
