"""Returns by year, rearranged by the brood that they came from."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from fieldapp.estimators._checks import repeated
from fieldapp.estimators._statistics import Estimate, independent_sum
from fieldapp.estimators.brood_table._inputs import Return, total_age_of
from forms.errors import Refusal
from forms.wording import listed


@dataclass(frozen=True)
class Table:
    ages: range
    years: list[int]
    """The years of return that are known, in order."""
    broods: dict[int, dict[int, Estimate]]
    """The known cells, by brood year and then total age."""

    def returned(self, year: int, age: int) -> Estimate:
        return self.broods[year - age][age]


def ratio(x: Estimate, y: Estimate) -> Estimate:
    r = x.value / y.value
    return Estimate(r, (x.variance + r**2 * y.variance) / y.value**2)


def table_of(returns: list[Return], notes: list[str]) -> Table:
    rows: defaultdict[tuple[int, int], list[Estimate]] = defaultdict(list)
    for row in returns:
        rows[row.year, _total_age(row)].append(Estimate(row.total_return, row.total_return_se**2))
    seen = [age for (_, age), parts in rows.items() if any(part.value > 0 for part in parts)]
    if not seen:
        raise Refusal("The returns table has no positive return, so there is no brood table to make.")
    ages, years = range(min(seen), max(seen) + 1), sorted({row.year for row in returns})
    broods: defaultdict[int, dict[int, Estimate]] = defaultdict(dict)
    for year in years:
        for age in ages:
            broods[year - age][age] = independent_sum(rows[year, age])

    if doubles := repeated(f"age {row.age} in {row.year}" for row in returns if row.age):
        notes.append(f"The returns have more than one row for {listed(doubles, 'and')}. They were added together.")
    if gaps := [(a + 1, b - 1) for a, b in pairwise(years) if b - a > 1]:
        named = listed((str(first) if first == last else f"{first} to {last}" for first, last in gaps), "and")
        notes.append(f"There are no returns for {named}. They count as unknown, not as 0, and nothing is filled in.")
    return Table(ages, years, dict(sorted(broods.items())))


def _total_age(row: Return) -> int:
    if row.age is None:
        if row.total_age is None:
            raise Refusal(f"A row of {row.year} in the returns table has no age or total_age. Give one of them.")
        return row.total_age
    if row.total_age not in (None, total := total_age_of(row.age)):
        raise Refusal(
            f"The returns table, {row.year}: age {row.age} is a total age of {total}, but total_age is {row.total_age}."
        )
    return total
