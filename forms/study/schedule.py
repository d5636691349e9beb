"""Drawing a season's random creel schedule, and writing it into the study file."""

import datetime as dt
import json
import math
import random
import re
import tomllib
from collections import defaultdict
from contextlib import suppress
from typing import Any

import tomli_w

from forms.errors import Refusal
from forms.study.files import parse_study
from forms.study.model import ScheduledDay, Study
from forms.study.periods import DatedPeriod
from forms.wording import listed

_FEWEST_DAYS = 2


def creel_strata(study: Study, year: int) -> dict[str, list[dt.date]]:
    """The open days of a creel season, by period and kind of day."""
    study = study.in_year(year)
    span = study.creel.season or study.season
    first, last = study.season.date_in(year, span.start), study.season.date_in(year, span.end)
    periods = (
        study.strata["creel"].dated(study.season, year) if "creel" in study.strata else [DatedPeriod("", first, last)]
    )
    strata = defaultdict(list)
    for period in periods:
        for ordinal in range(max(first, period.start).toordinal(), min(last, period.end).toordinal() + 1):
            if kind := study.creel.day_type(date := dt.date.fromordinal(ordinal)):
                strata[f"{period.name} {kind}".strip()].append(date)
    return dict(strata)


def draw_schedule(
    study: Study, year: int, *, share: float, counts: int, sites: int, seed: int
) -> dict[dt.date, ScheduledDay]:
    """Days at random within strata, evenly spaced counts from a random start, and access sites at random.

    Every stratum gets at least two days, without which its variance could not be estimated.
    """
    creel, locations = study.in_year(year).creel, list(study.in_year(year).code_list("location"))
    if not 0 < share <= 1:
        raise Refusal("The share of days to sample must be above 0% and at most 100%.")
    if not 1 <= counts <= 24:
        raise Refusal("There must be from 1 to 24 counts a day.")
    if not 0 <= sites <= len(locations):
        raise Refusal(f"There can be from 0 to {len(locations)} access sites a day, since the study lists that many.")
    opens = creel.day_start.hour * 60 + creel.day_start.minute
    if opens + max([creel.day_hours, *(span.hours for span in creel.other_hours)]) * 60 > 24 * 60:
        raise Refusal("The study's creel.day_start and creel.day_hours run past midnight, so no schedule can be drawn.")

    chance, schedule = random.Random(seed), {}
    for days in creel_strata(study, year).values():
        for date in chance.sample(days, min(len(days), max(_FEWEST_DAYS, math.ceil(share * len(days) - 1e-9)))):
            start, minutes = chance.random(), creel.hours_on(date) * 60
            times = (int(opens + (start + number) * minutes / counts) for number in range(counts))
            schedule[date] = ScheduledDay(
                count_times=tuple(dt.time(*divmod(time, 60)) for time in times),
                locations=tuple(chance.sample(locations, sites)),
            )
    if not schedule:
        raise Refusal(f"The creel season of {year} has no open day.")
    return dict(sorted(schedule.items()))


def scheduled_text(text: str, year: int, *, share: float, counts: int, sites: int, seed: int) -> str:
    """A study file with a newly drawn schedule for one season."""
    if not 1900 <= year <= 2199:
        raise Refusal(f"{year} is not a season. Give the year in which it starts, such as 2024.")
    schedule = draw_schedule(parse_study(text), year, share=share, counts=counts, sites=sites, seed=seed)
    how = f"Drawn with seed {seed}: {share:.0%} of each stratum's days; counts a day: {counts}; sites a day: {sites}."
    return with_schedule(text, year, schedule, how)


def with_schedule(text: str, year: int, schedule: dict[dt.date, ScheduledDay], how: str) -> str:
    """The study file with this schedule in place of any that the year has, and every other key as it was.

    Comments and layout are kept too, unless the file is laid out so that only writing it afresh will do.
    """
    season, keys = parse_study(text).season, tomllib.loads(text)
    # A year's schedule adds to the file's general one, so the year's days must leave that too.
    general = keys.get("creel", {}).get("schedule", {})
    stale = [date for date in general if season.year_of(dt.date.fromisoformat(date[:10])) == year]
    for date in stale:
        del general[date]
    creel = keys.setdefault("years", {}).setdefault(str(year), {}).setdefault("creel", {})
    creel.pop("schedule", None)
    afresh = tomli_w.dumps(keys)

    lines = [f"[years.{year}.creel.schedule]", f"# {how}"]
    for day, plan in schedule.items():
        times = json.dumps([f"{time:%H:%M}" for time in plan.count_times])
        locations = json.dumps(plan.locations, ensure_ascii=False)
        lines.append(f"{day} = {{ count_times = {times}, locations = {locations} }}")
    table = "\n\n" + "\n".join(lines) + "\n"
    edited, afresh = _without_schedule(text, year, stale).rstrip() + table, afresh.rstrip() + table
    with suppress(tomllib.TOMLDecodeError):
        if _filled(tomllib.loads(edited)) == _filled(tomllib.loads(afresh)):
            return edited
    return afresh


def _without_schedule(text: str, year: int, stale: list[str]) -> str:
    """A guess from the file's lines, which the caller checks. Only the schedule's own comment goes with it."""
    kept, table, going = [], "", False
    for line in text.splitlines():
        if heading := re.fullmatch(r"\s*\[\[?([^\[\],]+)\]\]?\s*(#.*)?", line):
            table = re.sub(r"""[\s"']""", "", heading[1])
            going = f"{table}.".startswith((f"years.{year}.creel.schedule.", *(f"creel.schedule.{d}." for d in stale)))
        is_remark = line.lstrip().startswith("#") and not line.startswith("# Drawn with seed")
        is_stale = table == "creel.schedule" and line.lstrip(" \t\"'").startswith(tuple(stale))
        if is_remark or not (going or is_stale):
            kept.append(line)
    return "\n".join(kept)


def _filled(keys: dict[str, Any]) -> dict[str, Any]:
    """Without an emptied general schedule, which means the same as none."""
    return keys | {"creel": {k: v for k, v in keys.get("creel", {}).items() if (k, v) != ("schedule", {})}}


def described_day(study: Study, date: dt.date) -> str:
    """What the season's schedule asks of a creel crew on a date. Blank if the season has no schedule."""
    study, year = study.on(date), study.season.year_of(date)
    if day := study.creel.schedule.get(date):
        places = listed((study.code_list("location").get(code, code) for code in day.locations), "and")
        counts = listed((f"{time:%H:%M}" for time in day.count_times), "and", 24)
        return " ".join(
            filter(None, (counts and f"Scheduled counts: {counts}.", places and f"Interviews at {places}."))
        )
    if drawn := [other for other in sorted(study.creel.schedule) if study.season.year_of(other) == year]:
        following = next((f" The next is {other}." for other in drawn if other > date), "")
        return f"This is not a scheduled creel day.{following}"
    return ""
