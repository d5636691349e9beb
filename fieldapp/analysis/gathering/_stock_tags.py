"""What radio tags tell SSART: a fish's stock, whether it passed a weir, and how long it took to go upriver."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping
from statistics import median
from typing import TYPE_CHECKING

from fieldapp.analysis.gathering._passage import site_of
from fieldapp.analysis.gathering._radio_fish import km_of, tagged_fish
from fieldapp.analysis.gathering._radio_readings import Drainages
from fieldapp.analysis.gathering._releases import TagIndex
from fieldapp.analysis.gathering._stocks import model_strata, stratum_of
from fieldapp.analysis.gathering.season import SeasonRecords, day
from fieldapp.estimators.ssart import WeirTags
from fieldapp.estimators.telemetry_fates import follow
from fieldapp.estimators.telemetry_fates._fates import Outcome
from forms.programmes.tags import is_recapture
from forms.study.stocks import Stock, Weir
from forms.tables import column_key
from forms.wording import counted, listed

if TYPE_CHECKING:
    from fieldapp.analysis.runs import Run

_NEAR_KM = 3


class TaggedFish:
    """One season's radio-tagged fish, each by the name that `telemetry-fates` gives it."""

    def __init__(self, season: SeasonRecords, species: str, stocks: Mapping[str, Stock], fates: "Run") -> None:
        self._season, self._fates = season, fates
        self._water = Drainages(season.study).tributary
        self._outcomes = {one.track.tag.fish_id: one for one in follow(fates.inputs, fates.settings)}
        # The fates' own run accounts for these records.
        self.records = tagged_fish(SeasonRecords(season.assessment, season.year), species)
        owners = {self._water(water): name for name, stock in stocks.items() for water in stock.waters(name)}
        ends = {name: one.destination for name, one in self._outcomes.items() if one.destination}
        self.stock = {name: owners[self._water(end)] for name, end in ends.items() if self._water(end) in owners}
        season.notes.append(
            f"Radio tags give the stock of {len(self.stock):,} of the {len(self._outcomes):,} fish tagged in "
            f"{season.year}."
        )
        if others := Counter(end for name, end in ends.items() if name not in self.stock):
            season.notes.append(
                f"In {season.year}, {counted(others.total(), 'radio tag')} went to {listed(others, 'and')}, which is "
                "among no stock's drainages in the study."
            )

    def at_weirs(self, partial: Mapping[str, Weir]) -> Iterator[WeirTags]:
        for stock, weir in partial.items():
            if fish := [name for name, own in self.stock.items() if own == stock]:
                above = self._handled_at(weir) | {name for name in fish if self._is_above(self._outcomes[name], weir)}
                passed = len(above.intersection(fish))
                yield WeirTags(year=self._season.year, stock=stock, tags=len(fish), tags_above_weir=passed)

    def travel(self) -> Counter[tuple[int, int]]:
        """Fish tagged at the index site, by the strata in which they were at the upriver site and at the index."""
        season, strata, station = self._season, model_strata(self._season), self._upriver_station()
        arrivals: dict[str, dt.date] = {}
        for name, outcome in self._outcomes.items():
            if recovery := outcome.track.recovery:
                caught = self._recaptured_upriver(name) if recovery.kind == "recapture" else None
                arrivals |= {name: caught} if caught else {}
            if station and (passed := _passage(outcome, station)):
                arrivals[name] = min(passed, arrivals.get(name, passed))
        pairs = Counter[tuple[int, int]]()
        for name, date in arrivals.items():
            tagging = self.records[name]
            upriver, index = stratum_of(date, strata), stratum_of(day(tagging), strata)
            if upriver and index and site_of(season, season.parent_of(tagging)) in ("index", "sample"):
                pairs[upriver, index] += 1
        return pairs

    def _is_above(self, outcome: Outcome, weir: Weir) -> bool:
        is_in_headwaters = self._water(outcome.destination) in map(self._water, weir.drainages_above)
        return is_in_headwaters or bool(weir.station and _passage(outcome, weir.station))

    def _handled_at(self, weir: Weir) -> set[str]:
        """Tagged fish that the weir's crew passed alive."""
        names, index = {r.id: name for name, r in self.records.items()}, TagIndex(list(self.records.values()))
        seen = self._season.take(
            "escapement_sample",
            lambda r: (
                r["condition"] == "live"
                and column_key(r["site"] or "") == column_key(weir.site)
                and index.sharing_a_tag_with(r)
            ),
        )
        carriers = ([one for one in index.sharing_a_tag_with(record) if day(one) <= day(record)] for record in seen)
        return {names[own[-1].id] for own in carriers if own}

    def _recaptured_upriver(self, name: str) -> dt.date | None:
        season, date = self._season, self._outcomes[name].track.recovered
        index = TagIndex([self.records[name]])
        again = (r for r in season.look("gillnet_catch") if is_recapture(r.values) and day(r) == date)
        is_upriver = any(
            index.sharing_a_tag_with(r) and site_of(season, season.parent_of(r)) == "upriver" for r in again
        )
        return date if is_upriver else None

    def _upriver_station(self) -> str | None:
        season, netting = self._season, self._season.study.netting
        if netting.upriver_station:
            return netting.upriver_station
        drifts = (drift for drift in season.look("gillnet_drift") if site_of(season, drift) == "upriver")
        miles = [d["river_mile"] for d in drifts if d["river_mile"] is not None] or list(netting.upriver_miles or ())
        if not miles:
            return None
        km = km_of(median(miles)) or 0
        antennas = (a for a in self._fates.inputs.stations if a.river_km is not None and not a.drainage)
        distance, nearest = min(((abs(a.river_km - km), str(a.station)) for a in antennas), default=(0, ""))
        return nearest if distance <= _NEAR_KM else None


def _passage(outcome: Outcome, station: str) -> dt.date | None:
    passages = outcome.track.passages.items()
    return next(
        (f.date for (at, way), f in passages if at.casefold() == station.casefold() and way == "upstream"), None
    )
