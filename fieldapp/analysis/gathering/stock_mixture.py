"""The loaded baseline, and a season's genotyped fish as mixtures: one for each sample and stratum."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from fieldapp.analysis.gathering._genotyped_fish import (
    SAMPLES,
    Sample,
    SampledFish,
    genotyped_fish,
    has_genetics,
    has_genotyped_fish,
    whole_baseline,
)
from fieldapp.analysis.gathering._passage import site_of
from fieldapp.analysis.gathering.gatherer import Gatherer, StoreSettings
from fieldapp.analysis.gathering.season import SeasonRecords, day
from fieldapp.estimators import stock_mixture
from fieldapp.estimators.method import Label
from fieldapp.estimators.stock_mixture import BaselineFish, Inputs, MixtureFish
from forms.errors import Refusal
from forms.study.periods import DatedPeriod
from forms.tables import column_key
from forms.wording import did_you_mean, listed, quoted


class Settings(stock_mixture.Settings, StoreSettings):
    samples: Annotated[list[Sample], Field(min_length=1)] = Field(
        ["netting", "harvest"], description="Each is split by stratum into mixtures"
    )
    strata: Label | None = Field(None, description="A table under [strata]. By default stock-mixture, or else ssart.")


def _has_records(season: SeasonRecords) -> bool:
    if not has_genetics(season.assessment):
        return False
    settings = GATHERER.settings_in(season.study, season.overrides)
    return any(has_genotyped_fish(season, settings.species_code(season.study), one) for one in settings.samples)


def gather(season: SeasonRecords, settings: Settings) -> Inputs:
    baseline, periods = list(_baseline(season)), _periods(season, settings.strata)
    loci = {locus for fish in baseline for locus in fish.calls}
    samples = [sample for sample in SAMPLES if sample in settings.samples]
    mixture, unmatched = [], []
    for fish in genotyped_fish(season, settings.species_code(season.study), samples):
        if fish.genotype is None:
            season.leave_out([fish.record], "with no usable genotype")
        elif loci.isdisjoint(fish.genotype.calls):
            season.leave_out([fish.record], "with no call at any locus of the baseline")
            unmatched.append(fish.vial)
        else:
            name = _mixture_of(season, fish, periods)
            mixture.append(MixtureFish.model_construct(collection=name, indiv=fish.vial, calls=fish.genotype.calls))
    if unmatched:
        season.advice.append("Loci are matched by name, so the genotypes and the baseline must spell them alike.")
    return Inputs(baseline=baseline, mixture=mixture)


def _periods(season: SeasonRecords, name: str | None) -> list[DatedPeriod]:
    if name and name not in (known := season.study.strata):
        raise Refusal(
            f"Setting strata: the study has no table {quoted(name)} under [strata].{did_you_mean(name, known)}"
        )
    periods = season.periods(name or "stock-mixture") or season.periods(name or "ssart")
    season.note_periods("Strata", periods)
    return periods


def _mixture_of(season: SeasonRecords, fish: SampledFish, periods: list[DatedPeriod]) -> str:
    # An upriver fish entered the river earlier than one netted at the index site on the same day.
    is_upriver = fish.sample == "netting" and site_of(season, season.parent_of(fish.record)) == "upriver"
    sample = "upriver netting" if is_upriver else fish.sample
    stratum = next((one.name for one in periods if one.start <= day(fish.record) <= one.end), "on other dates")
    return f"{sample} {stratum}" if periods else sample


def _baseline(season: SeasonRecords) -> Iterator[BaselineFish]:
    """A Genepop file has no reporting groups, and need not give each fish a name of its own."""
    stocks = {
        column_key(group): name
        for name, stock in season.study.stocks.items()
        for group in (name, *stock.reporting_groups)
    }
    uses, others = Counter[tuple[str, str]](), dict[str, None]()
    for fish in whole_baseline(season.assessment).fish:
        if not (stock := stocks.get(column_key(fish.collection)) or stocks.get(column_key(fish.repunit))):
            others[stock := fish.repunit or fish.collection] = None
        uses[fish.collection, fish.name] += 1
        use = uses[fish.collection, fish.name]
        name = fish.name if fish.name and use == 1 else f"{fish.name} ({use})".strip()
        yield BaselineFish.model_construct(repunit=stock, collection=fish.collection, indiv=name, calls=fish.calls)
    if stocks and others:
        season.notes.append(f"These parts of the baseline are in no stock of the study: {listed(others, 'and')}.")


GATHERER = Gatherer(stock_mixture.METHOD, Settings, "sampled fish with genotypes and a baseline", _has_records, gather)
