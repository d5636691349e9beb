"""The input tables as arrays, once nothing in them stands in the way of a fit."""

from typing import NamedTuple

import numpy as np

from fieldapp.estimators._bayes.genetics import alleles
from fieldapp.estimators._bayes.places import Labels, numbered_strata, stratum_of
from fieldapp.estimators._bayes.samples import UNKNOWN, Floats, Samples, arranged
from fieldapp.estimators._checks import Period, in_date_order, refuse_repeats
from fieldapp.estimators.harvest_stock_composition._inputs import Area, Harvest, Inputs
from forms.errors import Refusal
from forms.wording import listed


class Axes(NamedTuple):
    years: Labels[int]
    areas: Labels[str]
    stocks: Labels[str]


class AreaData(NamedTuple):
    log_harvest: Floats
    """By year and stratum."""
    harvest_variance: Floats
    timing_mean: Floats
    """By timing group."""
    timing_variance: Floats
    spread: tuple[float, float]
    shift: tuple[float, float]


class Data(NamedTuple):
    areas: list[AreaData]
    timing_groups: Floats
    """A row for each stock."""
    samples: Samples
    """Its cells are by area, year and stratum."""


def prepared(inputs: Inputs) -> tuple[Axes, Data, list[str]]:
    stocks = Labels("stock", "stocks", [row.stock for row in inputs.stocks])
    if len(stocks) < 2:
        raise Refusal("The stocks table needs at least two stocks.")
    areas = Labels("area", "areas", [row.area for row in inputs.areas])
    years = Labels("year", "harvest", sorted({row.year for row in inputs.harvest}))
    groups = list(dict.fromkeys(row.timing_group for row in inputs.stocks))
    refuse_repeats(
        "timing_priors", "area and group", (f"{row.area} {row.timing_group}" for row in inputs.timing_priors)
    )
    harvests: list[list[Harvest]] = [[] for _ in areas]
    for row in sorted(inputs.harvest, key=lambda row: (row.year, row.stratum)):
        harvests[areas.place(row.area, "harvest")].append(row)
    by_area = [_area(inputs, area, own, years, groups) for area, own in zip(inputs.areas, harvests, strict=True)]

    area_of = np.array([areas.place(fish.area, "fish") for fish in inputs.fish], np.intp)
    cell_of, cells = np.zeros(len(area_of), np.intp), 0
    for place, (area, own) in enumerate(zip(areas, harvests, strict=True)):
        periods = [Period(row.start_date, row.end_date, f"{row.stratum} of {area} in {row.year}") for row in own]
        if in_date_order(periods) != periods:
            raise Refusal(f"In the harvest table, the strata of {area} must be numbered in the order of their dates.")
        dates = [(fish.fish_id, fish.date) for fish in inputs.fish if fish.area == area]
        cell_of[area_of == place] = cells + stratum_of(periods, dates, f" of area {area}")
        cells += len(periods)
    found = alleles(stocks, inputs.baseline, [fish.fish_id for fish in inputs.fish], inputs.genotypes)
    if not found.of_fish.any():
        raise Refusal("There is no genotyped fish, so nothing gives the harvest's make-up.")
    samples = arranged(found, cells, cell_of, np.full(len(cell_of), UNKNOWN))
    members = np.array([[row.timing_group == group for group in groups] for row in inputs.stocks], float)
    axes = Axes(years, areas, stocks)
    return axes, Data(by_area, members, samples), [*found.notes, *_unsampled(axes, harvests, samples)]


def _area(inputs: Inputs, area: Area, rows: list[Harvest], years: Labels[int], groups: list[str]) -> AreaData:
    numbered_strata("harvest", years, [(row.year, row.stratum) for row in rows], f" of area {area.area}")
    if closed := [f"stratum {row.stratum} of {row.year}" for row in rows if min(row.harvest, row.se) <= 0]:
        raise Refusal(
            f"In area {area.area}, the harvest or its se is not above 0 in {listed(closed, 'and')}. The model takes "
            "their logs, so join a closed stratum to its neighbour."
        )
    priors = {row.timing_group: row for row in inputs.timing_priors if row.area == area.area}
    if missing := [group for group in groups if group not in priors]:
        raise Refusal(f"The timing_priors table is missing the prior of {listed(missing, 'and')} in area {area.area}.")
    harvest, se = np.array([(row.harvest, row.se) for row in rows]).T.reshape(2, len(years), -1)
    return AreaData(
        np.log(harvest),
        (se / harvest) ** 2,
        np.array([priors[group].timing_mean for group in groups]),
        np.array([priors[group].timing_sd ** 2 for group in groups]),
        (area.spread_shape, area.spread_rate),
        (area.shift_shape, area.shift_rate),
    )


def _unsampled(axes: Axes, harvests: list[list[Harvest]], samples: Samples) -> list[str]:
    cells = [(row.area, row.year) for rows in harvests for row in rows]
    sampled = {cells[cell] for cell in samples.cell_of_block}
    empty = [f"{area} in {year}" for area, year in dict.fromkeys(cells) if (area, year) not in sampled]
    return [f"With no genotyped fish, the make-up of {listed(empty, 'and')} comes from other years."] if empty else []
