"""Which of a counter's years were counted only in part."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from fieldapp.estimators._daily_series import DailyCount, Series, SeriesSettings, daily_series

# A run is over when each of its last three days adds under 1% to the count.
_LAST_DAYS, _TRICKLE = 3, 0.01
_SOME_OF_A_RUN, _MUCH_OF_A_RUN = 0.05, 0.25


def partial_years(daily: list[DailyCount], window: SeriesSettings, end: dt.date, today: dt.date) -> dict[int, str]:
    """The years whose counts miss part of the run, each with the evidence. `end` is the run's last day, in any year."""
    series = [one for one in daily_series(daily, window, []) if one.total]
    partial: defaultdict[int, list[str]] = defaultdict(list)
    for one in sorted(series, key=lambda one: -one.days[-1]):
        last, later = one.dates[-1], [o for o in series if o.days[-1] > one.days[-1] and o.year not in partial]
        is_running = one.counts[-_LAST_DAYS:].max() >= _TRICKLE * one.total
        to_come = median(1 - other.share_through(one.days[-1]) for other in later) if later else 0
        closing = min(f"{end:%m-%d}", window.season_end)
        is_open = today.year == one.year and f"{today:%m-%d}" <= closing
        if to_come > (_SOME_OF_A_RUN if is_running or is_open else _MUCH_OF_A_RUN):
            partial[one.year].append(f"end on {last}, when other years had {to_come:.0%} of their fish to come")
        elif is_running and f"{last:%m-%d}" < closing and (is_open or len(series) == 1):
            partial[one.year].append(f"end on {last}, with fish still passing")
    for year, reason in list(_late_starts(series, set(partial))):
        partial[year].append(reason)
    return {year: f"The counts of {year} {' and '.join(partial[year])}." for year in sorted(partial)}


def _late_starts(series: list[Series], cut_short: set[int]) -> Iterator[tuple[int, str]]:
    for one in series:
        earlier = [other for other in series if other.days[0] < one.days[0] and other.year not in cut_short]
        missed = median(other.share_through(one.days[0] - 1) for other in earlier) if earlier else 0
        was_running = one.counts[:_LAST_DAYS].min() >= _TRICKLE * one.total
        if missed > (_SOME_OF_A_RUN if was_running else _MUCH_OF_A_RUN):
            yield one.year, f"begin on {one.dates[0]}, when other years had seen {missed:.0%} of their fish"
