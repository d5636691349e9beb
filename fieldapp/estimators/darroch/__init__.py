"""Abundance from time-stratified mark-recapture."""

from typing import NamedTuple

import numpy as np

from fieldapp.estimators._statistics import Z_95, Array, Estimate, chapman
from fieldapp.estimators.darroch._counts import Counts, counts_of
from fieldapp.estimators.darroch._diagnostics import diagnostics
from fieldapp.estimators.darroch._inputs import Examined, Inputs, Length, Recovery, Release, Settings, Stratum
from fieldapp.estimators.method import Method
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import listed

__all__ = ["METHOD", "Examined", "Inputs", "Length", "Recovery", "Release", "Settings", "Stratum", "estimate"]

# A matrix solution that is exactly on a limit lands a hair to either side of it.
_ROUNDING = 1e-9


class _Untagged(NamedTuple):
    """Untagged fish by stratum, with their covariance matrix."""

    fish: Array
    covariance: Array

    def total(self, strata: list[int], tags: float = 0.0) -> Estimate:
        return Estimate(self.fish[strata].sum() + tags, self.covariance[np.ix_(strata, strata)].sum())


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """The stratified estimator of Darroch (1961), as in Seber (1982, 11.20-11.23) and Conrad (1988).

    With unequal numbers of release and recovery strata, least squares stands in for the matrix inverse.
    """
    notes: list[str] = []
    counts = counts_of(inputs, notes)
    _refuse_singular(counts)
    s, t = counts.recoveries.shape

    by_recovery_stratum = []
    if s >= t:
        rho, untagged = _recovery_side(counts)
        for j, stratum in enumerate(counts.recovery_strata):
            group = {"stratum": stratum.name}
            by_recovery_stratum.append(_figure("untagged_at_recovery", group, untagged.total([j]), counts.untagged[j]))
            by_recovery_stratum.append(Figure("capture_probability", group, min(1 / rho[j], 1.0)))
    if s < t or (s == t and not settings.as_published):
        untagged = _release_side(counts)

    tags = counts.released.sum()
    seen = tags + counts.untagged.sum()
    figures = [_figure("abundance", {}, untagged.total(list(range(min(s, t))), tags), seen)]
    if s <= t:
        for group, members in _release_groups(inputs, counts):
            tags = counts.released[members].sum()
            figures.append(_figure("abundance", group, untagged.total(members, tags), tags))
    else:
        notes.append("With more release strata than recovery strata, only the total can be estimated.")
    if settings.as_published and s != t:
        notes.append("as_published changes nothing unless there are as many release strata as recovery strata.")
    if (figures[0].se or 0) > figures[0].estimate / 2:
        notes.append("The standard error is over half the estimate. Consider pooling strata that have few recoveries.")

    pooled = chapman(counts.released.sum(), counts.examined.sum(), counts.recoveries.sum())
    figures += [*by_recovery_stratum, _figure("petersen_abundance", {}, pooled, seen), *_tallies(counts)]
    figures += diagnostics(inputs, counts, settings, notes)
    return Result(figures, notes)


def _recovery_side(counts: Counts) -> tuple[Array, _Untagged]:
    """The inverse capture probabilities rho, and the untagged fish W present in each recovery stratum."""
    a, m, u = counts.released, counts.recoveries, counts.untagged
    inverse = np.linalg.pinv(m)
    rho = inverse @ a
    if impossible := [j for j in range(len(rho)) if rho[j] < 1 - _ROUNDING]:
        values = (f"{counts.recovery_strata[j].name} ({_probability_text(rho[j])})" for j in impossible)
        raise Refusal(
            f"The capture probability is negative or above 1 in recovery stratum {listed(values, 'and')}. "
            "Pool it with a neighbouring stratum."
        )
    w = u * rho
    e = m @ rho**2 - (m @ rho) ** 2 / a
    covariance = np.diag(u) @ inverse @ np.diag(e) @ inverse.T @ np.diag(u) + np.diag(w * (rho - 1))
    return rho, _Untagged(w, covariance)


