"""One stock's harvest in mixed fisheries, from the coded wire tags found in samples of the landings."""

import math
from collections import defaultdict
from typing import NamedTuple, Self

from pydantic import Field, model_validator

from fieldapp.estimators._checks import refuse_repeats
from fieldapp.estimators._nested_counts import require_nested
from fieldapp.estimators._statistics import Z_95
from fieldapp.estimators.method import Amount, InputRow, InputTables, Label, Method, MethodSettings, Tally
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import counted, listed

__all__ = ["METHOD", "Inputs", "Settings", "Stratum", "estimate"]

_KEYS = ("fishery", "area", "period")
_COUNTS = ("examined", "clipped", "heads", "tags_detected", "tags_decoded", "recoveries")


class Stratum(InputRow):
    """The landings of one fishery, area and period, and what sampling found in them. A blank count is 0."""

    fishery: Label | None
    area: Label | None
    period: Label | None
    harvest: Amount | None = Field(description="Fish of all stocks landed; blank for a sample of mixed origin")
    examined: Tally | None = Field(description="Fish looked at for a clip, the clipped ones included")
    clipped: Tally | None = Field(description="Examined fish with no adipose fin")
    heads: Tally | None = Field(description="Heads that reached the laboratory")
    tags_detected: Tally | None = Field(description="Heads with a tag")
    tags_decoded: Tally | None = Field(description="Tags that were read")
    recoveries: Tally | None = Field(description="Tags read that belong to this stock")

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.harvest is not None and (blank := [key for key in _KEYS if getattr(self, key) is None]):
            raise ValueError(f"has a harvest but a blank {listed(blank, 'and')}: name it, if only as all")
        require_nested({name: getattr(self, name) for name in _COUNTS})
        return self

    @property
    def name(self) -> str:
        return " ".join(filter(None, (self.fishery, self.area, self.period)))


class Inputs(InputTables):
    strata: list[Stratum]


class Settings(MethodSettings):
    theta: float = Field(gt=0, le=1, description="The tagged share of the stock, from tagged-fraction")
    inverse_theta_variance: float = Field(
        ge=0, description="The squared standard error of inverse_theta, or 0 if theta is known"
    )
    as_published: bool = Field(default=False, description="Round each stratum, and add variances as if independent")


class _Part(NamedTuple):
    """What one stratum adds to a total."""

    sampled_harvest: float = 0
    unsampled_harvest: float = 0
    fish: float = 0
    sampling_variance: float = 0
    recoveries: int = 0


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """The stock's contribution, its share and the unsampled harvest: in all, and by fishery, area and period.

    Every stratum is divided by the same estimate of theta, so the variance of a total includes their covariance.
    """
    theta_cv2 = settings.inverse_theta_variance * settings.theta**2
    if theta_cv2 >= 1:
        raise Refusal(
            f"Setting inverse_theta_variance: {settings.inverse_theta_variance:g} is too large, since times theta "
            f"squared it is {theta_cv2:.3g} and must be below 1. Examine more adults for a better theta."
        )
    strata = [row for row in inputs.strata if row.harvest is not None]
    if not strata:
        raise Refusal("No row of the strata table has a harvest. Give the fish landed in each stratum.")
    refuse_repeats("strata", "stratum", (f"fishery {s.fishery}, area {s.area}, period {s.period}" for s in strata))

    parts = [_expand(row, settings) for row in strata]
    groups: defaultdict[tuple[str, ...], list[_Part]] = defaultdict(list)
    for depth in range(len(_KEYS) + 1):
        for row, part in zip(strata, parts, strict=True):
            groups[tuple(getattr(row, key) for key in _KEYS[:depth])].append(part)
    figures = [
        figure
        for names, members in groups.items()
        for figure in _totals(dict(zip(_KEYS, names, strict=False)), members, theta_cv2, settings.as_published)
    ]
    return Result(figures, _mixed_samples(inputs.strata) + _warnings(list(zip(strata, parts, strict=True))))


def _expand(row: Stratum, settings: Settings) -> _Part:
    if not row.harvest:
        return _Part()
    examined, clipped, heads, detected, decoded, recoveries = (getattr(row, name) or 0 for name in _COUNTS)
    decoding_rate = (heads / clipped if clipped else 1) * (decoded / detected if detected else 1)
    searched = decoding_rate * min(examined / row.harvest, 1)
    if not searched:
        return _Part(unsampled_harvest=row.harvest)
    chance = searched * settings.theta
    fish = math.floor(recoveries / chance + 0.5) if settings.as_published else recoveries / chance
    return _Part(row.harvest, 0, fish, fish**2 * (1 - chance) / recoveries if recoveries else 0, recoveries)


def _totals(group: dict[str, str], parts: list[_Part], theta_cv2: float, as_published: bool) -> list[Figure]:
    harvest, unsampled, fish, sampling_variance, seen = map(math.fsum, zip(*parts, strict=True))
    detail = "period" in group
    left_over = Figure("unsampled_harvest", group, unsampled, detail=detail)
    if not harvest:
        return [left_over]
    squares = math.fsum(part.fish**2 for part in parts) if as_published else fish**2
    se = math.sqrt((1 - theta_cv2) * sampling_variance + theta_cv2 * squares)
    lower, upper = max(fish - Z_95 * se, min(seen, fish)), fish + Z_95 * se
    return [
        Figure("contribution", group, fish, se, lower, upper, detail),
        Figure("contribution_share", group, fish / harvest, se / harvest, lower / harvest, upper / harvest, detail),
        left_over,
    ]


def _mixed_samples(rows: list[Stratum]) -> list[str]:
    if not (mixed := [row for row in rows if row.harvest is None]):
        return []
    return [
        f"Left out {counted(len(mixed), 'row')} with a blank harvest, as samples of mixed origin "
        f"({sum(row.examined or 0 for row in mixed):,} fish examined): {listed((r.name for r in mixed), 'and', 4)}."
    ]


def _warnings(strata: list[tuple[Stratum, _Part]]) -> list[str]:
    unsampled = math.fsum(part.unsampled_harvest for _, part in strata)
    cases = {
        f"Totals leave out an unsampled harvest of {unsampled:,.0f} fish, where nothing was examined, no head arrived "
        "or no tag could be read. To cover it, add it to the nearest sampled period. It is in": [
            row for row, part in strata if part.unsampled_harvest
        ],
        "More fish were examined than harvested, so the whole harvest counts as examined, in": [
            row for row, _ in strata if row.harvest and (row.examined or 0) > row.harvest
        ],
        "Fish were examined but the harvest is 0, so nothing is added, in": [
            row for row, _ in strata if row.examined and not row.harvest
        ],
        "The contribution exceeds the whole harvest, through chance or too low a theta, in": [
            row for row, part in strata if part.fish > part.sampled_harvest
        ],
    }
    notes = [
        f"{words} {counted(len(rows), 'stratum', 'strata')}: {listed((row.name for row in rows), 'and', 6)}."
        for words, rows in cases.items()
        if rows
    ]
    if none := sum(bool(part.sampled_harvest) and not part.recoveries for _, part in strata):
        notes.append(
            f"No tag of the stock was found in {counted(none, 'sampled stratum', 'sampled strata')}. That gives 0 with "
            "no standard error, and does not prove the stock absent."
        )
    return notes


METHOD = Method(
    "cwt-contribution",
    "One stock's harvest in mixed fisheries, from coded wire tags",
    Inputs,
    Settings,
    estimate,
    "Bernard and Clark 1996; Carlon 2000",
)
