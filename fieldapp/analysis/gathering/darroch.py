"""The inputs of `darroch`, from the tags put out, the fish examined and the tags found on them."""

import datetime as dt
from collections import Counter
from collections.abc import Callable
from typing import Literal

from pydantic import Field

from fieldapp.analysis.gathering._recoveries import Recovered, examined_samples, recovered_tags, sightings, survey_of
from fieldapp.analysis.gathering._releases import is_newly_tagged, releases, tags_on
from fieldapp.analysis.gathering.gatherer import Gatherer, StoreSettings
from fieldapp.analysis.gathering.season import SeasonRecords, day
from fieldapp.estimators import darroch
from fieldapp.estimators.method import Label
from forms.errors import Refusal
from forms.lookup import Stored
from forms.study.periods import DatedPeriod
from forms.tables import column_key
from forms.wording import listed


class Settings(darroch.Settings, StoreSettings):
    recovery_kinds: list[Label] | None = Field(
        default=None,
        description="The kinds of tag_recovery that come from the examined fish; by default the records decide",
    )


def gather(season: SeasonRecords, settings: Settings) -> darroch.Inputs:
    species = settings.species_code(season.study)
    released, samples, seen = releases(season, species), examined_samples(season, species), sightings(season, species)

    # Tags without their releases, or examined fish without their tags, would bias the estimate: a date goes whole.
    no_release = _unapproved_dates(season, species, _is_release, ("daily_count", "gillnet_catch"))
    no_recovery = _unapproved_dates(season, species, _is_examination, ("daily_count", "creel_catch", "tag_recovery"))
    partly = "from dates that are only partly approved"
    released = season.keep(released, lambda record: day(record) not in no_release, partly)
    samples, seen = (season.keep(some, lambda r: day(r) not in no_recovery, partly) for some in (samples, seen))
    found = recovered_tags(season, seen, samples, species, settings.recovery_kinds)
    season.leave_out((t.record for t in found if t.release_date in no_release), "whose release is not approved")
    found = [tag for tag in found if tag.release_date not in no_release]

    put_out: Counter[tuple[dt.date, str | None]] = Counter()
    for record in released:
        put_out[day(record), record["tag_color"] or None] += tags_on(record)
    examined: Counter[tuple[dt.date, str]] = Counter()
    for sample in samples:
        examined[day(sample), survey_of(sample)] += sample["examined"]
    if not put_out.total():
        raise Refusal("No tags were released. Give tags_released on a daily_count, or tag fish on gillnet_catch.")
    if not examined.total():
        raise Refusal("No fish were examined for tags. Give examined on a daily_count or a creel_catch.")

    surveys = {column_key(survey): survey for _, survey in examined}
    release_dates = {date for (date, _), n in put_out.items() if n} | {t.release_date for t in found if t.release_date}
    recovery_dates = {date for (date, _), n in examined.items() if n} | {day(tag.record) for tag in found}
    return darroch.Inputs(
        releases=[darroch.Release(date=date, released=n, tag_color=color) for (date, color), n in put_out.items()],
        examined=[darroch.Examined(date=date, examined=n, survey=survey) for (date, survey), n in examined.items()],
        recoveries=[_recovery(tag, surveys) for tag in found],
        strata=[
            *_strata(season, "release", release_dates, released),
            *_strata(season, "recovery", recovery_dates, samples + [tag.record for tag in found]),
        ],
        lengths=_lengths(released, found) or None,
    )


def _is_release(record: Stored) -> bool:
    return is_newly_tagged(record) if record.form == "gillnet_catch" else bool(record["tags_released"])


def _is_examination(record: Stored) -> bool:
    return record.form == "tag_recovery" or bool(record["examined"])


def _has_tagging_study(season: SeasonRecords) -> bool:
    if season.look("tag_recovery"):
        return True
    totals = season.look("daily_count")
    return any(map(_is_release, totals + season.look("gillnet_catch"))) and any(
        map(_is_examination, totals + season.look("creel_catch"))
    )


def _unapproved_dates(
    season: SeasonRecords, species: str, concerns: Callable[[Stored], bool], forms: tuple[str, ...]
) -> set[dt.date]:
    records = (record for form in forms if season.approved_only for record in season.look(form))
    return {day(r) for r in records if concerns(r) and r["species"] in (None, species) and not season.is_approved(r)}


def _recovery(tag: Recovered, surveys: dict[str, str]) -> darroch.Recovery:
    record = tag.record
    radio = "-".join(filter(None, (record["radio_frequency"], record["pulse_code"])))
    return darroch.Recovery(
        release_date=tag.release_date,
        recovery_date=day(record),
        tag_number=record["tag_number"] or radio or None,
        tag_color=record["tag_color"] or None,
        survey=surveys.get(column_key(record["survey"] or record["site"] or "")),
    )


def _strata(
    season: SeasonRecords, event: Literal["release", "recovery"], dates: set[dt.date], records: list[Stored]
) -> list[darroch.Stratum]:
    """The study's strata, without those in which nothing has happened."""
    periods = season.periods(event)
    if not periods:
        season.notes.append(f"The study has no [strata.{event}], so the whole season is one {event} stratum.")
        periods = [DatedPeriod("season", season.first, season.last)]
    active = [period for period in periods if any(period.start <= date <= period.end for date in dates)]
    if not active:
        raise Refusal(f"Every {event} is dated outside the study's [strata.{event}].")
    season.note_periods(f"{event.capitalize()} strata", active)
    if idle := [period.name for period in periods if period not in active]:
        season.notes.append(f"The estimate leaves out {event} stratum {listed(idle, 'and')}, which has no fish.")
    # These still go to the estimator, which needs every release in order to place a tag by its colour.
    outside = (record for record in records if not any(p.start <= day(record) <= p.end for p in periods))
    season.leave_out(outside, f"dated outside the {event} strata")
    return [darroch.Stratum(event=event, stratum=p.name, start_date=p.start, end_date=p.end, run=p.run) for p in active]


def _lengths(released: list[Stored], found: list[Recovered]) -> list[darroch.Length]:
    recovered = {tag.tagging.id for tag in found if tag.tagging}
    return [
        darroch.Length(sample="recovered" if fish.id in recovered else "not_recovered", length_mm=fish["length_mm"])
        for fish in released
        if (fish["length_mm"] or 0) > 0
    ]


GATHERER = Gatherer(darroch.METHOD, Settings, "mark-recapture records", _has_tagging_study, gather)
