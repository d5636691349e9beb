"""The inputs of `gillnet-index`, from drifts and their catch."""

import datetime as dt
from collections import Counter
from contextlib import suppress

from pydantic import Field

from fieldapp.analysis.gathering._children import numbered, without_doubled_drifts
from fieldapp.analysis.gathering._releases import TagIndex, is_newly_tagged
from fieldapp.analysis.gathering.gatherer import Gatherer, StoreSettings
from fieldapp.analysis.gathering.season import SeasonRecords, day, is_tally
from fieldapp.estimators import gillnet_index
from fieldapp.estimators.method import Label
from forms.errors import Refusal
from forms.lookup import Stored
from forms.programmes.gillnet import drift_seconds
from forms.programmes.tags import is_recapture
from forms.study.periods import DatedPeriod
from forms.tables import column_key
from forms.wording import counted, listed, quoted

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
    drifts = season.once(drifts, lambda drift: numbered(drift, "drift_number"), "drift")
    minutes = {drift.id: _minutes(drift) for drift in drifts}
    drifts = season.keep(drifts, lambda drift: minutes[drift.id], "whose times give no duration")
    periods = netting_periods(season, settings.strata)
    inside = {date for date in set(map(day, drifts)) if any(p.start <= date <= p.end for p in periods)}
    drifts = season.keep(drifts, lambda drift: day(drift) in inside, "dated outside the strata")
    drifts, catch, again = _with_catch(season, drifts, settings.species_code(season.study))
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


def _minutes(drift: Stored) -> float:
    with suppress(ValueError):
        start, stop = (dt.time.fromisoformat(drift[field] or "") for field in ("start_time", "stop_time"))
        return (drift_seconds(start, stop) or 0) / 60
    return 0


def _with_catch(
    season: SeasonRecords, drifts: list[Stored], species: str
) -> tuple[list[Stored], Counter[str], Counter[str]]:
    """The drifts whose catch is known, with their fish and their same-day recaptures by id."""
    owners = {numbered(drift, "drift_number") or drift.id: drift.id for drift in drifts}

    def owner(fish: Stored) -> str | None:
        return owners.get(numbered(fish, "drift_number") or fish["drift_id"])

    # An unreadable catch must not pass for an empty net.
    unreadable = (
        fish
        for fish in season.look("gillnet_catch")
        if not fish["species"] or (fish["species"] == species and not is_tally(fish["number_caught"]))
    )
    spoiled = {owner(fish) for fish in unreadable if season.parent_of(fish)}
    drifts = season.keep(drifts, lambda drift: drift.id not in spoiled, "whose catch cannot be read")
    usable = {drift.id for drift in drifts}
    rows = season.take("gillnet_catch", species=species)
    rows = without_doubled_drifts(season, season.keep(rows, lambda f: owner(f) in usable, "whose drift was left out"))

    tagged = TagIndex([fish for fish in season.look("gillnet_catch") if is_newly_tagged(fish)])
    catch, again, untraced = Counter[str](), Counter[str](), 0
    for fish in rows:
        catch[owner(fish) or ""] += fish["number_caught"]
        if is_recapture(fish.values):
            dates = [tagging["date"] for tagging in tagged.sharing_a_tag_with(fish)]
            again[owner(fish) or ""] += fish["number_caught"] * (fish["date"] in dates)
            untraced += not dates
    if untraced:
        season.notes.append(f"The catch keeps {counted(untraced, 'recapture')} whose day of tagging is unknown.")
    return drifts, catch, again


GATHERER = Gatherer(
    gillnet_index.METHOD, Settings, "gillnet drifts", lambda season: bool(season.look("gillnet_drift")), gather
)