def _probability_text(rho: float) -> str:
    return f"{1 / rho:.3g}" if abs(rho) > _ROUNDING else "infinite"


def _release_side(counts: Counts) -> _Untagged:
    """The untagged fish U that entered during each release stratum."""
    a = counts.released
    p = counts.recoveries / a[:, np.newaxis]
    g = np.linalg.pinv(p.T)
    entered = g @ counts.untagged
    if negative := [i for i in range(len(a)) if entered[i] < -_ROUNDING * np.abs(entered).sum()]:
        values = (f"{counts.release_strata[i].name} ({entered[i]:,.1f})" for i in negative)
        raise Refusal(
            f"The estimate of untagged fish is negative in release stratum {listed(values, 'and')}. "
            "Pool it with a neighbouring stratum."
        )
    spread = sum(
        u_i * (1 + u_i / a_i) * (np.diag(p_i) - np.outer(p_i, p_i)) for u_i, a_i, p_i in zip(entered, a, p, strict=True)
    )
    return _Untagged(entered, g @ np.asarray(spread) @ g.T)


def _refuse_singular(counts: Counts) -> None:
    sides = [
        ("release", counts.release_strata, counts.recoveries),
        ("recovery", counts.recovery_strata, counts.recoveries.T),
    ]
    for event, strata, matrix in sides:
        if empty := [stratum.name for stratum, row in zip(strata, matrix, strict=True) if not row.any()]:
            raise Refusal(
                f"The recovery matrix is singular: there are no recoveries in {event} stratum {listed(empty, 'and')}. "
                "Pool it with a neighbouring stratum."
            )
    event, strata, matrix = min(sides, key=lambda side: len(side[1]))
    rank = np.linalg.matrix_rank(matrix)
    if rank < len(strata):
        redundant = [
            stratum.name
            for index, stratum in enumerate(strata)
            if np.linalg.matrix_rank(np.delete(matrix, index, axis=0)) == rank
        ]
        raise Refusal(
            f"The recovery matrix is singular: the recoveries cannot tell {event} strata {listed(redundant, 'and')} "
            "apart. Pool one of them with a neighbouring stratum."
        )


def _release_groups(inputs: Inputs, counts: Counts) -> list[tuple[dict[str, str], list[int]]]:
    """Each run and each release stratum, with the positions of its strata."""
    run_of = {row.stratum: row.run for row in inputs.strata if row.event == "release"}
    runs: dict[str, list[int]] = {}
    for i, stratum in enumerate(counts.release_strata):
        if run := run_of[stratum.name]:
            runs.setdefault(run, []).append(i)
    singles = [({"stratum": stratum.name}, [i]) for i, stratum in enumerate(counts.release_strata)]
    return [({"run": run}, members) for run, members in runs.items()] + singles


def _tallies(counts: Counts) -> list[Figure]:
    releases, recoveries = list(enumerate(counts.release_strata)), list(enumerate(counts.recovery_strata))
    return [
        *(Figure("released", {"stratum": stratum.name}, int(counts.released[i])) for i, stratum in releases),
        *(Figure("examined", {"stratum": stratum.name}, int(counts.examined[j])) for j, stratum in recoveries),
        *(
            Figure("recoveries", {"release": release.name, "recovery": recovery.name}, int(counts.recoveries[i, j]))
            for i, release in releases
            for j, recovery in recoveries
        ),
    ]


def _figure(quantity: str, group: dict[str, str], fish: Estimate, seen: float) -> Figure:
    """A normal interval whose lower end is never below the fish that were actually handled."""
    lower = min(max(fish.value - Z_95 * fish.se, seen), fish.value)
    return Figure(quantity, group, fish.value, fish.se, lower, fish.value + Z_95 * fish.se)


METHOD = Method(
    "darroch", "Abundance from time-stratified mark-recapture", Inputs, Settings, estimate, "Darroch 1961; Conrad 1988"
)
