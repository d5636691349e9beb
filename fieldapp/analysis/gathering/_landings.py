"""The commercial harvests that the office loaded, as strata, and the samples that belong to each."""

import datetime as dt
from collections import Counter
from functools import cache
from typing import NamedTuple

from fieldapp.analysis.gathering._run_figures import all_harvests
from fieldapp.analysis.gathering._wire_tags import blank_is, code_key, fishery_key
from fieldapp.analysis.gathering.season import SeasonRecords, named
from forms.errors import Refusal
from forms.labs.figures import COMMERCIAL, Harvest
from forms.lookup import Stored
from forms.wording import counted, listed

_ALL = "all"


class Landing(NamedTuple):
    """One stratum. Its names are for the result, and its dates are ISO text."""

    fishery: str
    area: str
    period: str
    first: str
    last: str
    row: Harvest


def landings(season: SeasonRecords, species: str) -> list[Landing]:
    rows = [row for row in all_harvests(season.assessment) if row.source == COMMERCIAL and row.year == season.year]
    ours = (species, "") if blank_is(species, season.study, (row.species for row in rows)) else (species,)
    name = season.study.species[species].name
    if not (used := [row for row in rows if row.species in ours]):
        raise Refusal(
            f"No commercial harvest of {name} is loaded for {season.year}. "
            "Load the landings of each fishery, area and period with: fieldapp load STORE harvests FILE"
        )
    season.use_loaded(len(used), "commercial harvest")
    if others := len(rows) - len(used):
        season.notes.append(f"Left out {counted(others, 'commercial harvest')} not given as {name}.")
    if blank := sum(not row.species for row in used):
        season.notes.append(f"Took {counted(blank, 'commercial harvest')} with no species to be of {name}.")
    if any(row.se for row in used):
        season.notes.append("Harvests are taken as known, so their standard errors are not used.")
    found = [_landing(season, row) for row in used]
    times = Counter(landing[:3] for landing in found)
    # Two runs may each have a period of one name.
    found = [one._replace(period=f"{one.row.run} {one.period}".strip()) if times[one[:3]] > 1 else one for one in found]
    return sorted(found, key=lambda landing: (landing.fishery, landing.area, landing.first))


def _landing(season: SeasonRecords, row: Harvest) -> Landing:
    first, last = row.start_date, row.end_date
    if not first:
        first, last = _dates_in(row.period) or (str(season.first), str(season.last))
    dates = row.start_date if row.start_date == row.end_date else f"{row.start_date}/{row.end_date}"
    return Landing(row.fishery or _ALL, row.area or _ALL, row.period or dates or row.run or _ALL, first, last, row)


def _dates_in(period: str) -> tuple[str, str] | None:
    """A period may be named by its day or days, as in 1997-07-02/1997-07-05."""
    try:
        dates = [str(dt.datetime.strptime(part.strip(), "%Y-%m-%d").date()) for part in period.split("/")]
    except ValueError:
        return None
    return dates[0], dates[-1]


def samples_by_landing(
    season: SeasonRecords, strata: list[Landing], samples: list[Stored]
) -> dict[Landing, list[Stored]]:
    @cache
    def of_place(fishery: str, area: str) -> list[Landing]:
        fisheries, areas = (_ALL, fishery_key(season.study, fishery)), (_ALL, code_key(area))
        return [s for s in strata if code_key(s.area) in areas and fishery_key(season.study, s.fishery) in fisheries]

    placed: dict[Landing, list[Stored]] = {landing: [] for landing in strata}
    for sample in samples:
        nearby = of_place(sample["fishery"], sample["statistical_area"] or "")
        covering = [landing for landing in nearby if landing.first <= sample["date"] <= landing.last]
        if len(covering) > 1:
            raise Refusal(
                f"The harvests of {listed((landing.row.place for landing in covering), 'and', 4)} all cover one "
                f"sample: {named([sample])}. Load them again with areas, start_date and end_date that do not overlap."
            )
        if covering:
            placed[covering[0]].append(sample)
        elif sample["statistical_area"] or nearby:
            season.leave_out([sample], "that no loaded commercial harvest covers")
        else:
            season.leave_out([sample], "of mixed or unknown area, which no loaded commercial harvest covers")
    return placed
