"""Place the aged fish in their strata."""

import re
from dataclasses import dataclass, field

from fieldapp.estimators._checks import Period, in_date_order, position_of, refuse_repeats
from fieldapp.estimators._statistics import Estimate, independent_sum
from fieldapp.estimators.age_composition._inputs import Fish, Inputs, Stratum
from forms.errors import Refusal
from forms.wording import counted, listed, quoted


@dataclass(frozen=True)
class Sample:
    """A stratum's aged fish and its total. The name is empty when the data have no strata."""

    name: str
    total: Estimate | None
    fish: list[Fish] = field(default_factory=list)


def size(fish: list[Fish]) -> int:
    return sum(one.count for one in fish)


def samples_of(inputs: Inputs, notes: list[str]) -> list[Sample]:
    strata = inputs.strata or []
    refuse_repeats("strata", "stratum", (row.stratum for row in strata))
    totals = {row.stratum: Estimate(row.total, row.total_se**2) for row in strata if row.total is not None}
    if totals and (blank := [row.stratum for row in strata if row.total is None]):
        raise Refusal(f"The total is blank for stratum {listed(blank, 'and')}. Give every stratum a total, or none.")
    periods = _periods(strata)
    named = list(dict.fromkeys(fish.stratum for fish in inputs.fish if fish.stratum))
    every_fish = _with_lost_points(inputs.fish, notes)
    aged = [fish for fish in every_fish if fish.age]
    _check_ages(aged, notes)

    if not named and not periods:
        if len(strata) > 1:
            notes.append("The fish name no stratum and the strata have no dates, so all fish form one stratum.")
        name = strata[0].stratum if len(strata) == 1 else ""
        return [Sample(name, independent_sum(list(totals.values())) if totals else None, aged)]

    samples = {name: Sample(name, totals.get(name)) for name in [row.stratum for row in strata] or named}
    strays = []
    for fish in every_fish:
        position = position_of(fish.date, periods) if fish.date and not fish.stratum else None
        stratum = fish.stratum if position is None else periods[position].name
        if stratum is None or stratum not in samples:
            strays.append(fish)
        elif fish.age:
            samples[stratum].fish.append(fish)
    if strays:
        raise Refusal(
            f"No listed stratum holds {counted(size(strays), 'fish', 'fish')}: those "
            f"{listed(dict.fromkeys(map(_whereabouts, strays)), 'and')}. Correct the fish or extend the strata."
        )
    return list(samples.values())


def _with_lost_points(fish: list[Fish], notes: list[str]) -> list[Fish]:
    """A spreadsheet turns 1.0 into 1. That is undone only among European ages, since bare numbers may be total ages."""
    ages = {one.age for one in fish if one.age}
    bare = {age for age in ages if age.isdigit()}
    if not bare or bare == ages or not bare <= {"1", "2", "3"}:
        return fish
    notes.append(f"Read {listed((f'age {age} as {age}.0' for age in sorted(bare)), 'and')}, as a spreadsheet saves it.")
    return [one.model_copy(update={"age": f"{one.age}.0"}) if one.age in bare else one for one in fish]


def _whereabouts(fish: Fish) -> str:
    if fish.stratum:
        return f"in stratum {quoted(fish.stratum)}"
    return f"dated {fish.date}" if fish.date else "with neither stratum nor date"


def _periods(strata: list[Stratum]) -> list[Period]:
    for row in strata:
        if (row.start_date is None) != (row.end_date is None):
            raise Refusal(f"Stratum {row.stratum} needs both a start_date and an end_date, or neither.")
    return in_date_order(
        Period(row.start_date, row.end_date, row.stratum) for row in strata if row.start_date and row.end_date
    )


def _check_ages(aged: list[Fish], notes: list[str]) -> None:
    if size(aged) < 2:
        raise Refusal(f"An age composition needs at least two aged fish, and these data have {size(aged)}.")
    if odd := sorted({fish.age for fish in aged if fish.age and not re.fullmatch(r"\d+\.\d+", fish.age)}):
        notes.append(
            f"Not in European notation, and each counted as an age of its own: {listed(map(quoted, odd), 'and')}. "
            "A spreadsheet turns 1.0 into 1 unless the column is text."
        )
