"""The inputs of `age-composition`, from one programme's sampled fish."""

import re
from collections.abc import Hashable
from typing import Literal

from pydantic import Field

from fieldapp.analysis.gathering._age_strata import ThinStrata, sliced, usable
from fieldapp.analysis.gathering._age_totals import chosen_station, from_creel, from_daily_counts, period_of
from fieldapp.analysis.gathering._children import without_doubled_drifts
from fieldapp.analysis.gathering.gatherer import DatedSettings, Gatherer
from fieldapp.analysis.gathering.season import SeasonRecords, day, observation
from fieldapp.estimators import age_composition
from fieldapp.estimators.method import Label
from forms.lookup import Stored
from forms.programmes.tags import is_recapture
from forms.study.periods import DatedPeriod
from forms.wording import counted, listed

SOURCE_FORMS = {"harvest": "harvest_sample", "gillnet": "gillnet_catch", "escapement": "escapement_sample"}
_COUNT_METHODS = {"harvest": ("creel",), "gillnet": ("sonar", "weir"), "escapement": ("weir",)}
_SAMPLED = ("sampled", "age", "age_error", "scale_card", "sex", "length_mm")
_IDENTIFYING = ("fish_number", "vial_number", "tag_number", "pulse_code")


class Settings(age_composition.Settings, DatedSettings):
    source: Literal["harvest", "gillnet", "escapement"] | None = Field(
        default=None, description="The sampled fish to use; by default harvest, unless only another has aged fish"
    )
    use_totals: bool = Field(default=True, description="False gives proportions only")
    count_site: Label | None = Field(
        default=None, description="The site whose daily counts are the totals, if there are several"
    )
    count_method: Label | None = Field(default=None, description="Their method, such as sonar or weir")
    thin_strata: ThinStrata = Field(
        default="refuse", description="What to do with a stratum that has a total but fewer than two aged fish"
    )


def gather(season: SeasonRecords, settings: Settings) -> age_composition.Inputs:
    species = settings.species_code(season.study)
    source, periods = _source(season, settings, species), _periods(season, settings)
    fish = _sampled_fish(season, SOURCE_FORMS[source], species)
    fish = season.keep(fish, lambda one: period_of(day(one), periods), "dated outside the strata")

    parts, asked = [], bool(settings.count_site or settings.count_method)
    if settings.use_totals and source == "harvest" and not asked:
        parts = from_creel(season, species, periods)
    elif settings.use_totals:
        methods = (settings.count_method.lower(),) if settings.count_method else _COUNT_METHODS[source]
        sites = {one["site"] for one in fish if one["site"]}
        if station := chosen_station(season, species, methods, settings.count_site, sites, asked):
            if any(map(station.is_at, sites)):
                # A weir's count says nothing about the fish of another stream.
                fish = season.keep(
                    fish, lambda one: not one["site"] or station.is_at(one["site"]), f"not from {station.site}"
                )
            parts = from_daily_counts(season, species, station, periods, list(map(day, fish)))

    thin_strata = "refuse" if settings.pooling == "pool" else settings.thin_strata
    slices = usable(season, sliced(periods, fish, list(filter(_age, fish)), parts), thin_strata)
    season.note_periods("Strata", (stratum.period for stratum in slices))
    rows = _rows(season, [one for stratum in slices for one in stratum.fish], species)
    return age_composition.Inputs(fish=rows, strata=[stratum.row() for stratum in slices])


def _has_aged_fish(season: SeasonRecords) -> bool:
    asked = SOURCE_FORMS.get(str(season.overrides.get("source")).lower())
    return any(fish["age"] for form in ([asked] if asked else SOURCE_FORMS.values()) for fish in season.look(form))


def _age(fish: Stored) -> str | None:
    return fish["age"] if re.fullmatch(r"[0-9]\.[0-9]", fish["age"] or "") else None


def _source(season: SeasonRecords, settings: Settings, species: str) -> str:
    aged = [
        name
        for name, form in SOURCE_FORMS.items()
        if any(_age(f) and f["species"] == species for f in season.look(form))
    ]
    source: str = settings.source or "harvest"
    if len(aged) == 1 and not season.overrides.get("source"):
        source = aged[0]
    season.decided["source"] = source
    note = f"The fish are the {source} samples."
    if others := [f"source={name}" for name in aged if name != source]:
        season.advice.append(f"The source is {source}. There are aged fish under {listed(others, 'and')}.")
        note += f" Set {listed(others)} for the other aged fish."
    season.notes.append(note)
    return source


def _periods(season: SeasonRecords, settings: Settings) -> list[DatedPeriod]:
    start, end = settings.dates(season)
    periods = season.periods("age") or [DatedPeriod("season", season.first, season.last)]
    clipped = (p._replace(start=max(p.start, start or p.start), end=min(p.end, end or p.end)) for p in periods)
    return [period for period in clipped if period.start <= period.end]


def _sampled_fish(season: SeasonRecords, form: str, species: str) -> list[Stored]:
    fish = season.take(form, species=species)
    fish = season.keep(fish, lambda one: not is_recapture(one.values), "of recaptured fish")
    fish = season.keep(fish, lambda one: not one["already_sampled"], "of fish that were already sampled")
    if form == "gillnet_catch":
        fish = season.keep(fish, lambda one: any(one[field] for field in _SAMPLED), "of fish that were not sampled")
        fish = without_doubled_drifts(season, fish)
    return season.once(fish, _identity, "fish")


def _identity(fish: Stored) -> Hashable:
    """Two fish can be alike in sex, length and age. They are one only if a card, vial, tag or time agrees too."""
    if any(fish[field] for field in _IDENTIFYING) or (fish["time"] and fish["length_mm"]):
        return fish["crew"], *sorted(observation(fish).items())
    return None


def _rows(season: SeasonRecords, fish: list[Stored], species: str) -> list[age_composition.Fish]:
    shortest, longest = season.study.species[species].possible_length_mm
    measured = [one for one in fish if one["length_mm"] is not None]
    possible = [one for one in measured if max(shortest, 1) <= one["length_mm"] <= longest]
    # Fork lengths run longer than mid-eye lengths, so a mean takes one kind only.
    alike = [one for one in possible if one["length_type"] != "FL"] or possible
    if impossible := len(measured) - len(possible):
        season.notes.append(f"Mean lengths leave out {counted(impossible, 'impossible length')}.")
    if fork := len(possible) - len(alike):
        season.notes.append(f"Mean lengths are mid-eye to fork, and leave out {counted(fork, 'fork length')}.")
    lengths = {one.id: one["length_mm"] for one in alike}
    return [
        age_composition.Fish(
            age=_age(one),
            sex=one["sex"] if one["sex"] in ("F", "M") else None,
            date=day(one),
            length_mm=lengths.get(one.id),
        )
        for one in fish
    ]


GATHERER = Gatherer(age_composition.METHOD, Settings, "aged fish", _has_aged_fish, gather)
