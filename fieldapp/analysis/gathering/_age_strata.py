"""Dated strata that an age composition can be estimated in."""

import math
from dataclasses import dataclass
from typing import Literal

from fieldapp.analysis.gathering._age_totals import Part
from fieldapp.analysis.gathering.season import SeasonRecords, day
from fieldapp.estimators.age_composition import Stratum
from forms.lookup import Stored
from forms.study.periods import DatedPeriod
from forms.wording import listed

ThinStrata = Literal["refuse", "drop", "join"]


@dataclass
class Slice:
    """A stratum with its sampled fish, how many of them are aged, and the parts of its total."""

    period: DatedPeriod
    fish: list[Stored]
    aged: int
    parts: list[Part]

    @property
    def total(self) -> float:
        return math.fsum(part.fish for part in self.parts)

    @property
    def is_thin(self) -> bool:
        return self.aged < 2

    def row(self) -> Stratum:
        se = math.sqrt(math.fsum(part.variance for part in self.parts))
        name, start, end, _ = self.period
        return Stratum(
            stratum=name, start_date=start, end_date=end, total=self.total if self.parts else None, total_se=se
        )


def sliced(periods: list[DatedPeriod], fish: list[Stored], aged: list[Stored], parts: list[Part]) -> list[Slice]:
    return [
        Slice(
            period,
            [one for one in fish if period.start <= day(one) <= period.end],
            sum(period.start <= day(one) <= period.end for one in aged),
            [part for part in parts if period.start <= part.date <= period.end],
        )
        for period in periods
    ]


def usable(season: SeasonRecords, slices: list[Slice], thin_strata: ThinStrata) -> list[Slice]:
    """Drop the strata that stand for no fish, and deal with those that have a total but too few ages to split it."""
    uncounted = [one.period.name for one in slices if not one.parts and not one.is_thin]
    if any(one.parts for one in slices) and (uncounted or not any(one.total for one in slices)):
        cause = f"stratum {listed(uncounted, 'and')} has aged fish but no total" if uncounted else "they are all 0"
        season.notes.append(f"The totals are not used: {cause}. The settings start and end can narrow the dates.")
        for one in slices:
            season.leave_out((part.record for part in one.parts if part.record), "that could not weight the strata")
            one.parts = []
    if not any(one.parts for one in slices) or all(one.is_thin for one in slices):
        return [one for one in slices if one.fish or one.total]

    for one in slices:
        if one.is_thin and not one.total:
            season.leave_out(one.fish, f"of stratum {one.period.name}, which has no total and under two aged fish")
        elif not one.total:
            season.notes.append(f"Stratum {one.period.name} has a total of 0, so its fish carry no weight.")
    slices = [one for one in slices if one.total or not one.is_thin]
    if thin_strata == "drop":
        return _dropped(season, slices)
    if thin_strata == "join":
        return _joined(season, slices)
    if any(one.is_thin for one in slices):
        season.advice.append(
            "Setting thin_strata=join adds such a stratum to its neighbour; thin_strata=drop omits it."
        )
    return slices


def _dropped(season: SeasonRecords, slices: list[Slice]) -> list[Slice]:
    whole = math.fsum(one.total for one in slices)
    for one in slices:
        if one.is_thin:
            name, start, end, _ = one.period
            season.leave_out([*one.fish, *(p.record for p in one.parts if p.record)], f"of dropped stratum {name}")
            season.notes.append(
                f"Dropped stratum {name} ({start} to {end}), which has fewer than two aged fish. "
                f"Its {one.total:,.0f} fish, {one.total / whole:.1%} of the total, are in no figure."
            )
    return [one for one in slices if not one.is_thin]


def _joined(season: SeasonRecords, slices: list[Slice]) -> list[Slice]:
    """Each thin stratum joins the one before it, or the one after if only that is of the same run."""
    while (at := next((index for index, one in enumerate(slices) if one.is_thin), None)) is not None:
        thin = slices[at].period
        beside = [index for index in (at - 1, at + 1) if 0 <= index < len(slices)]
        other = min(beside, key=lambda index: slices[index].period.run != thin.run)
        season.notes.append(
            f"Joined stratum {thin.name}, which has fewer than two aged fish, to stratum {slices[other].period.name}."
        )
        first = min(at, other)
        a, b = slices[first : first + 2]
        period = DatedPeriod(f"{a.period.name}+{b.period.name}", a.period.start, b.period.end, slices[other].period.run)
        slices[first : first + 2] = [Slice(period, a.fish + b.fish, a.aged + b.aged, a.parts + b.parts)]
    return slices
