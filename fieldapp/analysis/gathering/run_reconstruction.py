"""The inputs of `run-reconstruction` for one season: from its records and loads, or else from published figures."""

import math
from typing import Literal

from pydantic import Field

from fieldapp.analysis.gathering._inriver import Inriver, counts_of, from_counts, from_tags
from fieldapp.analysis.gathering._run_ages import Source, published_ages, sampled_ages
from fieldapp.analysis.gathering._run_figures import all_past_runs, asked_for, past_runs
from fieldapp.analysis.gathering._run_harvests import (
    before_the_count,
    creel_dates,
    creel_days,
    from_creel,
    from_mail_survey,
)
from fieldapp.analysis.gathering._runs import DatedRun, RunSettings
from fieldapp.analysis.gathering.gatherer import Gatherer
from fieldapp.analysis.gathering.season import SeasonRecords, day
from fieldapp.estimators import run_reconstruction as method
from fieldapp.estimators.method import Label
from forms.errors import Refusal
from forms.labs.past_runs import PastRun
from forms.wording import listed

PUBLISHED = "past-runs"
_SOURCES: tuple[Source, ...] = ("inriver", "harvest")


class Settings(method.Settings, RunSettings):
    inriver: Literal["counts", "darroch", "past-runs"] | None = Field(
        None, description="Where the inriver return comes from. With past-runs, every figure is the published one."
    )
    count_site: Label | None = Field(None, description="The site that counts the whole run, if several have counts")
    count_method: Literal["sonar", "weir"] | None = Field(None, description="By default, sonar if there is any")
    areas_without_creel: list[Label] | None = Field(
        None, description="The mail survey's areas whose harvest is added to the creel's"
    )
    commercial_fisheries: list[Label] | None = Field(
        None, description="Commercial fisheries whose whole harvest belongs to the total return"
    )
    fishery_closed: bool | None = Field(None, description="True if there was no sport fishery, and so no survey of it")
    harvest_ages: bool = Field(True, description="Whether to split the harvest, and so the escapement, by age")
    finished: bool | None = Field(None, description="Whether the records cover the whole run. By default, they decide.")


def gather(season: SeasonRecords, settings: Settings) -> method.Inputs:
    run, species = settings.dated_run(season), settings.species_code(season.study)
    if run.goal and settings.goal_lower is None:
        season.decided |= {"goal_lower": run.goal[0], "goal_upper": run.goal[1]}
    published = past_runs(season, run, species)
    counted = bool(counts_of(season, run, species))
    has_fieldwork = (counted or _is_tagged(season, run, species)) and creel_dates(season, run)
    source = settings.inriver or (PUBLISHED if published and not has_fieldwork else "counts" if counted else "darroch")
    season.decided["inriver"] = source
    if source == PUBLISHED:
        if counted:
            season.notes.append("The season's daily counts are not used, since its figures are the published ones.")
        return _from_published(season, run, settings, published)
    if published:
        season.advice.append(f"Setting inriver={PUBLISHED} uses the published figures that are loaded for this year.")
    if source == "darroch":
        return _from_records(season, run, settings, from_tags(season, run, species), published)
    inriver = from_counts(season, run, species, settings.count_site, settings.count_method)
    return _from_records(season, run, settings, inriver, published)


def _from_records(
    season: SeasonRecords, run: DatedRun, settings: Settings, inriver: Inriver, published: list[PastRun]
) -> method.Inputs:
    species, shortfalls = settings.species_code(season.study), list(inriver.shortfalls)
    # In season, the fishery is taken only as far as the fish have been counted.
    until = inriver.last if shortfalls and not settings.finished else run.end
    fishery = [from_creel(season, run, species, until, shortfalls)] if creel_dates(season, run) else []
    fishery += from_mail_survey(season, run, species, (settings.areas_without_creel or []) if fishery else None)
    fishery = fishery or [_no_fishery(season, run, settings, inriver)]

    ages: list[method.AgeShare] = []
    for source in _SOURCES if settings.harvest_ages else _SOURCES[:1]:
        if source == "harvest" and not any(area.harvest for area in fishery):
            ages += _ages_of_no_harvest(ages)
        elif sampled := sampled_ages(season, run, species, source, until, inriver.station):
            ages += sampled
        elif printed := published_ages(published, source):
            season.notes.append(f"The {source} ages are the published ones, from {_places(published)}.")
            ages += printed
        else:
            season.notes.append(f"There are no {source} ages.")
    other = before_the_count(season, run, species, settings.commercial_fisheries or [])
    _judge_finished(season, run, settings, shortfalls)
    year = method.Year(year=season.year, inriver_return=inriver.fish, inriver_return_se=inriver.se, other_harvest=other)
    return method.Inputs(years=[year], fishery=fishery, ages=ages or None)


