"""The tables and settings of `creel`."""

import datetime as dt

from pydantic import Field

from fieldapp.estimators.method import Amount, InputRow, InputTables, Label, MethodSettings, Tally


class CalendarDay(InputRow):
    """One day of the season, sampled or not."""

    date: dt.date
    stratum: Label = Field(description="The days among which this one could be drawn, such as early weekend")
    day_hours: float = Field(ge=0, le=24, description="The length of the fishing day that the counts stand for")


class Count(InputRow):
    """Anglers of one type at one count. A type that a count leaves out had none."""

    date: dt.date
    time: dt.time = Field(description="The rows of one count share its time")
    angler_type: Label = Field(description="Any name, such as guided_boat, spelt alike in every table")
    anglers: Tally


class Interview(InputRow):
    """One angler's trip."""

    interview_id: Label
    date: dt.date
    angler_type: Label
    completed: bool = Field(description="Whether the trip was over")
    hours: Amount = Field(description="Hours fished")


class Catch(InputRow):
    """One angler's fish of one species. An angler with no row for a species caught none."""

    interview_id: Label
    species: Label
    kept: Tally
    released: Tally


class DailyEffort(InputRow):
    """A day's angler-hours, for an old survey whose counts are lost."""

    date: dt.date
    angler_type: Label
    effort: Amount = Field(description="Angler-hours")
    effort_variance: Amount


class DailyRate(InputRow):
    """A day's observed fish per hour, for an old survey whose interviews are lost."""

    date: dt.date
    angler_type: Label
    interviews: Tally = Field(description="The number behind the rates")
    hpue: Amount = Field(description="Fish kept an hour")
    hpue_variance: Amount
    cpue: Amount = Field(description="Fish kept or released an hour")
    cpue_variance: Amount


class Inputs(InputTables):
    """`daily_effort` replaces `counts`. `daily_rates` replaces `interviews` and `catches`."""

    calendar: list[CalendarDay]
    counts: list[Count] | None = None
    interviews: list[Interview] | None = None
    catches: list[Catch] | None = None
    daily_effort: list[DailyEffort] | None = None
    daily_rates: list[DailyRate] | None = None


class Settings(MethodSettings):
    min_interviews: int = Field(
        default=1, ge=1, description="A day and type with fewer usable interviews gets an imputed rate"
    )
    use_incomplete: bool = Field(
        default=False,
        description="Use unfinished trips of half an hour or more. Unsound where bag limits often end trips.",
    )
    as_published: bool = Field(default=False, description="Use the report's variance and imputation")
    donor_type: Label | None = Field(
        default=None, description="With as_published, the angler type whose same-day rate fills the others' gaps"
    )
