"""The tables and settings of `creel`."""

import datetime as dt
from typing import Annotated

from pydantic import Field

from fieldapp.estimators.method import Amount, InputRow, InputTables, Label, MethodSettings, Tally


class CalendarDay(InputRow):
    """One day of the season, sampled or not."""

    date: dt.date
    stratum: Label
    day_hours: Annotated[float, Field(ge=0, le=24)]


class Count(InputRow):
    """Anglers of one type at one count. A type that a count leaves out had none."""

    date: dt.date
    time: dt.time
    angler_type: Label
    anglers: Tally


class Interview(InputRow):
    """One angler's trip."""

    interview_id: Label
    date: dt.date
    angler_type: Label
    completed: bool
    hours: Amount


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
    effort: Amount
    effort_variance: Amount


class DailyRate(InputRow):
    """A day's observed fish per hour, for an old survey whose interviews are lost."""

    date: dt.date
    angler_type: Label
    interviews: Tally
    hpue: Amount
    hpue_variance: Amount
    cpue: Amount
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
    min_interviews: Annotated[int, Field(ge=1)] = 1
    use_incomplete: bool = False
    as_published: bool = False
    donor_type: Label | None = None
