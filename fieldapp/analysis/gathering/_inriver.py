"""How many fish of a run entered the river, and whether that is all of them."""

import datetime as dt
import math
from itertools import pairwise
from typing import NamedTuple

from fieldapp.analysis.gathering._counters import CENSUS_METHODS, Station, stations_in
from fieldapp.analysis.gathering._runs import DatedRun
from fieldapp.analysis.gathering.season import SeasonRecords, day, days_from, is_tally, spans
from forms.errors import Refusal
from forms.lookup import Stored
from forms.wording import counted, listed

# A run has tailed off when each of three days has under 1% of its fish.
_TAIL_DAYS, _TAIL_SHARE = 3, 0.01
_MOST_MISSED_SHARE = 0.05
LONGEST_UNSAMPLED_DAYS = 7


class Inriver(NamedTuple):
    fish: float
    se: float | None
    last: dt.date
    """The last day that the figure covers."""
    shortfalls: list[str]
    """Why it is not the whole run."""
    station: Station | None = None


def is_passage(record: Stored) -> bool:
    return record["method"] in CENSUS_METHODS and record["count"] is not None


def counts_of(season: SeasonRecords, run: DatedRun, species: str) -> list[Stored]:
    return [r for r in season.look("daily_count") if is_passage(r) and r["species"] == species and run.holds(day(r))]


def from_counts(season: SeasonRecords, run: DatedRun, species: str, site: str | None, method: str | None) -> Inriver:
    records = season.take("daily_count", is_passage, species)
    records = season.keep(records, lambda r: r["site"], "with no site")
    records = season.keep(
        records, lambda r: is_tally(r["count"]) and (r["count_se"] or 0) >= 0, "with a negative count"
    )
    station = _station(stations_in(r for r in records if run.holds(day(r))), site, method)
    records = season.keep(records, station.has, "of another site or method")
    first, last = min(map(day, records)), max(map(day, records))
    records = season.keep(records, lambda r: run.holds(day(r)), f"dated outside {run.title}")
    records = sorted(season.once(records, day, "daily count", compare=("count", "count_se")), key=day)

    fish = {day(record): record["count"] for record in records}
    start, end = min(fish), max(fish)
    season.notes.append(
        f"The inriver return is the sum of the {station}, {start} to {end}. "
        "The whole sport harvest is taken to be upstream of them."
    )
    blank = sum(record["count_se"] is None for record in records)
    if blank and station.method == "sonar":
        season.notes.append(f"There is no count_se on {counted(blank, 'sonar count')}, so the SE is too small.")
    se = math.hypot(*(record["count_se"] or 0 for record in records))
    shortfalls = _shortfalls(season, run, fish, max(first, run.start), min(last, run.end))
    return Inriver(sum(fish.values()), se, end, shortfalls, station)


def _station(stations: list[Station], site: str | None, method: str | None) -> Station:
    known = listed(map(str, stations), "and")
    for kind in [method] if method else CENSUS_METHODS:
        fitting = [s for s in stations if s.method == kind and (not site or s.is_at(site))]
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            raise Refusal(f"There are {known}. Set count_site to the one that counts the whole run.")
    if stations:
        raise Refusal(f"Settings count_site and count_method fit none of the run's counts, which are {known}.")
    raise Refusal("The run has no usable sonar or weir count.")


def _shortfalls(
    season: SeasonRecords, run: DatedRun, fish: dict[dt.date, int], first: dt.date, last: dt.date
) -> list[str]:
    """`first` and `last` are the run's own dates where the station was counting before or after the run."""
    dates, counts, total = list(fish), list(fish.values()), sum(fish.values())
    midway, found = run.start + (run.end - run.start) / 2, []

    def is_tail(some: list[int]) -> bool:
        return len(some) == _TAIL_DAYS and max(some) < _TAIL_SHARE * total

    if (first - run.start).days > _TAIL_DAYS and not is_tail(counts[:_TAIL_DAYS]):
        found.append(f"the counts start only on {first}, with fish already passing")
    if last < run.end and not (last > midway and is_tail(counts[-_TAIL_DAYS:])):
        found.append(f"the counts stop on {last}, and {run.title} lasts until {run.end}")
    if gaps := [date for date in days_from(first, last) if date not in fish]:
        missed = sum(((b - a).days - 1) * (fish[a] + fish[b]) / 2 for a, b in pairwise(dates))
        missed += (dates[0] - first).days * counts[0] + (last - dates[-1]).days * counts[-1]
        season.notes.append(
            f"There is no count for {counted(len(gaps), 'day')} ({spans(gaps)}), and nothing is filled in. "
            f"By the days on either side, about {missed:,.0f} fish were missed."
        )
        if missed > _MOST_MISSED_SHARE * (total + missed):
            found.append(f"the days with no count may hold {missed / (total + missed):.0%} of the fish")
    return found


def from_tags(season: SeasonRecords, run: DatedRun, species: str) -> Inriver:
    tagging = season.estimate("darroch", species=species)
    is_whole = run.name is None or len(season.study.runs) == 1
    by_run = {figure.group["run"].casefold(): figure for figure in tagging.result.by("abundance", "run")}
    figure = tagging.result.figure("abundance") if is_whole else by_run.get((run.name or "").casefold())
    if figure is None:
        raise Refusal(
            f"There are no sonar or weir counts, and the mark-recapture estimate has no figure for {run.title}. That "
            "needs tags released in periods of [strata.release] that name the run, and as many recovery strata."
        )
    season.notes.append("The inriver return is the mark-recapture estimate of darroch.")
    periods = [p for p in season.periods("release") if is_whole or (p.run or "").casefold() == str(run.name).casefold()]
    due = min(max((period.end for period in periods), default=run.end), run.end)
    last = min(max(release.date for release in tagging.inputs.releases if release.released), run.end)
    shortfalls = []
    if (due - last).days > LONGEST_UNSAMPLED_DAYS:
        shortfalls.append(f"tagging stops on {last}, and is planned until {due}")
    return Inriver(figure.estimate, figure.se, last, shortfalls)
