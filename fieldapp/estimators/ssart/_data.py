"""The input tables as arrays, once nothing in them stands in the way of a fit."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fieldapp.estimators._bayes.genetics import alleles
from fieldapp.estimators._bayes.places import Labels, numbered_strata, stratum_of
from fieldapp.estimators._bayes.samples import UNKNOWN, Floats, Samples, arranged
from fieldapp.estimators._checks import Period, in_date_order, refuse_repeats
from fieldapp.estimators.ssart._inputs import Inputs, Stock
from forms.errors import Refusal
from forms.wording import listed


class Axes(NamedTuple):
    years: Labels[int]
    stocks: Labels[str]
    strata: Labels[int]


class Data(NamedTuple):
    """Arrays are by year, stock and stratum, in that order. A group's matrix has a row for each stock."""

    timing_groups: Floats
    timing_mean: Floats
    spread_groups: Floats
    spread_shape: Floats
    spread_rate: Floats
    harvest_groups: Floats
    has_cpue: Floats
    log_cpue: Floats
    log_harvest: Floats
    harvest_variance: Floats
    effective_count: Floats
    weir_precision: Floats
    """0 where there is no count."""
    log_weir_count: Floats
    partial_stocks: Floats
    """A row for each stock that has a partial weir."""
    is_partial: Floats
    tags_above_and_below: Floats
    """By year and stock with a partial weir."""
    travel: Floats
    """The chance of each index stratum, in a row for each upriver stratum."""
    samples: Samples
    """Its cells are by site, year and stratum."""


def prepared(inputs: Inputs) -> tuple[Axes, Data, list[str]]:
    stocks = Labels("stock", "stocks", [row.stock for row in inputs.stocks])
    if len(stocks) < 2:
        raise Refusal("The stocks table needs at least two stocks.")
    years = Labels("year", "strata", sorted({row.year for row in inputs.strata}))
    strata = numbered_strata("strata", years, [(row.year, row.stratum) for row in inputs.strata])
    axes, notes = Axes(years, stocks, strata), list[str]()
    for row in inputs.sonar or ():
        years.place(row.year, "sonar"), strata.place(row.stratum, "sonar")
    refuse_repeats("sonar", "year and stratum", (f"{row.year} {row.stratum}" for row in inputs.sonar or ()))
    parts: list[Any] = [
        *_groups(inputs.stocks, "timing_group", "timing_mean"),
        *_groups(inputs.stocks, "spread_group", "spread_shape", "spread_rate"),
        *_groups(inputs.stocks, "harvest_group"),
        *_cpue(inputs, axes),
        *_harvest(inputs, axes),
        *_weirs(inputs, axes, notes),
        _travel(inputs, axes),
        _samples(inputs, axes, notes),
    ]
    return axes, Data(*parts), notes


def _groups(stocks: Sequence[Stock], column: str, *priors: str) -> list[Floats]:
    firsts: dict[str, Stock] = {}
    for stock in stocks:
        first = firsts.setdefault(getattr(stock, column), stock)
        if differing := [prior for prior in priors if getattr(first, prior) != getattr(stock, prior)]:
            raise Refusal(
                f"Stocks {first.stock} and {stock.stock} are in one {column}, but their prior values differ in "
                f"{listed(differing, 'and')}. Make them the same, or use two groups."
            )
    members = np.array([[getattr(stock, column) == group for group in firsts] for stock in stocks], float)
    return [members, *(np.array([getattr(first, prior) for first in firsts.values()]) for prior in priors)]


def _cpue(inputs: Inputs, axes: Axes) -> tuple[Floats, Floats]:
    refuse_repeats("cpue", "year and stratum", (f"{row.year} {row.stratum}" for row in inputs.cpue))
    has_cpue, log_cpue = np.zeros((2, len(axes.years), len(axes.strata)))
    for row in inputs.cpue:
        place = axes.years.place(row.year, "cpue"), axes.strata.place(row.stratum, "cpue")
        has_cpue[place], log_cpue[place] = 1, np.log(row.cpue)
    _refuse_missing_years("CPUE", "cpue", axes, (row.year for row in inputs.cpue))
    return has_cpue, log_cpue


def _harvest(inputs: Inputs, axes: Axes) -> tuple[Floats, Floats, Floats]:
    refuse_repeats("harvest", "year", (str(row.year) for row in inputs.harvest))
    rows = sorted(inputs.harvest, key=lambda row: axes.years.place(row.year, "harvest"))
    _refuse_missing_years("harvest", "harvest", axes, (row.year for row in rows))
    harvest, se = np.array([(row.harvest, row.se) for row in rows]).T
    table, shares = "harvest_composition", inputs.harvest_composition or ()
    refuse_repeats(table, "year and stock", (f"{row.year} {row.stock}" for row in shares))
    counts = np.zeros((len(axes.years), len(axes.stocks)))
    for row in shares:
        counts[axes.years.place(row.year, table), axes.stocks.place(row.stock, table)] = row.effective_count
    return np.log(harvest), np.log1p((se / harvest) ** 2), counts


