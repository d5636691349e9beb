"""Add up the daily records by stratum."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass

import numpy as np

from fieldapp.estimators._checks import Period, in_date_order, position_of, refuse_repeats, repeated
from fieldapp.estimators._statistics import Array
from fieldapp.estimators.darroch._inputs import Inputs, Recovery, Release, Stratum
from forms.errors import Refusal
from forms.wording import counted, listed


@dataclass(frozen=True)
class Counts:
    """Strata are in date order. `recoveries` has a row for each release stratum and a column for each recovery one."""

    release_strata: list[Period]
    recovery_strata: list[Period]
    released: Array
    examined: Array
    recoveries: Array
    tags_used: list[Recovery]

    @property
    def untagged(self) -> Array:
        return np.asarray(self.examined - self.recoveries.sum(axis=0))


def counts_of(inputs: Inputs, notes: list[str]) -> Counts:
    release_strata, recovery_strata = _periods(inputs.strata, "release"), _periods(inputs.strata, "recovery")
    released = _totals([(row.date, row.released) for row in inputs.releases], release_strata, "released", notes)
    examined = _totals([(row.date, row.examined) for row in inputs.examined], recovery_strata, "examined", notes)

    recoveries = np.zeros((len(release_strata), len(recovery_strata)))
    tags_seen = np.zeros(len(recovery_strata))
    used = []
    for tag in inputs.recoveries:
        if tag.release_date and tag.recovery_date < tag.release_date:
            raise Refusal(f"The {_described(tag)} comes before its release on {tag.release_date}. Correct a date.")
        if (j := position_of(tag.recovery_date, recovery_strata)) is None:
            continue
        tags_seen[j] += 1
        if tag.release_date:
            i = position_of(tag.release_date, release_strata)
        else:
            i = _stratum_by_colour(tag, inputs.releases, release_strata)
        if i is not None:
            recoveries[i, j] += 1
            used.append(tag)

    _refuse_excess("release", release_strata, recoveries.sum(axis=1), released, "released")
    _refuse_excess("recovery", recovery_strata, tags_seen, examined, "examined")
    if outside := len(inputs.recoveries) - int(tags_seen.sum()):
        notes.append(f"Left out {counted(outside, 'tag')} recovered outside the recovery strata.")
    if foreign := int(tags_seen.sum()) - len(used):
        notes.append(f"Counted as untagged {foreign:,} recovered fish tagged outside the release strata.")
    if undated := sum(tag.release_date is None for tag in used):
        notes.append(f"Placed {counted(undated, 'recovery', 'recoveries')} with no release date by tag colour.")
    if doubles := repeated(f"{tag.tag_color or ''} {tag.tag_number}".strip() for tag in used if tag.tag_number):
        notes.append(f"Recovered more than once, and counted each time: tag {listed(doubles, 'and')}.")
    return Counts(release_strata, recovery_strata, released, examined, recoveries, used)


def _periods(strata: list[Stratum], event: str) -> list[Period]:
    periods = [Period(row.start_date, row.end_date, row.stratum) for row in strata if row.event == event]
    if not periods:
        raise Refusal(f"The strata table has no {event} stratum. Add a row whose event is {event}.")
    refuse_repeats("strata", f"{event} stratum", (period.name for period in periods))
    return in_date_order(periods, f"{event} stratum")


def _totals(days: list[tuple[dt.date, int]], strata: list[Period], verb: str, notes: list[str]) -> Array:
    totals: Counter[int | None] = Counter()
    for date, fish in days:
        totals[position_of(date, strata)] += fish
    if totals[None]:
        notes.append(f"Left out {counted(totals[None], 'fish', 'fish')} {verb} on dates outside the strata.")
    return np.array([totals[index] for index in range(len(strata))], dtype=float)


def _stratum_by_colour(tag: Recovery, releases: list[Release], strata: list[Period]) -> int | None:
    """The stratum that had put out most tags of this colour, the earlier on a tie. None if all went out elsewhere."""
    colour = (tag.tag_color or "").casefold()
    put_out: Counter[int | None] = Counter()
    for row in releases:
        if row.released and row.tag_color and row.tag_color.casefold() == colour and row.date <= tag.recovery_date:
            put_out[position_of(row.date, strata)] += row.released
    if not put_out:
        cause = f"no {tag.tag_color} tags had been released by then" if colour else "it has no tag_color"
        raise Refusal(
            f"The {_described(tag)} has no release date and no usable colour: {cause}. "
            "Give its release_date or its tag_color."
        )
    return max((i for i in range(len(strata)) if put_out[i]), key=lambda i: put_out[i], default=None)


def _described(tag: Recovery) -> str:
    return f"recovery of {f'tag {tag.tag_number}' if tag.tag_number else 'a tag'} on {tag.recovery_date}"


def _refuse_excess(event: str, strata: list[Period], recovered: Array, available: Array, verb: str) -> None:
    for stratum, tags, fish in zip(strata, recovered, available, strict=True):
        if tags > fish:
            raise Refusal(
                f"There are more recoveries ({tags:,.0f}) than fish {verb} ({fish:,.0f}) "
                f"in {event} stratum {stratum.name}."
            )
