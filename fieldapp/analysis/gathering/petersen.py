"""The inputs of `petersen`: one year's clipped smolt, and the adults among which the clips came back."""

from contextlib import suppress

from pydantic import Field

from fieldapp.analysis.gathering._wire_tags import WireTagSettings, adult_evidence, chosen_species
from fieldapp.analysis.gathering.gatherer import Gatherer
from fieldapp.analysis.gathering.season import SeasonRecords
from fieldapp.analysis.gathering.tagged_fraction import has_records as has_adults
from fieldapp.estimators import petersen
from forms.errors import Refusal
from forms.wording import listed


class Settings(petersen.Settings, WireTagSettings):
    smolt_year: int | None = Field(
        default=None, ge=1900, le=2199, description="When the smolt were marked; by default the year before the adults"
    )


def gather(season: SeasonRecords, settings: Settings) -> petersen.Inputs:
    if not (years := _years(season, settings.smolt_year)):
        raise Refusal(f"Setting smolt_year: {settings.smolt_year} has no smolt shifts, or is after the adults' year.")
    smolt_year, adult_year = years
    evidence = [season.in_year(smolt_year).look("smolt_shift"), *adult_evidence(season.in_year(adult_year))]
    species = chosen_species(season, settings, evidence)
    release = season.estimate("smolt-release", smolt_year, species=species)
    adults = season.estimate("tagged-fraction", adult_year, species=species)
    pooled = adults.settings.pool_sources or sorted({sample.source for sample in adults.inputs.samples})
    samples = [sample for sample in adults.inputs.samples if sample.source in pooled]
    marked = release.result.figure("released_clipped").estimate
    examined, clipped = sum(sample.examined for sample in samples), sum(sample.clipped for sample in samples)
    if clipped > marked:
        raise Refusal(
            f"More clipped adults were seen in {adult_year} ({clipped:,}) than clipped smolt were released in "
            f"{smolt_year} ({marked:,.0f}). Look for missing smolt shifts, or set smolt_year."
        )
    season.decided["smolt_year"] = smolt_year
    season.notes.append(
        f"This is the number of smolt in {smolt_year}. Marked is that year's clipped release, and the recaptures are "
        f"the clipped adults of {adult_year} in {listed(pooled, 'and')}."
    )
    row = petersen.Stratum(stratum=f"smolt of {smolt_year}", marked=marked, examined=examined, recaptured=clipped)
    return petersen.Inputs(strata=[row])


def _years(season: SeasonRecords, smolt_year: int | None) -> tuple[int, int] | None:
    """The smolt's year and the adults'. The season is the adults', unless only the other reading has records."""
    year = season.year
    readings = [(year - 1, year), (year, year + 1)]
    if smolt_year:
        readings = [(smolt_year, year + (smolt_year == year))] if smolt_year <= year else []
    for smolt, adults in readings:
        if season.in_year(smolt).look("smolt_shift") and has_adults(season.in_year(adults)):
            return smolt, adults
    return None


def _has_records(season: SeasonRecords) -> bool:
    if _years(season, None):
        return True
    # A mistaken setting is reported when the method runs.
    with suppress(Refusal):
        return bool(_years(season, GATHERER.settings_in(season.study, season.overrides).smolt_year))
    return False


GATHERER: Gatherer[petersen.Inputs, Settings] = Gatherer(
    petersen.METHOD, Settings, "smolt shifts with clipped adults a year later", _has_records, gather
)
