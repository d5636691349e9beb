"""The inputs of `tagged-fraction`, from adults looked at in the river."""

from pydantic import Field

from fieldapp.analysis.gathering._clipped_adults import daily_samples, has_clipped_adults
from fieldapp.analysis.gathering._wire_tags import StockSettings, adult_evidence, chosen_species, stock_codes
from fieldapp.analysis.gathering.gatherer import Gatherer
from fieldapp.analysis.gathering.season import SeasonRecords
from fieldapp.estimators import tagged_fraction
from fieldapp.estimators.method import Label
from forms.errors import Refusal


class Settings(tagged_fraction.Settings, StockSettings):
    river_fisheries: list[Label] | None = Field(
        default=None,
        description="The fisheries of cwt_sample that are in the river; by default sport, weir, fish_wheel and any "
        "site of a daily count",
    )


def gather(season: SeasonRecords, settings: Settings) -> tagged_fraction.Inputs:
    species = chosen_species(season, settings, adult_evidence(season))
    samples = daily_samples(season, species, settings.river_fisheries, stock_codes(season, species, settings.tag_codes))
    if not samples:
        raise Refusal(
            f"No {season.study.species[species].name} were examined for a clip in the river. Give examined and "
            "adipose_clipped on a daily_count or a creel_catch, or set species."
        )
    return tagged_fraction.Inputs(samples=samples)


def river_fisheries(season: SeasonRecords) -> list[str] | None:
    """The study's setting, which the methods that follow this one must agree with."""
    try:
        return GATHERER.settings_in(season.study, _own(season)).river_fisheries
    except Refusal:
        # The mistake is reported when this method runs.
        return None


def _own(season: SeasonRecords) -> dict[str, object]:
    return {key: value for key, value in season.overrides.items() if key == "river_fisheries"}


def has_records(season: SeasonRecords) -> bool:
    return has_clipped_adults(season, river_fisheries(season) if season.look("cwt_sample") else None)


GATHERER: Gatherer[tagged_fraction.Inputs, Settings] = Gatherer(
    tagged_fraction.METHOD, Settings, "clipped adults from the river", has_records, gather
)
