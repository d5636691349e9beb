"""The entry groups of `exploitation`, which also fix the dates that its harvest and sonar must cover."""

import datetime as dt

from fieldapp.analysis.gathering._runs import DatedRun
from fieldapp.analysis.gathering.season import SeasonRecords
from forms.errors import Refusal
from forms.study.periods import DatedPeriod
from forms.wording import counted, listed

_FISH_A_GROUP = 25
_MOST_GROUPS = 5


def entry_groups(season: SeasonRecords, run: DatedRun, entries: list[dt.date], end: dt.date) -> list[DatedPeriod]:
    """Groups that stop by `end`. `entries` are those of the run's fish."""
    entries = sorted(date for date in entries if date <= end)
    if not entries:
        raise Refusal(f"No radio-tagged fish of {run.title} had entered the fishery by {end}.")
    if periods := season.periods("entry"):
        groups = _from_study(season, periods, run, entries, end)
    else:
        groups = _of_equal_size(min(run.start, entries[0]), entries, end)
        season.notes.append(
            f"The study has no [strata.entry], so the {len(entries):,} fish that entered were put by date into "
            f"{counted(len(groups), 'group')}" + (" of about equal size." if len(groups) > 1 else ".")
        )
    season.note_periods("Entry groups", groups)
    return groups


def _from_study(
    season: SeasonRecords, periods: list[DatedPeriod], run: DatedRun, entries: list[dt.date], end: dt.date
) -> list[DatedPeriod]:
    first = run.start if run.name else periods[0].start
    groups = [DatedPeriod(p.name, max(p.start, first), min(p.end, end)) for p in periods]
    groups = [group for group in groups if group.start <= group.end]
    dates = {max(date, groups[0].start) for date in entries} if groups else set()
    filled = [index for index, group in enumerate(groups) if any(group.start <= date <= group.end for date in dates)]
    if not filled:
        raise Refusal(f"No radio-tagged fish of {run.title} entered in a period of [strata.entry] by {end}.")
    # An empty group between others is refused later, since leaving it out would leave a hole in the run.
    if idle := groups[: filled[0]] + groups[filled[-1] + 1 :]:
        names = listed((group.name for group in idle), "or")
        season.notes.append(f"No tagged fish entered in entry group {names}, so the estimate leaves out those dates.")
    return groups[filled[0] : filled[-1] + 1]


def _of_equal_size(first: dt.date, entries: list[dt.date], end: dt.date) -> list[DatedPeriod]:
    number = min(max(len(entries) // _FISH_A_GROUP, 1), _MOST_GROUPS)
    cuts = {entries[len(entries) * part // number] for part in range(1, number)} - {entries[0]}
    starts = [first, *sorted(cuts)]
    ends = [*(start - dt.timedelta(1) for start in starts[1:]), end]
    return [DatedPeriod(str(index), *dates) for index, dates in enumerate(zip(starts, ends, strict=True), 1)]
