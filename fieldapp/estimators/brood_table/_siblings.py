"""What a brood's younger ages say about its older ones, and so about next year's run."""

import math
from collections.abc import Iterator
from statistics import fmean, variance
from typing import NamedTuple

from fieldapp.estimators._statistics import Estimate, goodman_product, independent_sum
from fieldapp.estimators.brood_table._table import Table, ratio
from fieldapp.estimators.result import Figure
from forms.wording import listed


class _Spread(NamedTuple):
    mean: float
    variance: float
    n: int

    @property
    def next_one(self) -> Estimate:
        """A prediction of one more value, which varies more than the mean does."""
        return Estimate(self.mean, self.variance * (1 + 1 / self.n))


def _spread(values: list[float], extra_variance: float = 0.0) -> _Spread | None:
    return _Spread(fmean(values), variance(values) + extra_variance, len(values)) if len(values) > 1 else None


def ratios_and_forecast(table: Table, as_published: bool, notes: list[str]) -> Iterator[Figure]:
    from_last_age: dict[int, _Spread] = {}
    for age in table.ages:
        for first in range(age - 1, table.ages.start - 1, -1):
            group, ratios = {"total_age": str(age), "from_age": str(first)}, _ratios(table, first, age)
            if not ratios:
                continue
            for brood, one in ratios.items():
                yield Figure("sibling_ratio", {"brood_year": str(brood)} | group, one.value, one.se, detail=True)
            measurement = fmean(one.variance for one in ratios.values()) if as_published else 0.0
            if spread := _spread([one.value for one in ratios.values()], measurement):
                yield Figure("sibling_ratio_mean", group, spread.mean, math.sqrt(spread.variance / spread.n))
                yield Figure("sibling_ratio_sd", group, math.sqrt(spread.variance))
                if first == age - 1:
                    from_last_age[age] = spread
            yield Figure("sibling_ratio_broods", group, len(ratios))
    yield from _forecast(table, from_last_age, notes)


def _ratios(table: Table, first: int, age: int) -> dict[int, Estimate]:
    ratios = {}
    for brood, cells in table.broods.items():
        if all(one in cells for one in range(first, age + 1)):
            younger = independent_sum([cells[one] for one in range(first, age)])
            if younger.value > 0:
                ratios[brood] = ratio(cells[age], younger)
    return ratios


def _forecast(table: Table, from_last_age: dict[int, _Spread], notes: list[str]) -> Iterator[Figure]:
    last, youngest = table.years[-1], table.ages.start
    by_age = {}
    if spread := _spread([table.returned(year, youngest).value for year in table.years]):
        by_age[youngest] = spread.next_one
    for age, spread in from_last_age.items():
        by_age[age] = goodman_product(table.returned(last, age - 1), spread.next_one)

    group = {"year": str(last + 1)}
    if lacking := [str(age) for age in table.ages if age not in by_age]:
        notes.append(
            f"There is no forecast of total age {listed(lacking, 'and')}, and so none of the whole run: an age needs "
            "sibling ratios from two broods, and the youngest needs two years of returns."
        )
    else:
        total = independent_sum(list(by_age.values()))
        yield Figure("forecast", group, total.value, total.se)
    for age, fish in by_age.items():
        yield Figure("forecast", group | {"total_age": str(age)}, fish.value, fish.se)
