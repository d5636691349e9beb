"""The keys of a study file. `docs/study.md` describes each for the people who edit one."""

import datetime as dt
import re
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from forms.study.periods import MonthDay, Range, Season, Section, Span, Strata
from forms.study.plan import Target
from forms.study.runs import FishRun
from forms.study.stations import Station
from forms.study.stocks import HarvestArea, Netting, Stock
from forms.values import parse_time


def _column_name(name: str) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", name) or len(name) > 40:
        raise ValueError("must be a short name of lower-case letters, digits and underscores, such as girth_mm")
    return name


ColumnName = Annotated[str, AfterValidator(_column_name)]
ClockTime = Annotated[dt.time, BeforeValidator(lambda value: parse_time(value) if isinstance(value, str) else value)]
Weekday = Literal["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
WEEKDAYS: tuple[Weekday, ...] = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class Species(Section):
    name: str
    possible_length_mm: Range = (10, 3000)
    usual_length_mm: Range | None = None
    length_at_age_mm: dict[str, Range] = {}
    bag_limit: int | None = Field(None, ge=0)


class Limits(Section):
    river_mile: Range | None = None
    card_positions: int = Field(10, ge=1)
    drift_minutes: float = Field(30, gt=0)
    anglers_per_boat: float = Field(6, gt=0)
    minutes_from_schedule: float = Field(60, gt=0)
    radio_tag_length_mm: int = Field(550, ge=0)
    equal_lengths_in_a_row: int = Field(7, ge=2)
    one_sex_in_a_row: int = Field(10, ge=2)
    battery_volts: float = Field(11.5, ge=0)
    tuning_khz: int = Field(5, ge=0)
    smolt_survival: float = Field(0.95, ge=0, le=1)
    tag_retention: float = Field(0.95, ge=0, le=1)


class Tally(Section):
    """One number on the count form. It counts anglers if it has an `angler_type`, and otherwise boats."""

    label: str
    angler_type: str | None = None
    boats: str | None = None


class ScheduledDay(Section):
    count_times: tuple[ClockTime, ...] = ()
    locations: tuple[str, ...] = ()


class DayLength(Span):
    hours: float = Field(gt=0, le=24)


class Creel(Section):
    season: Span | None = None
    day_hours: float = Field(16, gt=0, le=24)
    other_hours: tuple[DayLength, ...] = ()
    day_start: ClockTime = dt.time(6)
    day_types: dict[str, tuple[Weekday, ...]] = {"weekday": WEEKDAYS[:5], "weekend": WEEKDAYS[5:]}
    holidays: tuple[dt.date | MonthDay, ...] = ()
    holiday_type: str = "weekend"
    closed: tuple[dt.date | Weekday | MonthDay, ...] = ()
    count_times: tuple[ClockTime, ...] = ()
    schedule: dict[dt.date, ScheduledDay] = {}
    tallies: dict[ColumnName, Tally] = {"anglers": Tally(label="Anglers", angler_type="shore")}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sorted(day for days in self.day_types.values() for day in days) != sorted(WEEKDAYS):
            raise ValueError("must list each day of the week exactly once in day_types")
        for name, tally in self.tallies.items():
            if tally.boats and tally.boats not in self.tallies:
                raise ValueError(f"has no tally {tally.boats}, which tallies.{name}.boats names")
        return self

    def day_type(self, date: dt.date) -> str | None:
        """The kind of day, or None when the fishery is closed."""
        weekday = WEEKDAYS[date.weekday()]
        names = {date, f"{date:%m-%d}", weekday}
        if names.intersection(self.closed):
            return None
        if names.intersection(self.holidays):
            return self.holiday_type
        return next(kind for kind, days in self.day_types.items() if weekday in days)

    def hours_on(self, date: dt.date | None) -> float:
        return next((span.hours for span in self.other_hours if date and span.holds(date)), self.day_hours)

    def times_on(self, date: dt.date) -> tuple[dt.time, ...]:
        return self.schedule[date].count_times if date in self.schedule else self.count_times


class Shifts(Span):
    """When a crew is due on the river, so that a day with nothing from it shows as missing."""

    days: tuple[Weekday, ...] = WEEKDAYS

    def includes(self, date: dt.date) -> bool:
        return self.holds(date) and WEEKDAYS[date.weekday()] in self.days


class Genetics(Section):
    """`{yy}` and `{yyyy}` in a collection's name stand for the season's year."""

    collections: tuple[str, ...] = ()
    default_collection: dict[str, str] = {}
    rack_rows: int = Field(10, ge=1, le=26)
    rack_columns: int = Field(10, ge=1, le=26)


def _with_year(name: str, year: int | None) -> str | None:
    if year is None:
        return name if name and "{" not in name else None
    return name.replace("{yyyy}", str(year)).replace("{yy}", f"{year % 100:02}") or None


@lru_cache(maxsize=256)
def _collections(names: tuple[str, ...], year: int | None) -> dict[str, str]:
    return {dated: dated for name in names if (dated := _with_year(name, year))}


class ColorPeriod(Span):
    color: str


class RadioRate(Span):
    every: int = Field(ge=1)


class RadioTags(Section):
    frequency: str = Field(pattern=r"^\d{5,6}$")
    pulse_codes: tuple[int, int]


class Tagging(Section):
    colors: tuple[ColorPeriod, ...] = ()
    poor_injuries: tuple[str, ...] = ()
    radio_rates: tuple[RadioRate, ...] = ()
    radio_tags: tuple[RadioTags, ...] = ()


# Printable ASCII, but for the space and the comma.
_MAP_CODE = r"^[!-+\--~]*$"


class DataMaps(Section):
    """What the legacy data maps leave unsaid, or repeat on every line."""

    latitude: Literal["north", "south"] | None = None
    longitude: Literal["east", "west"] | None = None
    survey_area: str = Field("", max_length=2, pattern=_MAP_CODE)
    site: str = Field("", max_length=4, pattern=_MAP_CODE)
    sublocation: str = Field("", max_length=2, pattern=_MAP_CODE)
    fishery: str = Field("", max_length=2, pattern=_MAP_CODE)
    gear: str = Field("", max_length=2, pattern=_MAP_CODE)
    tag_colors: dict[str, Annotated[str, Field(pattern=r"^[A-Za-z0-9]$")]] = {}

    @field_validator("tag_colors")
    @classmethod
    def _letters_differ(cls, colors: dict[str, str]) -> dict[str, str]:
        if len({letter.upper() for letter in colors.values()}) < len(colors):
            raise ValueError("must give each colour a letter of its own")
        return colors


class ExtraField(Section):
    label: str
    kind: Literal["text", "whole", "number", "yes_no", "code", "date", "time"] = "text"
    unit: str = ""
    codes: str | None = None
    limits: Range | None = None
    carry: bool = False


class FormOptions(Section):
    required: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()
    routine: tuple[str, ...] | None = None
    extra: dict[ColumnName, ExtraField] = {}
    labels: dict[str, Annotated[str, Field(min_length=1, max_length=40)]] = {}
    units: dict[str, Annotated[str, Field(max_length=12)]] = {}


class Study(Section):
    format: int = Field(strict=True, ge=1)
    name: str = Field(min_length=1)
    river: str
    time_zone: str
    target_species: str
    season: Season
    species: dict[str, Species]
    crews: tuple[str, ...] = ()
    people: tuple[str, ...] = ()
    forms: tuple[str, ...] | None = None
    fields: dict[str, FormOptions] = {}
    codes: dict[str, dict[str, str]] = {}
    limits: Limits = Field(default_factory=Limits)
    creel: Creel = Field(default_factory=Creel)
    shifts: dict[str, Shifts] = {}
    genetics: Genetics = Field(default_factory=Genetics)
    tagging: Tagging = Field(default_factory=Tagging)
    data_maps: DataMaps = Field(default_factory=DataMaps)
    plan: dict[str, Target] = {}
    runs: dict[str, FishRun] = {}
    stations: dict[str, Station] = {}
    stocks: dict[Annotated[str, Field(min_length=1)], Stock] = {}
    harvest_areas: dict[Annotated[str, Field(min_length=1)], HarvestArea] = {}
    netting: Netting = Field(default_factory=Netting)
    strata: dict[str, Strata] = {}
    estimates: dict[str, dict[str, Any]] = {}
    # In the file, a year holds only the keys that differ; the reader fills in the rest.
    years: dict[int, "Study"] = {}

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError('must be the name of a time zone, such as "America/Anchorage"') from None
        return name

    @model_validator(mode="after")
    def _target_is_listed(self) -> Self:
        if self.target_species not in self.species:
            raise ValueError(f"names target_species {self.target_species}, which is not under [species]")
        return self

    def in_year(self, year: int) -> "Study":
        """The study as it applies to one season."""
        return self.years.get(year, self)

    def on(self, date: dt.date | None) -> "Study":
        """The study as it applies to a date."""
        return self.in_year(self.season.year_of(date)) if date else self

    def now(self) -> dt.datetime:
        """The river's wall clock, wherever this computer thinks it is."""
        return dt.datetime.now(ZoneInfo(self.time_zone)).replace(tzinfo=None)

    def code_list(self, name: str, date: dt.date | None = None) -> dict[str, str]:
        """Codes and their labels. Empty when the study has no such list."""
        if name == "collection":
            names = (*self.genetics.default_collection.values(), *self.genetics.collections)
            return _collections(names, self.season.year_of(date) if date else None)
        return self._code_lists.get(name, {})

    def default_collection(self, form: str, date: dt.date | None) -> str | None:
        return _with_year(self.genetics.default_collection.get(form, ""), self.season.year_of(date) if date else None)

    @cached_property
    def _code_lists(self) -> dict[str, dict[str, str]]:
        return {
            **self.codes,
            "species": {code: species.name for code, species in self.species.items()},
            "crew": {crew: crew for crew in self.crews},
        }
