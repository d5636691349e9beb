"""The rows of each year, brought together and checked."""

import math
from collections import defaultdict
from typing import NamedTuple

from fieldapp.estimators._checks import refuse_repeats
from fieldapp.estimators._statistics import Estimate
from fieldapp.estimators.method import InputRow
from fieldapp.estimators.run_reconstruction._inputs import AgeShare, Fishery, Inputs, Year
from forms.errors import Refusal
from forms.wording import listed

_SUM_TOLERANCE = 0.01 + 1e-9


class Checked(NamedTuple):
    row: Year
    areas: list[Fishery]
    shares: dict[str, dict[str, Estimate]]
    """By source, and then by age."""


def with_se(value: float, se: float | None) -> Estimate:
    return Estimate(value, (se or 0.0) ** 2)


def checked_years(inputs: Inputs, notes: list[str]) -> list[Checked]:
    if not inputs.years:
        raise Refusal("The years table has no rows. Give each year's inriver return.")
    refuse_repeats("years", "year", (str(row.year) for row in inputs.years))
    refuse_repeats("fishery", "year and area", (f"{row.year} {row.area}" for row in inputs.fishery))
    refuse_repeats("ages", "year, source and age", (f"{r.year} {r.source} {r.age}" for r in inputs.ages or ()))
    areas: defaultdict[int, list[Fishery]] = defaultdict(list)
    ages: defaultdict[int, list[AgeShare]] = defaultdict(list)
    for area in inputs.fishery:
        areas[area.year].append(area)
    for share in inputs.ages or ():
        ages[share.year].append(share)

    years = [_checked(row, areas[row.year], ages[row.year]) for row in sorted(inputs.years, key=lambda row: row.year)]
    known = {row.year for row in inputs.years}
    for table, by_year in (("fishery", areas), ("ages", ages)):
        if others := sorted(by_year.keys() - known):
            notes.append(f"Left out the {table} rows of {listed(map(str, others), 'and')}: not in the years table.")
    blank = {
        "inriver_return_se": {row.year for row in inputs.years if row.inriver_return_se is None},
        "harvest_se": {row.year for row in inputs.fishery if row.harvest_se is None},
        "catch_se": {row.year for row in inputs.fishery if row.catch_se is None},
        "proportion_se": {row.year for row in inputs.ages or () if row.proportion_se is None},
    }
    for column, lacking in blank.items():
        if named := listed(map(str, sorted(lacking & known)), "and"):
            notes.append(f"A blank {column} counts as 0 in {named}, so the standard errors there are too small.")
    return years


def _checked(row: Year, areas: list[Fishery], ages: list[AgeShare]) -> Checked:
    year = row.year
    if row.mortality_rate is not None and not 0 <= row.mortality_rate <= 1:
        raise Refusal(f"In {year}, the mortality_rate of {row.mortality_rate:g} is outside 0 to 1.")
    _refuse_negative(row, f"The years table, {year}")
    if not areas:
        raise Refusal(f"The fishery table has no row for {year}. If the season was closed, give a row of zeros.")
    for area in areas:
        _refuse_negative(area, f"The fishery table, {year}, area {area.area}")
        if area.harvest > area.catch:
            raise Refusal(
                f"In {year}, area {area.area}, the harvest of {area.harvest:,.10g} is above the catch of "
                f"{area.catch:,.10g}. The catch must include the harvest."
            )
    shares: dict[str, dict[str, Estimate]] = {}
    for age in ages:
        _refuse_negative(age, f"The ages table, {year}, {age.source} age {age.age}")
        shares.setdefault(age.source, {})[age.age] = with_se(age.proportion, age.proportion_se)
    for source, by_age in shares.items():
        if abs((total := math.fsum(share.value for share in by_age.values())) - 1) > _SUM_TOLERANCE:
            raise Refusal(
                f"In {year}, the {source} age proportions sum to {total:.4g}. They must sum to 1, within 0.01."
            )
    return Checked(row, areas, shares)


def _refuse_negative(row: InputRow, place: str) -> None:
    for column, value in row:
        if isinstance(value, float) and value < 0:
            raise Refusal(f"{place}: {column} is {value:,.10g}, and must not be negative.")
