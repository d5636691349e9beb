"""Simulated sonar counts of the years before the simulated season, which give its timing something to go by."""

import datetime as dt
from typing import Any

from fieldapp.demo.simulation import river
from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.history import past_returns
from fieldapp.demo.simulation.logbook import Entry, Logbook, Shift
from fieldapp.demo.simulation.season import SEED, STUDY, YEAR
from forms.catalogue import published_catalogue
from forms.study import read_study_text

COUNTED_YEARS = 8
STUDY_KEYS: dict[str, Any] = {
    "strata": {"netting": {"days": 7}},
    # The sonar runs all season. Its last four weeks are withheld, so that the nets have something to predict.
    "estimates": {"gillnet-calibration": {"counts_end": "07-23"}},
}
"""What the study needs for the simulated season to feed the netting methods."""

_SITE, _CREW = "Simulated sonar 1", "sonar-1"
_TIMING_SD_DAYS = 2.5
_TIDE_SPREAD, _SONAR_CV = 0.3, 0.1


def past_counts(seed: int = SEED, year: int = YEAR) -> list[Entry]:
    """A count for every day of each season, by date. Each run comes a little early or late each year."""
    forms, returns, entries = published_catalogue(read_study_text(STUDY)), past_returns(seed, year), []
    season = forms.study.season
    for past in range(year - COUNTED_YEARS, year):
        logbook, chance = Logbook(forms, seed), Chance(f"{seed} {year} sonar of {past}")
        first, last = season.date_in(past, season.start), season.date_in(past, season.end)
        dates = [first + dt.timedelta(days) for days in range((last - first).days + 1)]
        tides, passing = [chance.wobble(_TIDE_SPREAD) for _ in dates], [0.0] * len(dates)
        for run, fish in zip(river.RUNS, returns[past].values(), strict=True):
            timing = run.timing + chance.gauss(0, _TIMING_SD_DAYS)
            weights = [timing.pdf(date.timetuple().tm_yday) * tide for date, tide in zip(dates, tides, strict=True)]
            scale = fish / sum(weights)
            passing = [others + scale * weight for others, weight in zip(passing, weights, strict=True)]
        for date, true in zip(dates, passing, strict=True):
            count = round(true * chance.wobble(_SONAR_CV))
            totals = {"count": count, "count_se": round(count * _SONAR_CV, 1)}
            shift = Shift(logbook, chance, date, _CREW)
            shift.write("daily_count", site=_SITE, method="sonar", species=river.CHINOOK, **totals)
        entries += logbook.entries
    return entries
