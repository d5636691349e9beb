"""Each year's return, deaths in the fishery and spawning escapement: in total, by age, and against the goal."""

from collections.abc import Iterator

from fieldapp.estimators._statistics import Estimate, goodman_product, independent_sum
from fieldapp.estimators.method import Method
from fieldapp.estimators.result import Figure, Result
from fieldapp.estimators.run_reconstruction._inputs import AgeShare, Fishery, Inputs, Settings, Year
from fieldapp.estimators.run_reconstruction._years import Checked, checked_years, with_se
from forms.errors import Refusal
from forms.wording import listed

__all__ = ["METHOD", "AgeShare", "Fishery", "Inputs", "Settings", "Year", "estimate"]

_AGED_BY = {
    "inriver_return": "inriver",
    "total_return": "inriver",
    "harvest": "harvest",
    "release_mortality": "inriver",
}
# A difference that is exactly on a limit lands a hair to either side of it.
_ROUNDING = 1e-7


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """Escapement is the inriver return less the harvest and the released fish that die (McKinley 2003, A3-A6).

    Unlike the report, the default keeps the SE of an age whose escapement is floored at zero.
    """
    notes: list[str] = []
    figures: list[Figure] = []
    years = checked_years(inputs, notes)
    for year in years:
        totals, group = _totals(year, settings), {"year": str(year.row.year)}
        figures += [Figure(quantity, group, fish.value, fish.se) for quantity, fish in totals.items()]
        figures += _against_goal(totals["escapement"], group, settings)
        figures += _by_age(year, totals, settings, notes)
    for source in ("inriver", "harvest"):
        if alone := [str(year.row.year) for year in years if year.shares.keys() == {source}]:
            notes.append(f"There are only {source} ages for {listed(alone, 'and')}, and so no escapement by age.")
    return Result(figures, notes)


def _less(whole: Estimate, *parts: Estimate) -> Estimate:
    return independent_sum([whole, *(Estimate(-part.value, part.variance) for part in parts)])


def _totals(year: Checked, settings: Settings) -> dict[str, Estimate]:
    row = year.row
    inriver = with_se(row.inriver_return, row.inriver_return_se)
    harvest = independent_sum([with_se(area.harvest, area.harvest_se) for area in year.areas])
    catch = independent_sum([with_se(area.catch, area.catch_se) for area in year.areas])
    rate = Estimate(
        settings.mortality_rate if row.mortality_rate is None else row.mortality_rate,
        settings.mortality_rate_variance if row.mortality_rate_variance is None else row.mortality_rate_variance,
    )
    released = _less(catch, harvest)
    mortality = goodman_product(rate, released)
    escapement = _less(inriver, harvest, mortality)
    if escapement.value < -_ROUNDING:
        raise Refusal(
            f"In {row.year}, the harvest ({harvest.value:,.0f}) and release mortality ({mortality.value:,.0f}) are "
            f"above the inriver return ({inriver.value:,.0f}), so the escapement would be negative. Check that they "
            "cover the same run and dates."
        )
    return {
        "inriver_return": inriver,
        "total_return": Estimate(inriver.value + row.other_harvest, inriver.variance),
        "harvest": harvest,
        "catch": catch,
        "released": released,
        "release_mortality": mortality,
        "escapement": Estimate(max(escapement.value, 0.0), escapement.variance),
    }


def _against_goal(escapement: Estimate, group: dict[str, str], settings: Settings) -> Iterator[Figure]:
    if settings.goal_lower is None or settings.goal_upper is None:
        return
    over_lower, over_upper = escapement.value - settings.goal_lower, escapement.value - settings.goal_upper
    yield Figure("goal_status", group, int(over_upper > _ROUNDING) - int(over_lower < -_ROUNDING))
    yield Figure("above_goal_lower", group, over_lower, escapement.se)
    yield Figure("above_goal_upper", group, over_upper, escapement.se)


def _by_age(year: Checked, totals: dict[str, Estimate], settings: Settings, notes: list[str]) -> Iterator[Figure]:
    floored = []
    for age in sorted({age for by_age in year.shares.values() for age in by_age}):
        fish = {
            quantity: goodman_product(totals[quantity], year.shares[source].get(age, Estimate(0.0, 0.0)))
            for quantity, source in _AGED_BY.items()
            if source in year.shares
        }
        if fish.keys() == _AGED_BY.keys():
            left = _less(fish["inriver_return"], fish["harvest"], fish["release_mortality"])
            is_floored = left.value < -_ROUNDING
            variance = 0.0 if is_floored and settings.as_published else left.variance
            fish["escapement"] = Estimate(max(left.value, 0.0), variance)
            if is_floored:
                floored.append(f"{age} ({left.value:,.0f})")
        group = {"year": str(year.row.year), "age": age}
        yield from (Figure(quantity, group, one.value, one.se) for quantity, one in fish.items())
    if floored:
        notes.append(
            f"In {year.row.year}, the escapement of age {listed(floored, 'and')} works out negative and is shown as 0, "
            "so the ages add up to more than the year's escapement."
        )


METHOD = Method(
    "run-reconstruction",
    "Return, harvest and spawning escapement, by age and against the goal",
    Inputs,
    Settings,
    estimate,
    "McKinley 2003",
)
