"""How a method declares what it takes from a store."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar

from pydantic import BeforeValidator, Field

from fieldapp.analysis.gathering.season import SeasonRecords
from fieldapp.analysis.settings import settings_for
from fieldapp.estimators.method import Label, Method, MethodSettings, TablesT
from forms.errors import Refusal
from forms.study import Study
from forms.values import parse_date
from forms.wording import listed, quoted

if TYPE_CHECKING:
    from fieldapp.analysis.runs import Assessment

ALL_SPECIES = "all"
_MONTH_DAY = re.compile(r"\d\d-\d\d")


def _day_text(value: object) -> object:
    if not isinstance(value, str):
        return value.isoformat() if isinstance(value, dt.date) else value
    try:
        if _MONTH_DAY.fullmatch(value):
            return f"{dt.date.fromisoformat(f'2000-{value}'):%m-%d}"
        return parse_date(value).isoformat()
    except ValueError:
        raise ValueError("is not a date such as 2024-06-30, or 06-30 for any year") from None


DaySetting = Annotated[str, BeforeValidator(_day_text)]


class StoreSettings(MethodSettings):
    """Settings that choose the records. A gatherer's settings extend both these and its method's."""

    species: Label | None = Field(default=None, description="A code or name; by default the study's target")

    def species_code(self, study: Study) -> str:
        wanted = (self.species or study.target_species).casefold()
        for code, species in study.species.items():
            if wanted in (code.casefold(), species.name.casefold()):
                return code
        known = listed((f"{code} {species.name}" for code, species in study.species.items()), "and")
        raise Refusal(f"Setting species: {quoted(self.species)} is not in the study, which has {known}.")

    def species_name(self, study: Study) -> str:
        return "All species" if self.species == ALL_SPECIES else study.species[self.species_code(study)].name


class DatedSettings(StoreSettings):
    """For a method that can cover part of a season."""

    start: DaySetting | None = Field(
        default=None, description="The first day to cover, such as 2024-06-30, or 06-30 for any year"
    )
    end: DaySetting | None = Field(default=None, description="The last day to cover")

    def dates(self, season: SeasonRecords) -> tuple[dt.date | None, dt.date | None]:
        start, end = date_of_setting("start", self.start, season), date_of_setting("end", self.end, season)
        if start and end and end < start:
            raise Refusal(f"Setting end: {end} is before the start, {start}.")
        return start, end


def date_of_setting(key: str, text: str | None, season: SeasonRecords) -> dt.date | None:
    if text is None:
        return None
    if _MONTH_DAY.fullmatch(text):
        return season.study.season.date_in(season.year, text)
    if not season.first <= (date := parse_date(text)) <= season.last:
        raise Refusal(f"Setting {key}: {date} is not in the {season.year} season.")
    return date


def study_settings(study: Study, method_name: str) -> dict[str, Any]:
    """The study's table for a method, unchecked. Its name may have underscores for hyphens."""
    return study.estimates.get(method_name.replace("-", "_"), {}) | study.estimates.get(method_name, {})


StoreSettingsT = TypeVar("StoreSettingsT", bound=StoreSettings)


@dataclass(frozen=True)
class Gatherer(Generic[TablesT, StoreSettingsT]):
    method: Method[TablesT, Any]
    settings: type[StoreSettingsT]
    needs: str
    """What `has_records` looks for, in words."""
    has_records: Callable[[SeasonRecords], bool]
    gather: Callable[[SeasonRecords, StoreSettingsT], TablesT]
    loaded_years: Callable[["Assessment"], Iterable[int]] = lambda assessment: ()
    """Seasons that may have only office loads, and no field record."""
    check: Callable[[SeasonRecords, StoreSettingsT], None] = lambda season, settings: None
    """Refuses settings that cannot suit the season, before they can make it seem to have no records."""

    def settings_in(self, study: Study, overrides: Mapping[str, object]) -> StoreSettingsT:
        """The defaults, then the study's table for the method, then the overrides."""
        name = self.method.name
        standing = {key: value for key, value in study_settings(study, name).items() if key not in overrides}
        declared: Method[TablesT, StoreSettingsT] = replace(self.method, settings=self.settings)
        try:
            settings_for(declared, standing)
        except Refusal as refusal:
            raise Refusal(f"The study has a mistake under [estimates.{name}]. {refusal}") from None
        return settings_for(declared, {**standing, **overrides})

    def method_settings(self, settings: StoreSettingsT) -> Any:
        """Only the settings that the estimator itself takes."""
        own = settings.model_dump(include=set(self.method.settings.model_fields), exclude_none=True)
        return settings_for(self.method, own)
