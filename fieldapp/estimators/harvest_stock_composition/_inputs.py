"""The tables and settings of `harvest-stock-composition`."""

import datetime as dt
from typing import Annotated

from pydantic import Field

from fieldapp.estimators._bayes.genetics import Baseline, Genotype
from fieldapp.estimators._bayes.posterior import SamplerSettings
from fieldapp.estimators.method import InputRow, InputTables, Label, Positive


class Stock(InputRow):
    """One stock of the baseline."""

    stock: Label
    timing_group: Label = Field(description="Stocks in a group share a mean peak")


class Area(InputRow):
    """Gamma priors, in units of the area's own strata."""

    area: Label
    spread_shape: Positive = Field(description="On one over the variance of a stock's timing within a year")
    spread_rate: Positive = Field(description="The rate of that prior")
    shift_shape: Positive = Field(description="On one over the variance of its peak from year to year")
    shift_rate: Positive = Field(description="The rate of that prior")


class TimingPrior(InputRow):
    """The stratum in which a group's harvest is expected to peak. One row for each area and group."""

    area: Label
    timing_group: Label
    timing_mean: float = Field(description="The mean of a normal prior, in the area's strata")
    timing_sd: Positive = Field(description="Its standard deviation")


class Harvest(InputRow):
    """Every stratum of every area, in every year. Both dates are included."""

    year: int
    area: Label
    stratum: Annotated[int, Field(ge=1)]
    start_date: dt.date
    end_date: dt.date
    harvest: float = Field(description="Above 0, so join a closed stratum to its neighbour")
    se: float = Field(description="Its standard error, above 0 too")


class Fish(InputRow):
    """One sampled fish. A year or an area may have none."""

    fish_id: Label
    date: dt.date
    area: Label


class Inputs(InputTables):
    stocks: list[Stock]
    areas: list[Area]
    timing_priors: list[TimingPrior]
    harvest: list[Harvest]
    fish: list[Fish]
    baseline: list[Baseline]
    genotypes: list[Genotype]


class Settings(SamplerSettings):
    as_published: bool = Field(False, description="Draw every area's timing about the first area's too narrow curve")