def _no_fishery(season: SeasonRecords, run: DatedRun, settings: Settings, inriver: Inriver) -> method.Fishery:
    if settings.fishery_closed or not creel_days(season, run):
        season.notes.append("The sport fishery is closed, so its harvest and catch are 0.")
    elif inriver.station and inriver.station.method == "weir":
        season.notes.append("There is no creel or mail survey, so every fish past the weir counts as a spawner.")
    else:
        raise Refusal(
            f"Nothing gives the sport harvest of {run.title}. Enter the creel's counts and interviews, load the mail "
            "survey's harvests, or set fishery_closed=true if nobody fished."
        )
    return method.Fishery(year=season.year, area="none", harvest=0, harvest_se=0, catch=0, catch_se=0)


def _ages_of_no_harvest(ages: list[method.AgeShare]) -> list[method.AgeShare]:
    """Any shares of no fish are no fish, and with them the escapement can be split by age."""
    return [share.model_copy(update={"source": "harvest"}) for share in ages]


def _judge_finished(season: SeasonRecords, run: DatedRun, settings: Settings, shortfalls: list[str]) -> None:
    season.decided["finished"] = finished = not shortfalls if settings.finished is None else settings.finished
    causes = "; ".join(shortfalls) or "the setting says so"
    if not finished:
        season.notes.insert(
            0,
            f"The season is unfinished: {causes}. These figures are of only part of {run.title}, and stay out of the "
            "brood table. If they are all that there will be, set finished=true.",
        )
    elif shortfalls:
        season.notes.insert(0, f"The season counts as finished, as the setting says, although {causes}.")


def _places(runs: list[PastRun]) -> str:
    return listed((run.place for run in runs), "and")


def _from_published(season: SeasonRecords, run: DatedRun, settings: Settings, runs: list[PastRun]) -> method.Inputs:
    if not runs:
        raise Refusal(f"Setting inriver: no past-runs load has {run.title} of {season.year}.")
    season.use_loaded(len(runs), "past run")
    season.notes.append(f"The figures are the published ones, from {_places(runs)}.")
    if any(one.catch is None for one in runs):
        season.notes.append("No catch is given, so no released fish are counted.")
    if len(rates := {(one.mortality_rate, one.mortality_rate_variance) for one in runs}) > 1:
        season.notes.append("The runs' mortality rates differ, so the whole season takes that of the settings.")
    rate, rate_variance = rates.pop() if len(rates) == 1 else (None, None)
    ses = [one.inriver_return_se for one in runs if one.inriver_return_se is not None]
    year = method.Year(
        year=season.year,
        inriver_return=math.fsum(one.inriver_return for one in runs),
        inriver_return_se=math.hypot(*ses) if len(ses) == len(runs) else None,
        other_harvest=math.fsum(one.other_harvest or 0 for one in runs),
        mortality_rate=rate,
        mortality_rate_variance=rate_variance,
    )
    fishery = [
        method.Fishery(
            year=season.year,
            area=f"published {one.run}".strip(),
            harvest=one.harvest,
            harvest_se=one.harvest_se,
            catch=one.harvest if one.catch is None else one.catch,
            catch_se=one.harvest_se if one.catch is None else one.catch_se,
        )
        for one in runs
    ]
    ages = published_ages(runs, "inriver")
    if settings.harvest_ages:
        ages += published_ages(runs, "harvest") if any(one.harvest for one in runs) else _ages_of_no_harvest(ages)
    _judge_finished(season, run, settings, [])
    return method.Inputs(years=[year], fishery=fishery, ages=ages or None)


def _is_tagged(season: SeasonRecords, run: DatedRun, species: str) -> bool:
    releases = (record for form in ("daily_count", "gillnet_catch") for record in season.look(form))
    return any(
        (r["tags_released"] or r["tag_number"] or r["pulse_code"]) and r["species"] == species and run.holds(day(r))
        for r in releases
    ) and season.assessment.has_records("darroch", season.year)


def has_return(season: SeasonRecords, run: DatedRun, species: str) -> bool:
    return bool(past_runs(season, run, species) or counts_of(season, run, species) or _is_tagged(season, run, species))


GATHERER = Gatherer(
    method.METHOD,
    Settings,
    "sonar or weir counts, mark-recapture records or published past runs",
    lambda season: has_return(season, *asked_for(season, method.METHOD.name)),
    gather,
    lambda assessment: {row.year for row in all_past_runs(assessment)},
)
