"""Angler effort, harvest and catch from a roving-access creel survey."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fieldapp.estimators._statistics import independent_sum
from fieldapp.estimators.creel._effort import Survey, survey_of
from fieldapp.estimators.creel._expansion import interval, stratum_totals
from fieldapp.estimators.creel._imputation import (
    Filled,
    by_donor_ratio,
    by_stratum_mean,
    rate_term,
    refuse_uninterviewed,
)
from fieldapp.estimators.creel._inputs import (
    CalendarDay,
    Catch,
    Count,
    DailyEffort,
    DailyRate,
    Inputs,
    Interview,
    Settings,
)
from fieldapp.estimators.creel._rates import Rate, Rates, rates_of
from fieldapp.estimators.method import Method
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import listed, quoted

__all__ = [
    "METHOD",
    "CalendarDay",
    "Catch",
    "Count",
    "DailyEffort",
    "DailyRate",
    "Inputs",
    "Interview",
    "Settings",
    "estimate",
]

_Group = dict[str, str]


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """Stratified two-stage expansion of counts and interviews (Carlon 2000, Appendix B1).

    Unlike the report, the default counts the covariance between angler types and imputes a stratum's mean rate.
    """
    notes: list[str] = []
    survey = survey_of(inputs, notes)
    donor = _donor(survey, settings, notes)
    rates = rates_of(inputs, survey, settings, notes)
    if lone := [stratum.name for stratum in survey.strata if len(stratum.sampled) == 1 < stratum.days]:
        notes.append(
            f"Only one day was sampled in stratum {listed(lone, 'and')}, so its variation between days is borrowed "
            "from the other strata, or taken as a CV of 1 if none can lend it."
        )

    ones = np.ones_like(survey.effort)
    totals = list(_totals("effort", {}, survey, Filled(ones, ones, np.zeros_like(ones)), settings))
    daily = [
        Figure("effort", group, survey.effort[at], survey.effort_variance[at] ** 0.5, detail=True)
        for at, group in _days(survey)
    ]
    if rates is None:
        return Result(totals + daily, notes)

    refuse_uninterviewed(survey, rates)
    for species in rates.hpue:
        group = {"species": species} if species else {}
        hpue, cpue = rates.hpue[species], rates.cpue[species]
        if settings.as_published:
            kept, caught = by_donor_ratio(survey, rates, species, donor)
        else:
            kept, caught = by_stratum_mean(survey, rates, hpue), by_stratum_mean(survey, rates, cpue)
        for quantity, rate_name, observed, filled in (("harvest", "hpue", hpue, kept), ("catch", "cpue", cpue, caught)):
            # The figures of a lone species only repeat those of all species.
            repeats = bool(species) and len(rates.hpue) == 2
            totals += [replace(row, detail=repeats) for row in _totals(quantity, group, survey, filled, settings)]
            daily += _daily(quantity, rate_name, group, survey, rates, observed, filled)
    return Result(totals + _coverage(survey, rates, notes) + daily, notes)


def _donor(survey: Survey, settings: Settings, notes: list[str]) -> int | None:
    if settings.donor_type is None:
        return None
    if not settings.as_published:
        notes.append("donor_type is ignored unless as_published is true.")
        return None
    if settings.donor_type not in survey.types:
        raise Refusal(
            f"Unknown donor_type {quoted(settings.donor_type)}. The counted types are {listed(survey.types, 'and')}."
        )
    return survey.types.index(settings.donor_type)


def _totals(quantity: str, species: _Group, survey: Survey, filled: Filled, settings: Settings) -> Iterator[Figure]:
    alone = {name: stratum_totals(survey, filled, [g]) for g, name in enumerate(survey.types)}
    if settings.as_published:
        together = [independent_sum(parts) for parts in zip(*alone.values(), strict=True)]
    else:
        together = stratum_totals(survey, filled, list(range(len(survey.types))))
    reported = [(species, together)] + [(species | {"angler_type": name}, parts) for name, parts in alone.items()]
    for group, parts in reported:
        season = independent_sum(parts)
        yield Figure(quantity, group, season.value, season.se, *interval(parts, survey.strata))
    for group, parts in reported:
        for stratum, part in zip(survey.strata, parts, strict=True):
            yield Figure(quantity, group | {"stratum": stratum.name}, part.value, part.se, *interval([part], [stratum]))


def _daily(
    quantity: str, rate_name: str, species: _Group, survey: Survey, rates: Rates, observed: Rate, filled: Filled
) -> Iterator[Figure]:
    fish = survey.effort * filled.rate
    se = np.sqrt(filled.rate**2 * survey.effort_variance + rate_term(survey, observed.variance))
    for at, day in _days(survey):
        group = day | species
        if rates.interviews[at]:
            yield Figure(rate_name, group, observed.value[at], observed.variance[at] ** 0.5, detail=True)
        imputed = not rates.interviews[at] and survey.effort[at] > 0
        yield Figure(quantity, group, fish[at], None if imputed else se[at], detail=True)


def _days(survey: Survey) -> Iterator[tuple[tuple[int, int], _Group]]:
    for (date, angler_type), at in survey.positions().items():
        yield at, {"date": str(date), "angler_type": angler_type}


def _coverage(survey: Survey, rates: Rates, notes: list[str]) -> list[Figure]:
    imputed = survey.effort * ~rates.observed
    share = imputed.sum() / survey.effort.sum() if imputed.any() else 0.0
    if gaps := [f"{day['angler_type']} on {day['date']}" for at, day in _days(survey) if imputed[at]]:
        amount = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
        notes.append(f"Imputed rates for {amount} of the sampled effort: {listed(gaps, 'and', most=6)}.")
    return [Figure("interviews", {}, int(rates.interviews.sum())), Figure("imputed_effort_share", {}, share)]


METHOD = Method(
    "creel", "Angler effort, harvest and catch from counts and interviews", Inputs, Settings, estimate, "Carlon 2000"
)
