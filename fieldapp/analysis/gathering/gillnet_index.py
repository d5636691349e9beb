"""The inputs of `gillnet-index`, from drifts and their catch."""

import datetime as dt

from pydantic import Field

from fieldapp.analysis.gathering._drifts import each_drift_once, minutes_of, with_catch
from fieldapp.analysis.gathering.gatherer import Gatherer, StoreSettings
from fieldapp.analysis.gathering.season import SeasonRecords, day
from fieldapp.estimators import gillnet_index
from fieldapp.estimators.method import Label
from forms.errors import Refusal
from forms.study.periods import DatedPeriod
from forms.tables import column_key
from forms.wording import listed, quoted

NETTING = "netting"
_FORTNIGHT = 14
_ONE_DAY = dt.timedelta(days=1)


class Settings(gillnet_index.Settings, StoreSettings):
    strata: Label = Field(NETTING, description="Which of the study's strata to use.")
    site: Label | None = Field(None, description="Use only the drifts at this site.")


def gather(season: SeasonRecords, settings: Settings) -> gillnet_index.Inputs:
    drifts = season.take("gillnet_drift")
    if settings.site:
        site = column_key(settings.site)
        drifts = season.keep(drifts, lambda drift: column_key(drift["site"] or "") == site, "at other sites")
    drifts = season.keep(drifts, lambda drift: drift["crew"], "with no crew")
    drifts = each_drift_once(season, drifts)
    minutes = {drift.id: minutes_of(drift) for drift in drifts}
    drifts = season.keep(drifts, lambda drift: minutes[drift.id], "whose times give no duration")
    periods = netting_periods(season, settings.strata)
    inside = {date for date in set(map(day, drifts)) if any(p.start <= date <= p.end for p in periods)}
    drifts = season.keep(drifts, lambda drift: day(drift) in inside, "dated outside the strata")
    drifts, catch, again = with_catch(season, drifts, settings.species_code(season.study))
    if not drifts:
        raise Refusal("No drift can be used.")

    dates = set(map(day, drifts))
    active = [period for period in periods if any(period.start <= date <= period.end for date in dates)]
    if settings.strata not in season.study.strata:
        season.notes.append(f"The study has no [strata.{NETTING}], so the strata are fortnights of its season.")
    elif idle := [period.name for period in periods if period not in active]:
        season.notes.append(f"The index leaves out stratum {listed(idle, 'and')}, which has no drifts.")
    season.note_periods("Strata", active)
    if len(sites := {column_key(d["site"]): d["site"] for d in drifts if d["site"]}) > 1:
        season.notes.append(f"The drifts at {listed(sites.values(), 'and')} are pooled. Set site to choose one.")
    return gillnet_index.Inputs(
        sets=[
            gillnet_index.NetSet(
                date=day(d), crew=d["crew"], minutes=minutes[d.id], catch=catch[d.id], same_day_recaptures=again[d.id]
            )
            for d in drifts
        ],
        strata=[gillnet_index.Stratum(stratum=p.name, start_date=p.start, end_date=p.end) for p in active],
    )


def netting_periods(season: SeasonRecords, strata: str) -> list[DatedPeriod]:
    """The study's strata, or fortnights. Strata that were drawn for another purpose gain the netting on either side."""
    periods, dates = season.periods(strata), set(map(day, season.look("gillnet_drift")))
    if not periods and strata != NETTING:
        raise Refusal(f"Setting strata: the study has no strata named {quoted(strata)}.")
    if not dates or (periods and strata == NETTING):
        return periods
    first, last = min(dates), max(dates)
    if periods:
        before = [DatedPeriod("before", first, periods[0].start - _ONE_DAY)] if first < periods[0].start else []
        after = [DatedPeriod("after", periods[-1].end + _ONE_DAY, last)] if last > periods[-1].end else []
        return [*before, *periods, *after]
    opening = season.study.season.date_in(season.year, season.study.season.start)
    blocks = range((first - opening).days // _FORTNIGHT, (last - opening).days // _FORTNIGHT + 1)
    starts = (opening + dt.timedelta(block * _FORTNIGHT) for block in blocks)
    return [
        DatedPeriod(str(number), max(start, first), min(start + dt.timedelta(_FORTNIGHT - 1), last))
        for number, start in enumerate(starts, 1)
    ]


GATHERER = Gatherer(
    gillnet_index.METHOD, Settings, "gillnet drifts", lambda season: bool(season.look("gillnet_drift")), gather
)
