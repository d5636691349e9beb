"""A mail survey's sport harvest, split among river areas as guides' logbooks split theirs."""

import math
from collections import defaultdict
from collections.abc import Iterator

from pydantic import Field

from fieldapp.estimators._checks import refuse_repeats
from fieldapp.estimators._statistics import Z_95, Estimate, independent_sum
from fieldapp.estimators.method import Amount, InputRow, InputTables, Label, Method, MethodSettings
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import listed

__all__ = ["METHOD", "Inputs", "LogbookHarvest", "Settings", "SurveyHarvest", "estimate"]

_YearAndRun = tuple[int, str]


class SurveyHarvest(InputRow):
    """The mail survey's estimate for one year, run and area."""

    year: int
    run: Label
    area: Label | None = Field(None, description="Blank for a total that is not split by area")
    harvest: Amount
    se: Amount | None = Field(description="A blank counts as 0, with a note")


class LogbookHarvest(InputRow):
    """Fish that guides' clients kept. Rows of one year, run and area are added, so a row may be one trip."""

    year: int
    run: Label
    area: Label
    harvest: Amount


class Inputs(InputTables):
    survey: list[SurveyHarvest]
    logbook: list[LogbookHarvest]


class Settings(MethodSettings):
    """There are none."""


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """The survey gives the total, and the logbooks, taken as a census, give the place (Reimer 2013)."""
    surveys = _surveys(inputs.survey)
    areas = list(dict.fromkeys(row.area for row in inputs.logbook))
    logged: defaultdict[_YearAndRun, dict[str, float]] = defaultdict(lambda: dict.fromkeys(areas, 0.0))
    for row in inputs.logbook:
        logged[row.year, row.run][row.area] += row.harvest
    if unlogged := [key for key in surveys if not any(logged[key].values())]:
        raise Refusal(f"There is no logbook harvest for {_named(unlogged)}, so the survey's total cannot be split.")

    figures = []
    by_year: defaultdict[tuple[int, str], list[Estimate]] = defaultdict(list)
    for (year, run), rows in surveys.items():
        group, guided = {"year": str(year), "run": run}, math.fsum(logged[year, run].values())
        total = independent_sum([Estimate(row.harvest, (row.se or 0) ** 2) for row in rows])
        figures += [_figure("survey_harvest", group, total), *_survey_proportions(rows, total, group)]
        figures.append(Figure("logbook_harvest", group, int(guided) if guided.is_integer() else guided))
        for area, fish in logged[year, run].items():
            share = fish / guided
            by_year[year, area].append(part := Estimate(share * total.value, share**2 * total.variance))
            figures.append(Figure("logbook_proportion", group | {"area": area}, share))
            figures.append(_figure("harvest", group | {"area": area}, part))
    for (year, area), parts in by_year.items():
        figures.append(_figure("harvest", {"year": str(year), "area": area}, independent_sum(parts)))
    return Result(figures, list(_notes(surveys, logged)))


def _named(keys: list[_YearAndRun]) -> str:
    return listed((f"{year} run {run}" for year, run in keys), "and")


def _surveys(rows: list[SurveyHarvest]) -> dict[_YearAndRun, list[SurveyHarvest]]:
    if not rows:
        raise Refusal("The survey table has no rows, so there is no harvest to split.")
    refuse_repeats("survey", "row", (f"{r.year} run {r.run}, {r.area or 'all areas'} (given twice)" for r in rows))
    surveys: defaultdict[_YearAndRun, list[SurveyHarvest]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.year):
        surveys[row.year, row.run].append(row)
    if mixed := [key for key, own in surveys.items() if len({row.area is None for row in own}) > 1]:
        raise Refusal(
            f"The survey table has both split and unsplit rows for {_named(mixed)}. "
            "Keep either the rows by area or the total with no area."
        )
    return surveys


def _survey_proportions(rows: list[SurveyHarvest], total: Estimate, group: dict[str, str]) -> Iterator[Figure]:
    for row in rows:
        if row.area and total.value:
            r, own = row.harvest / total.value, (row.se or 0) ** 2
            variance = ((1 - r) ** 2 * own + r**2 * (total.variance - own)) / total.value**2
            yield _figure("survey_proportion", group | {"area": row.area}, Estimate(r, variance), most=1.0)


def _figure(quantity: str, group: dict[str, str], one: Estimate, most: float = math.inf) -> Figure:
    reach = Z_95 * one.se
    return Figure(quantity, group, one.value, one.se, max(one.value - reach, 0.0), min(one.value + reach, most))


def _notes(
    surveys: dict[_YearAndRun, list[SurveyHarvest]], logged: dict[_YearAndRun, dict[str, float]]
) -> Iterator[str]:
    split = {key: rows for key, rows in surveys.items() if rows[0].area}
    if unused := sorted(logged.keys() - surveys.keys()):
        yield f"Left out the logbook rows of {_named(unused)}, which the survey does not cover."
    if blank := [key for key, rows in surveys.items() if any(row.se is None for row in rows)]:
        yield f"A blank se counts as 0 in {_named(blank)}, so the standard errors there are too small."
    if empty := [key for key, rows in split.items() if not any(row.harvest for row in rows)]:
        yield f"The survey's harvest is 0 in {_named(empty)}, so it has no proportions there."
    if unknown := {row.area or "" for key, rows in split.items() for row in rows if row.area not in logged[key]}:
        yield f"No logbook names area {listed(sorted(unknown))}, so the survey's fish there went to the other areas."
    surveyed = {key: {row.area for row in rows} for key, rows in split.items()}
    if short := [key for key in split if any(n and area not in surveyed[key] for area, n in logged[key].items())]:
        yield f"In {_named(short)}, the logbooks have fish in an area that the survey lacks. Its total may be too low."


METHOD = Method(
    "logbook-apportionment",
    "A mail survey's harvest, split among areas by guides' logbooks",
    Inputs,
    Settings,
    estimate,
    "Reimer 2013",
)
