"""The tables and settings of `ssart`."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import Field

from fieldapp.estimators._bayes.genetics import Baseline, Genotype
from fieldapp.estimators._bayes.posterior import SamplerSettings
from fieldapp.estimators.method import Amount, InputRow, InputTables, Label, Positive, Tally

_Stratum = Annotated[int, Field(ge=1)]


class Stock(InputRow):
    """Stocks in a group share that parameter and repeat its priors. The prior expects earlier rows to be larger."""

    stock: Label
    timing_group: Label = Field(description="Stocks that share a mean peak")
    timing_mean: float = Field(description="The stratum in which the group's run is expected to peak")
    spread_group: Label = Field(description="Stocks whose runs are equally long")
    spread_shape: Positive = Field(description="Of the gamma prior on one over the variance of timing, in strata")
    spread_rate: Positive = Field(description="The rate of that prior")
    harvest_group: Label = Field(description="Stocks that are harvested at one rate")


class Stratum(InputRow):
    """Strata 1 to T of every year. Both dates are included."""

    year: int
    stratum: _Stratum
    start_date: dt.date
    end_date: dt.date
    run: Label = Field(description="A name such as early")


class Fish(InputRow):
    """One netted fish."""

    fish_id: Label
    date: dt.date
    site: Literal["index", "upriver"] = Field("index", description="The index site is where the catch rate is taken")
    known_stock: Label | None = Field(None, description="Where its radio tag went")


class Cpue(InputRow):
    """A catch rate in proportion to the stratum's whole passage. A stratum may have none."""

    year: int
    stratum: _Stratum
    cpue: Positive = Field(description="The sum of the daily catch rates")


class Weir(InputRow):
    """One year's count of one stock. The weirs set the scale of the run, so at least one is needed."""

    year: int
    stock: Label
    count: Positive
    cv: Positive = Field(description="The count's standard error over the count")
    coverage: Literal["full", "partial"] = Field(description="Partial if some of the stock spawns below the weir")


class WeirTags(InputRow):
    """Radio tags of a stock that has a partial weir, in years with a count or without."""

    year: int
    stock: Label
    tags: Tally = Field(description="Tags known to be of the stock")
    tags_above_weir: Tally = Field(description="Those of them that passed the weir")


class Harvest(InputRow):
    """All harvest above the index site, for every year."""

    year: int
    harvest: Positive
    se: Positive


class HarvestComposition(InputRow):
    """From harvest-stock-composition."""

    year: int
    stock: Label
    effective_count: Amount = Field(description="The stock's share times the effective sample size")


class Travel(InputRow):
    """Radio-tagged fish that were timed at both sites. Needed only with upriver fish."""

    upriver_stratum: _Stratum = Field(description="When they were at the upriver site")
    index_stratum: _Stratum = Field(description="When they passed the index site")
    fish: Tally


class Sonar(InputRow):
    """Fish counted past the index site. They are not fitted, and only check that the net's catchability is steady."""

    year: int
    stratum: _Stratum
    count: Amount


class Inputs(InputTables):
    stocks: list[Stock]
    strata: list[Stratum]
    baseline: list[Baseline]
    fish: list[Fish]
    genotypes: list[Genotype]
    cpue: list[Cpue]
    weirs: list[Weir]
    weir_tags: list[WeirTags] | None = None
    harvest: list[Harvest]
    harvest_composition: list[HarvestComposition] | None = None
    travel: list[Travel] | None = None
    sonar: list[Sonar] | None = None


class Settings(SamplerSettings):
    as_published: bool = Field(False, description="Use the report's timing curve, which lacks the half in its exponent")