def _refuse_missing_years(what: str, table: str, axes: Axes, years: Iterable[int]) -> None:
    if missing := sorted(set(axes.years).difference(years)):
        raise Refusal(
            f"There is no {what} for {listed(map(str, missing), 'and')}. Add it to the {table} table, or take the "
            "year out of every table."
        )


def _weirs(inputs: Inputs, axes: Axes, notes: list[str]) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    if not inputs.weirs:
        raise Refusal("There is no weir count at all, so nothing sets the scale of the run. Add at least one.")
    refuse_repeats("weirs", "year and stock", (f"{row.year} {row.stock}" for row in inputs.weirs))
    precision, log_count, is_partial = np.zeros((3, len(axes.years), len(axes.stocks)))
    for weir in inputs.weirs:
        place = axes.years.place(weir.year, "weirs"), axes.stocks.place(weir.stock, "weirs")
        precision[place], log_count[place] = 1 / np.log1p(weir.cv**2), np.log(weir.count)
        is_partial[place] = weir.coverage == "partial"
    if weirless := [str(year) for year, own in zip(axes.years, precision, strict=True) if not own.any()]:
        notes.append(f"With no weir count, the run of {listed(weirless, 'and')} takes its scale from other years.")

    refuse_repeats("weir_tags", "year and stock", (f"{row.year} {row.stock}" for row in inputs.weir_tags or ()))
    tags = np.zeros((*precision.shape, 2))
    for row in inputs.weir_tags or ():
        if row.tags_above_weir > row.tags:
            raise Refusal(f"In the weir_tags table, {row.stock} of {row.year} has more tags above the weir than tags.")
        place = axes.years.place(row.year, "weir_tags"), axes.stocks.place(row.stock, "weir_tags")
        tags[place] = row.tags_above_weir, row.tags - row.tags_above_weir
    has_partial, has_tags = is_partial.any(axis=0), tags.any(axis=(0, 2))
    if untagged := _named(axes, has_partial & ~has_tags):
        raise Refusal(f"The weir on {untagged} is partial, but weir_tags has no tags of that stock in any year.")
    if idle := _named(axes, has_tags & ~has_partial):
        notes.append(f"Left out the weir_tags of {idle}, with no partial weir count.")
    return precision, log_count, np.eye(len(axes.stocks))[has_partial], is_partial, tags[:, has_partial]


def _named(axes: Axes, chosen: ArrayLike) -> str:
    return listed([axes.stocks[place] for place in np.flatnonzero(chosen)], "and") if np.any(chosen) else ""


def _travel(inputs: Inputs, axes: Axes) -> Floats:
    """Fixed at its posterior mean, since the source report keeps the rest of the model from altering it."""
    rows = inputs.travel or ()
    refuse_repeats("travel", "pair of strata", (f"{row.upriver_stratum} {row.index_stratum}" for row in rows))
    if inputs.travel is None and any(fish.site == "upriver" for fish in inputs.fish):
        raise Refusal("There are upriver fish, so the travel table is needed, to say when they passed the index site.")
    counts = np.tri(len(axes.strata))
    for row in rows:
        if row.index_stratum > row.upriver_stratum and row.fish:
            raise Refusal(
                f"In the travel table, a fish travels back in time: it is upriver in stratum {row.upriver_stratum}, "
                f"before it passes the index site in stratum {row.index_stratum}."
            )
        counts[axes.strata.place(row.upriver_stratum, "travel"), axes.strata.place(row.index_stratum, "travel")] += (
            row.fish
        )
    shares: Floats = counts / counts.sum(axis=1, keepdims=True)
    return shares


def _samples(inputs: Inputs, axes: Axes, notes: list[str]) -> Samples:
    rows = sorted(inputs.strata, key=lambda row: (row.year, row.stratum))
    periods = [Period(row.start_date, row.end_date, f"{row.stratum} of {row.year}") for row in rows]
    if in_date_order(periods) != periods:
        raise Refusal("In the strata table, each year's strata must be numbered in the order of their dates.")
    is_upriver = np.array([fish.site == "upriver" for fish in inputs.fish], np.intp)
    cell_of = stratum_of(periods, [(fish.fish_id, fish.date) for fish in inputs.fish]) + len(periods) * is_upriver
    known = [axes.stocks.place(fish.known_stock, "fish") if fish.known_stock else UNKNOWN for fish in inputs.fish]
    found = alleles(axes.stocks, inputs.baseline, [fish.fish_id for fish in inputs.fish], inputs.genotypes)
    samples = arranged(found, 2 * len(periods), cell_of, np.array(known, np.intp))
    if not samples.is_fish.any() and not samples.known.any():
        raise Refusal("No fish has a genotype or a known stock, so nothing gives the run's make-up.")
    notes += found.notes
    return samples
