"""What each year's spawners produced, next year's run, and the escapement that would give the most yield."""

from fieldapp.estimators._checks import refuse_repeats
from fieldapp.estimators._statistics import Estimate, independent_sum
from fieldapp.estimators.brood_table._inputs import Escapement, Inputs, Return, Settings
from fieldapp.estimators.brood_table._ricker import ricker
from fieldapp.estimators.brood_table._siblings import ratios_and_forecast
from fieldapp.estimators.brood_table._table import ratio, table_of
from fieldapp.estimators.method import Method
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal

__all__ = ["METHOD", "Escapement", "Inputs", "Return", "Settings", "estimate"]


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """The brood table and sibling ratios of McKinley (2003, A7 and A8), with a forecast and a Ricker fit.

    Unlike the report, the default does not add measurement error to the spread of the ratios, which already has it.
    """
    notes: list[str] = []
    refuse_repeats("escapement", "year", (str(row.year) for row in inputs.escapement or ()))
    spawners = {r.year: Estimate(r.escapement, r.escapement_se**2) for r in inputs.escapement or () if r.escapement}
    table = table_of(inputs.returns, notes)
    youngest, years = table.ages.start, set(table.years)
    complete_age = settings.complete_age or table.ages[-1]
    if complete_age < youngest:
        raise Refusal(f"Setting complete_age: {complete_age} is below the youngest total age that returns, {youngest}.")

    figures, usable = [], []
    for brood, cells in table.broods.items():
        group, total = {"brood_year": str(brood)}, independent_sum(list(cells.values()))
        is_complete = all(brood + age in years for age in range(youngest, complete_age + 1))
        figures.append(Figure("return", group, total.value, total.se))
        figures += [Figure("return", group | {"total_age": str(age)}, n.value, n.se) for age, n in cells.items()]
        figures.append(Figure("complete", group, int(is_complete)))
        if brood in spawners:
            each = ratio(total, spawners[brood])
            figures.append(Figure("return_per_spawner", group, each.value, each.se))
            if is_complete and total.value > 0:
                usable.append((spawners[brood].value, total.value))
    figures += ratios_and_forecast(table, settings.as_published, notes)
    figures += ricker(usable, settings.lognormal_correction, notes)
    return Result(figures, notes)


METHOD = Method(
    "brood-table",
    "Returns by brood, sibling ratios, next year's forecast and a Ricker fit",
    Inputs,
    Settings,
    estimate,
    "McKinley 2003",
)
