"""How many fish went by: the index net's catch rate, the weirs' counts and the sonar's."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import Literal

import numpy as np

from fieldapp.analysis.gathering._counters import Station, taken_counts
from fieldapp.analysis.gathering._drifts import each_drift_once, minutes_of, with_catch
from fieldapp.analysis.gathering._stocks import days_in, model_strata, stratum_of
from fieldapp.analysis.gathering.season import SeasonRecords, day, days_from, spans
from fieldapp.estimators import ssart as tables
from forms.lookup import Stored
from forms.study.periods import DatedPeriod
from forms.tables import column_key
from forms.wording import counted, listed

Site = Literal["index", "sample", "upriver"]
_END_DAYS = 3
_LEAST_NETTED, _LEAST_SONAR_DAYS = 0.5, 0.8
# A weir missed the start or the end of its run if that many days there hold this much of its count, and this many fish.
_HEAVY_END, _FEWEST_AT_AN_END = 0.1, 10


def site_of(season: SeasonRecords, drift: Stored | None) -> Site | None:
    """None for a drift at a site that the study does not use."""
    if drift is None:
        return None
    netting, site, mile = season.study.netting, column_key(drift["site"] or ""), drift["river_mile"]
    named: dict[Site, tuple[str, ...]] = {
        "index": netting.index_sites,
        "sample": netting.sample_sites,
        "upriver": netting.upriver_sites,
    }
    for kind, names in named.items():
        if site in map(column_key, names):
            return kind
    if netting.upriver_miles and mile is not None and netting.upriver_miles[0] <= mile <= netting.upriver_miles[1]:
        return "upriver"
    return None if netting.index_sites else "index"


def catch_rates(season: SeasonRecords, species: str) -> list[tables.Cpue]:
    """Fish an hour, summed over every day of each stratum."""
    strata = model_strata(season)
    drifts = season.keep(season.take("gillnet_drift"), lambda d: site_of(season, d), "at no site under [netting]")
    drifts = season.keep(drifts, lambda drift: stratum_of(day(drift), strata), "dated outside the strata")
    drifts = each_drift_once(season, drifts)
    drifts, catch, again = with_catch(season, drifts, species)
    index = [drift for drift in drifts if site_of(season, drift) == "index"]
    index = season.keep(index, minutes_of, "whose times give no duration, and so no catch rate")
    if len(sites := {column_key(d["site"]): d["site"] for d in index if d["site"]}) > 1:
        season.notes.append(
            f"The catch rate of {season.year} pools {listed(sites.values(), 'and')}. The study's netting.index_sites "
            "chooses among them."
        )
    fish, minutes = Counter[dt.date](), dict.fromkeys(map(day, index), 0.0)
    for drift in index:
        fish[day(drift)] += catch[drift.id] - again[drift.id]
        minutes[day(drift)] += minutes_of(drift)
    rates = {date: 60 * fish[date] / minutes[date] for date in sorted(minutes)}

    rows, unnetted, empty, filled = [], [], [], 0
    for number, period in enumerate(strata, 1):
        dates = days_from(period.start, period.end)
        netted = [date for date in dates if date in rates]
        if not netted or sum(min(rates) <= date <= max(rates) for date in dates) < _LEAST_NETTED * len(dates):
            unnetted.append(period.name)
            continue
        filled += len(dates) - len(netted)
        if any(fish[date] for date in netted):
            cpue = _total(rates, period)
        else:
            empty.append(period.name)
            cpue = 0.5 * 60 / sum(minutes[date] for date in netted) * len(dates)
        rows.append(tables.Cpue(year=season.year, stratum=number, cpue=cpue))
    notes = {
        f"the catch rate of {counted(filled, 'day')} with no netting is filled in from the days nearest": filled,
        f"stratum {listed(unnetted, 'and')} has no catch rate, since netting covers too little of it": unnetted,
        f"stratum {listed(empty, 'and')} caught nothing, and counts half a fish since its log is taken": empty,
    }
    season.notes += [f"In {season.year} {note}." for note, applies in notes.items() if applies]
    return rows


def _total(daily: Mapping[dt.date, float], period: DatedPeriod) -> float:
    """Gaps lie on a line between their neighbours. Days beyond either end take the mean of the nearest few."""
    dates = sorted(daily)
    values = [daily[date] for date in dates]
    wanted = np.arange(period.start.toordinal(), period.end.toordinal() + 1)
    ends = fmean(values[:_END_DAYS]), fmean(values[-_END_DAYS:])
    return float(np.interp(wanted, [date.toordinal() for date in dates], values, *ends).sum())


def weir_counts(season: SeasonRecords, species: str, stocks: list[str], short_too: bool) -> Iterator[tables.Weir]:
    weirs = {name: stock.weir for name, stock in season.study.stocks.items() if stock.weir and name in stocks}
    known = {column_key(weir.site) for weir in weirs.values()}
    counts = season.take("daily_count", lambda r: r["method"] == "weir" and r["site"] and r["species"] == species)
    season.keep(counts, lambda record: column_key(record["site"]) in known, "of a weir that no stock has")
    for name, weir in weirs.items():
        if not (records := taken_counts(season, species, Station(weir.site, "weir"))):
            continue
        daily = {day(record): record["count"] for record in sorted(records, key=day)}
        whole, seen = DatedPeriod("", min(daily), max(daily)), sum(daily.values())
        if not seen:
            season.leave_out(records, "of a weir that counted no fish all season, which has no logarithm")
            continue
        if end := _heavy_end(list(daily.values())):
            outcome = "It is used, as short_counts asks" if short_too else "It is left out, unless short_counts=true"
            season.notes.append(f"The {season.year} count at {weir.site} {end} with fish passing. {outcome}.")
            if not short_too:
                season.leave_out(records, "of a weir that missed part of its run")
                continue
        total = _total(daily, whole)
        if gaps := [date for date in days_from(whole.start, whole.end) if date not in daily]:
            season.notes.append(
                f"{weir.site} has no count for {spans(gaps, most=4)}. The days on either side add {total - seen:,.0f} "
                f"fish to its {seen:,}, and as many to its SE."
            )
        se = math.hypot(weir.cv * total, total - seen, *(record["count_se"] or 0 for record in records))
        yield tables.Weir(year=season.year, stock=name, count=total, cv=se / total, coverage=weir.coverage)


def _heavy_end(counts: list[int]) -> str | None:
    """One record alone is a season's total."""
    ends = {"starts": sum(counts[:_END_DAYS]), "ends": sum(counts[-_END_DAYS:])}
    heavy = [end for end, fish in ends.items() if fish >= max(_HEAVY_END * sum(counts), _FEWEST_AT_AN_END)]
    return " and ".join(heavy) if len(counts) > 1 else None


def sonar_counts(season: SeasonRecords, species: str) -> Iterator[tables.Sonar]:
    """The strata that the sonar counted on nearly every day."""
    records = (r for r in season.look("daily_count") if r["method"] == "sonar" and r["species"] == species)
    sites, chosen = {column_key(r["site"]): r["site"] for r in records if r["site"]}, season.study.netting.sonar_site
    if not chosen and len(sites) > 1:
        season.notes.append(
            f"In {season.year}, {listed(sites.values(), 'and')} have sonar counts, so none is compared with the net. "
            "The study's netting.sonar_site names the one that counts the whole run."
        )
    elif site := chosen or next(iter(sites.values()), None):
        strata, counts = model_strata(season), taken_counts(season, species, Station(site, "sonar"))
        daily = {day(record): record["count"] for record in counts}
        days = Counter(stratum_of(date, strata) for date in daily)
        whole = {n: p for n, p in enumerate(strata, 1) if days[n] >= _LEAST_SONAR_DAYS * days_in(p)}
        season.keep(counts, lambda r: stratum_of(day(r), strata) in whole, "of no stratum that the sonar covers")
        yield from (tables.Sonar(year=season.year, stratum=n, count=_total(daily, p)) for n, p in whole.items())
