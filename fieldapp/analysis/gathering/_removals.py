"""The fish that anglers will take from a run over its whole season, from the creel so far."""

import datetime as dt
from statistics import fmean

from fieldapp.analysis.gathering import find_gatherer
from fieldapp.analysis.gathering._creel_calendar import creel_season
from fieldapp.analysis.gathering._runs import DatedRun
from fieldapp.analysis.gathering.season import SeasonRecords, day
from fieldapp.estimators._daily_series import Series, day_number
from fieldapp.estimators._statistics import Estimate, goodman_product
from forms.errors import Refusal

_LONGEST_UNSAMPLED_END = dt.timedelta(days=7)


def expected_removals(
    season: SeasonRecords, species: str, run: DatedRun, as_of: dt.date, target: Series, history: list[Series]
) -> Estimate:
    """Harvest and release deaths to date, carried on at the same share of the count until the fishery closes.

    Nothing dated after `as_of` is used. Refuses, with the cause, if the creel cannot say.
    """
    opens, closes = creel_season(season)
    opens, closes = max(run.start, opens), min(run.end, closes)
    counts = (c for c in season.look("creel_count") if not season.approved_only or season.is_approved(c))
    last = max((date for date in map(day, counts) if opens <= date <= min(as_of, closes)), default=None)
    if last is None:
        raise Refusal(f"The creel has no angler counts for {run.title} up to {as_of}.")
    # The creel's own expansion covers the few days after its last sample.
    through = closes if as_of >= closes and closes - last <= _LONGEST_UNSAMPLED_END else last
    so_far = _so_far(season, species, opens, through)
    if through == closes:
        return so_far

    counted, expected = target.count_through(day_number(through)), target.count_through(day_number(min(as_of, closes)))
    if as_of < closes:
        by_now, by_close = (fmean(one.share_through(day_number(date)) for one in history) for date in (as_of, closes))
        expected = expected * by_close / by_now if by_now else 0
    if not counted or not expected:
        raise Refusal(f"Too few fish had passed by {through} to scale the creel's harvest to the season.")
    scale = expected / counted
    season.notes.append(
        f"That is {so_far.value / counted:.1%} of the fish counted by then. The same share of the fish expected by "
        f"{closes}, when the fishery on this run ends, gives removals of {so_far.value * scale:,.0f}. Harvest lags "
        "behind passage, so early in a run this tends to be low, and it foresees no change of regulations."
    )
    return Estimate(so_far.value * scale, so_far.variance * scale**2)


def _so_far(season: SeasonRecords, species: str, start: dt.date, end: dt.date) -> Estimate:
    result = season.estimate("creel", species=species, start=start.isoformat(), end=end.isoformat()).result
    harvest, catch = result.find("harvest"), result.find("catch")
    if harvest is None or catch is None:
        raise Refusal("The creel has no interviews, and so no harvest.")
    # One release mortality serves the whole assessment.
    settings = find_gatherer("run-reconstruction").settings_in(season.study, {})
    rate = Estimate(settings.mortality_rate, settings.mortality_rate_variance)
    kept = Estimate(harvest.estimate, (harvest.se or 0) ** 2)
    released = Estimate(max(catch.estimate - kept.value, 0), (catch.se or 0) ** 2 + kept.variance)
    deaths = goodman_product(rate, released)
    season.notes.append(
        f"The removals come from the creel: from {start} to {end}, {kept.value:,.0f} fish kept and "
        f"{deaths.value:,.0f} release deaths ({rate.value:.1%} of {released.value:,.0f}). This takes the creel's whole "
        "area to be above the counter, and leaves out any harvest beyond that area."
    )
    return Estimate(kept.value + deaths.value, kept.variance + deaths.variance)
