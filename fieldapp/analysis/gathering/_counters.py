"""The daily counts of one sonar or weir over the years."""

from collections.abc import Iterable
from typing import NamedTuple

from pydantic import Field

from fieldapp.analysis.gathering._runs import RunSettings
from fieldapp.analysis.gathering.gatherer import StoreSettings
from fieldapp.analysis.gathering.season import SeasonRecords, day, is_tally
from fieldapp.estimators._daily_series import DailyCount, SeriesSettings
from fieldapp.estimators.method import Label
from forms.errors import Refusal
from forms.lookup import Stored
from forms.tables import column_key
from forms.wording import listed

CENSUS_METHODS = ("sonar", "weir")
PASSAGE_METHODS = (*CENSUS_METHODS, "fish_wheel")


class CountSettings(StoreSettings):
    count_site: Label | None = Field(None, description="The site whose daily counts are used, if there are several.")
    count_method: Label | None = Field(None, description="Their method. By default sonar, or else weir.")


class TimingSettings(SeriesSettings, RunSettings, CountSettings):
    def for_run(self, season: SeasonRecords) -> SeriesSettings:
        """The settings of the series, within the run's dates."""
        start, end = self.season_start, self.season_end
        if self.run:
            run = self.dated_run(season)
            if run.start.year != run.end.year:
                raise Refusal(f"The dates of {run.title} span New Year, which the timing of a run cannot do.")
            start, end = max(start, f"{run.start:%m-%d}"), min(end, f"{run.end:%m-%d}")
            if end < start:
                raise Refusal(f"Settings season_start and season_end leave no day of {run.title}.")
        return SeriesSettings(season_start=start, season_end=end, missing_days=self.missing_days)


class Station(NamedTuple):
    site: str
    method: str

    def __str__(self) -> str:
        return f"{self.method} counts at {self.site}"

    def has(self, record: Stored) -> bool:
        return record["method"] == self.method and self.is_at(record["site"])

    def is_at(self, site: str | None) -> bool:
        """Whatever its capitals and punctuation."""
        return column_key(site or "") == column_key(self.site)


def stations_in(counts: Iterable[Stored]) -> list[Station]:
    """In order of name, each as its first count spells it."""
    spelt: dict[tuple[str, str], Station] = {}
    for count in counts:
        if count["site"] and count["method"]:
            spelt.setdefault((column_key(count["site"]), count["method"]), Station(count["site"], count["method"]))
    return sorted(spelt.values())


def counts_in(
    season: SeasonRecords, settings: CountSettings, methods: tuple[str, ...], window: SeriesSettings | None = None
) -> list[Stored]:
    """The season's counts of the species that the settings allow, without entering them in the account."""
    species, site = settings.species_code(season.study), column_key(settings.count_site or "")
    methods = (column_key(settings.count_method),) if settings.count_method else methods
    return [
        record
        for record in season.look("daily_count")
        if record["species"] == species and record["method"] in methods and is_tally(record["count"])
        if record["site"] and (not site or column_key(record["site"]) == site)
        if not window or window.holds(day(record))
    ]


def stations_of(
    season: SeasonRecords, settings: CountSettings, methods: tuple[str, ...], window: SeriesSettings | None = None
) -> list[Station]:
    """Those that counted this season, the likeliest first: by method, and then by their fish."""
    counts = counts_in(season, settings, methods, window)
    fish = {station: sum(count["count"] for count in counts if station.has(count)) for station in stations_in(counts)}
    if not fish:
        known = sorted({f"{r['method']} counts at {r['site']}" for r in season.look("daily_count") if r["count"]})
        raise Refusal(
            f"No daily counts of {settings.species_name(season.study)} fit the settings. The season has "
            f"{listed(known, 'and') or 'none'}: choose with species, count_site and count_method."
        )
    return sorted(fish, key=lambda s: (methods.index(s.method) if s.method in methods else 0, -fish[s], s))


def note_station(season: SeasonRecords, station: Station, among: list[Station]) -> None:
    others = listed((str(other) for other in among if other != station), "and")
    advice = f" To use the {others} instead, set count_site or count_method." if others else ""
    season.notes.append(f"These are the {station}.{advice}")


def taken_counts(
    season: SeasonRecords, species: str, station: Station, window: SeriesSettings | None = None
) -> list[Stored]:
    """One record for each day that the station counted."""

    def concerns(record: Stored) -> bool:
        return record["count"] is not None and (station.has(record) or not (record["site"] and record["method"]))

    records = season.take("daily_count", concerns, species)
    records = season.keep(records, station.has, "with no site or method")
    if window:
        reason = f"outside {window.season_start} to {window.season_end}"
        records = season.keep(records, lambda record: window.holds(day(record)), reason)
    records = season.keep(records, lambda record: is_tally(record["count"]), "with a negative count")
    return season.once(records, day, "daily count", compare=("count",))


def all_years(season: SeasonRecords, species: str, station: Station, window: SeriesSettings) -> list[DailyCount]:
    season.decided |= {"season_start": window.season_start, "season_end": window.season_end}
    records = [
        record
        for year in season.assessment.seasons()
        for record in taken_counts(season.in_year(year), species, station, window)
    ]
    if not any(season.first <= day(record) <= season.last for record in records):
        raise Refusal(f"None of this season's {station} can be used.")
    return [DailyCount(date=day(record), count=record["count"]) for record in sorted(records, key=day)]
