"""Observed fish per hour, by sampled day and angler type."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fieldapp.estimators._checks import refuse_repeats
from fieldapp.estimators._statistics import Array, Estimate
from fieldapp.estimators.creel._effort import Survey
from fieldapp.estimators.creel._inputs import Catch, DailyRate, Inputs, Interview, Settings
from forms.errors import Refusal
from forms.wording import counted, listed

ALL_SPECIES = ""
SHORTEST_INCOMPLETE_HOURS = 0.5


class Rate(NamedTuple):
    """Fish per hour and its variance, indexed by day and type, and 0 where not observed."""

    value: Array
    variance: Array


@dataclass(frozen=True)
class Rates:
    """`hpue` and `cpue` are keyed by species. `interviews` is 0 wherever there is no observed rate."""

    interviews: Array
    hpue: dict[str, Rate]
    cpue: dict[str, Rate]
    omissions: list[str] = field(default_factory=list)

    @property
    def observed(self) -> NDArray[np.bool_]:
        return self.interviews > 0


def rates_of(inputs: Inputs, survey: Survey, settings: Settings, notes: list[str]) -> Rates | None:
    """The observed rates, or None for a survey of effort alone."""
    left_out: Counter[str] = Counter()
    if inputs.daily_rates is not None:
        if inputs.interviews is not None or inputs.catches is not None:
            raise Refusal("Give either interviews and catches or daily_rates, not both: daily_rates replaces them.")
        rates = _from_summaries(inputs.daily_rates, survey, settings, left_out)
    else:
        _check_interviews(inputs, notes)
        if inputs.interviews is None:
            notes.append("There are no interviews or daily rates, so only effort is estimated.")
            return None
        rates = _from_interviews(inputs.interviews, inputs.catches or [], survey, settings, left_out)
    rates.omissions.extend(f"Left out {counted(n, 'interview')} {reason}." for reason, n in left_out.items() if n)
    notes += rates.omissions
    return rates


def _jackknife(hours: Array, parts: Array) -> Estimate:
    """Fish per hour, from a row for each angler and a column for each part (a species, kept or released).

    Each part is corrected for bias alone, so that rates add up. The variance is that of the summed fish.
    """
    m = len(hours)
    plain = parts.sum(axis=0) / hours.sum()
    if m == 1:
        return Estimate(plain.sum(), 0.0)
    leave_one_out = (parts.sum(axis=0) - parts) / (hours.sum() - hours)[:, np.newaxis]
    corrected = m * plain - (m - 1) * leave_one_out.mean(axis=0)
    # A corrected rate of exactly zero must not turn into the plain ratio through rounding.
    rate = np.where(corrected < -1e-12 * m * plain, plain, np.maximum(corrected, 0)).sum()
    return Estimate(rate, (m - 1) * leave_one_out.sum(axis=1).var())


def _from_interviews(
    interviews: list[Interview], catches: list[Catch], survey: Survey, settings: Settings, left_out: Counter[str]
) -> Rates:
    species = sorted({row.species for row in catches})
    row_of = {interview.interview_id: row for row, interview in enumerate(interviews)}
    hours = np.array([interview.hours for interview in interviews])
    kept, released = np.zeros((2, len(interviews), len(species)))
    for catch in catches:
        cell = row_of[catch.interview_id], species.index(catch.species)
        kept[cell] += catch.kept
        released[cell] += catch.released

    positions = survey.positions()
    usable: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for row, interview in enumerate(interviews):
        position = positions.get((interview.date, interview.angler_type))
        if position is None:
            left_out[_uncounted(interview.angler_type, survey)] += 1
        elif reason := _unusable(interview, settings):
            left_out[reason] += 1
        else:
            usable[position].append(row)

    rates = _empty_rates(survey, species)
    columns = {ALL_SPECIES: slice(None)} | {name: slice(index, index + 1) for index, name in enumerate(species)}
    for position, rows in usable.items():
        if len(rows) < settings.min_interviews:
            left_out[_too_few(settings)] += len(rows)
            continue
        rates.interviews[position] = len(rows)
        for name, column in columns.items():
            harvest = kept[rows, column]
            for rate, parts in (
                (rates.hpue[name], harvest),
                (rates.cpue[name], np.hstack([harvest, released[rows, column]])),
            ):
                rate.value[position], rate.variance[position] = _jackknife(hours[rows], parts)
    return rates


def _from_summaries(summaries: list[DailyRate], survey: Survey, settings: Settings, left_out: Counter[str]) -> Rates:
    refuse_repeats("daily_rates", "row", (f"{row.angler_type} on {row.date}" for row in summaries))
    rates, positions = _empty_rates(survey, []), survey.positions()
    hpue, cpue = rates.hpue[ALL_SPECIES], rates.cpue[ALL_SPECIES]
    for row in summaries:
        position = positions.get((row.date, row.angler_type))
        if position is None:
            left_out[_uncounted(row.angler_type, survey)] += row.interviews
        elif row.interviews < settings.min_interviews:
            left_out[_too_few(settings)] += row.interviews
        else:
            rates.interviews[position] = row.interviews
            hpue.value[position], hpue.variance[position] = row.hpue, row.hpue_variance
            cpue.value[position], cpue.variance[position] = row.cpue, row.cpue_variance
    return rates


def _empty_rates(survey: Survey, species: list[str]) -> Rates:
    shape = survey.effort.shape
    hpue, cpue = ({name: Rate(np.zeros(shape), np.zeros(shape)) for name in [ALL_SPECIES, *species]} for _ in range(2))
    return Rates(np.zeros(shape), hpue, cpue)


def _check_interviews(inputs: Inputs, notes: list[str]) -> None:
    if inputs.interviews is not None and inputs.catches is None:
        raise Refusal("Interviews need a catches table (catches.csv). If nothing was caught, give only its header.")
    ids = [interview.interview_id for interview in inputs.interviews or []]
    refuse_repeats("interviews", "interview_id", ids)
    catches = inputs.catches or []
    if orphans := sorted({catch.interview_id for catch in catches}.difference(ids)):
        raise Refusal(f"There is a catch with no interview: interview_id {listed(orphans, 'and')}.")
    rows = Counter((catch.interview_id, catch.species) for catch in catches)
    if doubles := [f"{species} in interview {interview}" for (interview, species), times in rows.items() if times > 1]:
        notes.append(f"Added up more than one catch row for {listed(doubles, 'and')}.")


def _unusable(interview: Interview, settings: Settings) -> str | None:
    if interview.hours == 0:
        return "of 0 hours"
    if interview.completed:
        return None
    if not settings.use_incomplete:
        return "from incomplete trips"
    if interview.hours < SHORTEST_INCOMPLETE_HOURS:
        return f"from incomplete trips shorter than {SHORTEST_INCOMPLETE_HOURS} hours"
    return None


def _uncounted(angler_type: str, survey: Survey) -> str:
    return "on dates with no counts" if angler_type in survey.types else f"of type {angler_type}, which has no counts"


def _too_few(settings: Settings) -> str:
    return f"where a day and type had fewer than {settings.min_interviews} (min_interviews)"
