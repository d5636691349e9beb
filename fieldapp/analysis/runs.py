"""Running an estimator on a store's records."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fieldapp.analysis.gathering import Gatherer, SeasonRecords, StoreSettings, find_gatherer
from fieldapp.estimators import Method, Result
from forms.errors import Refusal
from forms.wording import listed
from sync.store import Store
from sync.store.records import Records

_YEARS = range(1900, 2200)


@dataclass(frozen=True)
class Run:
    """An estimate and all that went into it. `method.run(inputs, settings)` gives the same figures again."""

    method: Method[Any, Any]
    year: int
    inputs: Any
    settings: Any
    result: Result
    store_settings: StoreSettings
    """The method's settings, with those that chose the records."""
    subject: str
    """What was estimated, such as "Chinook, Kenai River, 1987"."""


def estimate_from_store(
    store: Store,
    method_name: str,
    *,
    year: int | None = None,
    overrides: Mapping[str, object] | None = None,
    approved_only: bool = False,
) -> Run:
    """Estimate one season, by default the latest with this method's records. `overrides` are typed or text."""
    gatherer, overrides = find_gatherer(method_name), overrides or {}
    method = gatherer.method
    if year is not None and year not in _YEARS:
        raise Refusal(f"{year} is not a season. Give the year in which it starts, such as 2024.")
    with store.snapshot():
        season = SeasonRecords(store, year or _latest_season(store, gatherer, overrides), approved_only, overrides)
        chosen = gatherer.settings_in(season.study, overrides)
        if year is not None and not gatherer.has_records(season):
            seasons = [str(other) for other in _seasons(store, gatherer, overrides)]
            others = f" It has them for {listed(seasons, 'and')}." if seasons else ""
            raise Refusal(f"The store has no {gatherer.needs} in the {year} season.{others}")
        settings = gatherer.method_settings(chosen)
        try:
            inputs = gatherer.gather(season, chosen)
            result = method.run(inputs, settings)
        except Refusal as refusal:
            # What was left out is often the cause.
            lines = [f"No {method.name} estimate for {season.year}. {refusal}", *season.advice, *season.omissions()]
            raise Refusal("\n".join(lines)) from None
        notes = [] if year else [f"This is {season.year}, the latest season that has {gatherer.needs}."]
        notes += season.account() + result.notes
    chosen = chosen.model_copy(update=season.decided)
    subject = f"{chosen.species_name(season.study)}, {season.study.river}, {season.year}"
    return Run(method, season.year, inputs, settings, Result(result.figures, notes), chosen, subject)


def _seasons(store: Store, gatherer: Gatherer[Any, Any], overrides: Mapping[str, object]) -> list[int]:
    years = Records(store).seasons()
    return [year for year in years if gatherer.has_records(SeasonRecords(store, year, overrides=overrides))]


def _latest_season(store: Store, gatherer: Gatherer[Any, Any], overrides: Mapping[str, object]) -> int:
    for year in reversed(Records(store).seasons()):
        if gatherer.has_records(SeasonRecords(store, year, overrides=overrides)):
            return year
    raise Refusal(f"The store has no {gatherer.needs}, which {gatherer.method.name} needs. Enter, import or sync them.")
