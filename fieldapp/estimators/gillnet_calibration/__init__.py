"""Abundance from a netting index, calibrated on periods whose abundance is known."""

import math
from collections.abc import Iterator
from typing import get_args

import numpy as np
from scipy.special import stdtrit

from fieldapp.estimators import _checks
from fieldapp.estimators._statistics import Z_95, Array, Estimate
from fieldapp.estimators.gillnet_calibration._curves import Curve, Fit, fitted
from fieldapp.estimators.gillnet_calibration._inputs import Inputs, Model, Period, Settings, Statistic
from fieldapp.estimators.method import Method
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import did_you_mean, listed, quoted

__all__ = ["METHOD", "Inputs", "Period", "Settings", "Statistic", "estimate"]

_FEWEST_KNOWN = 3
_ROUNDING = 1e-9
_Values = dict[str, dict[str, float]]


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """Fit fish a day to the best netting statistic, and predict the periods with no abundance (Conrad 1988).

    Unlike the report's, the default standard error includes the scatter of a period about the curve.
    """
    notes: list[str] = []
    known, unknown = _periods(inputs)
    values = _values(inputs, notes)
    season = [period for period in known if period.start_date.year == unknown[0].start_date.year]
    counted = math.fsum(period.abundance or 0 for period in season)
    days = np.array([period.days for period in unknown], dtype=float)

    if settings.statistic and settings.model and settings.a is not None and settings.b is not None:
        curve = Curve(settings.model, settings.a, settings.b)
        daily = _predicted(curve, _column(values, settings.statistic, unknown), unknown)
        figures = [Figure("abundance", {}, counted + days @ daily)]
        for period, fish in zip(unknown, daily, strict=True):
            group = {"period": period.period}
            figures += [Figure("abundance", group, fish * period.days), Figure("daily_abundance", group, fish)]
        figures.append(Figure("selected", {"statistic": settings.statistic, "model": curve.model}, 1))
        return Result(figures, [*notes, "The curve was given, not fitted, so there are no standard errors."])

    fit, search = _best_fit(values, known, settings, notes)
    x = _column(values, fit.statistic, unknown)
    daily = _predicted(fit.curve, x, unknown)
    variance = fit.published_variance if settings.as_published else fit.prediction_variance
    total, known_variance = counted + days @ daily, _known_variance(season, settings, notes)
    # However doubtful the predictions are, they cannot take fish away from the known periods.
    floor = max(counted - Z_95 * math.sqrt(known_variance), 0.0)
    figures = [_figure("abundance", {}, Estimate(total, known_variance + variance(x, days)), Z_95, floor)]

    t, fitted_on, beyond = float(stdtrit(len(known) - 2, 0.975)), _column(values, fit.statistic, known), []
    for k, period in enumerate(unknown):
        group, a_day = {"period": period.period}, Estimate(daily[k], variance(x[[k]], np.ones(1)))
        whole = Estimate(a_day.value * period.days, a_day.variance * period.days**2)
        is_outside = not fitted_on.min() <= x[k] <= fitted_on.max()
        beyond += [period.period] * is_outside
        figures += [_figure("abundance", group, whole, t), _figure("daily_abundance", group, a_day, t)]
        figures.append(Figure("extrapolated", group, int(is_outside)))
    if beyond:
        notes.append(
            f"In period {listed(beyond, 'and')}, {fit.statistic} is outside the range that the curve was fitted on, "
            "so the prediction is an extrapolation."
        )
    return Result([*figures, *_coefficients(fit), *search], notes)


def _periods(inputs: Inputs) -> tuple[list[Period], list[Period]]:
    """Those whose abundance is known, and those to predict."""
    _checks.refuse_repeats("periods", "period", (row.period for row in inputs.periods))
    _checks.in_date_order((_checks.Period(p.start_date, p.end_date, p.period) for p in inputs.periods), "period")
    unknown = [period for period in inputs.periods if period.abundance is None]
    if not unknown:
        raise Refusal("There is no period to predict. Leave the abundance blank for a period that has netting only.")
    if len(years := sorted({period.start_date.year for period in unknown})) > 1:
        raise Refusal(
            f"The periods to predict are in more than one year, {listed(map(str, years), 'and')}. "
            "Predict one year at a time."
        )
    return [period for period in inputs.periods if period.abundance is not None], unknown


def _values(inputs: Inputs, notes: list[str]) -> _Values:
    rows = inputs.statistics
    _checks.refuse_repeats("statistics", "statistic", (f"{row.statistic} of period {row.period}" for row in rows))
    names, values = {period.period for period in inputs.periods}, _Values()
    for row in rows:
        if row.period in names and row.value is not None:
            values.setdefault(row.statistic, {})[row.period] = row.value
    if strays := sorted({row.period for row in rows} - names):
        notes.append(f"Left out the statistics of period {listed(strays, 'and')}, which the periods table lacks.")
    return values


def _column(values: _Values, statistic: str, periods: list[Period]) -> Array:
    if lacking := [period.period for period in periods if period.period not in values.get(statistic, {})]:
        hint = "" if statistic in values else did_you_mean(statistic, values)
        raise Refusal(f"The statistic {quoted(statistic)} is missing for period {listed(lacking, 'and')}.{hint}")
    return np.array([values[statistic][period.period] for period in periods])


def _varies(values: Array) -> bool:
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())


def _best_fit(values: _Values, known: list[Period], settings: Settings, notes: list[str]) -> tuple[Fit, list[Figure]]:
    """The fit with the least chi-square, and the figures of the search. A tie goes to the statistic listed first."""
    if len(known) < _FEWEST_KNOWN:
        raise Refusal(
            f"A calibration needs at least {_FEWEST_KNOWN} periods of known abundance, and there are {len(known)}. "
            "Add other years, or use shorter periods."
        )
    y = np.array([(period.abundance or 0) / period.days for period in known])
    if not _varies(y):
        raise Refusal("There is no admissible fit: every known period has the same number of fish a day.")
    columns = {name: _column(values, name, known) for name in ([settings.statistic] if settings.statistic else values)}
    r = {name: float(np.corrcoef(x, y)[0, 1]) for name, x in columns.items() if _varies(x)}
    if constant := [name for name in columns if name not in r]:
        notes.append(f"Skipped {listed(constant, 'and')}, which never varied among the known periods.")
    if not r:
        raise Refusal("There is no admissible fit: no statistic varies among the known periods.")

    fits, dropped = list[Fit](), []
    for name in sorted(r, key=lambda name: -round(abs(r[name]), 12))[: settings.candidates]:
        for model in [settings.model] if settings.model else get_args(Model):
            is_defined = model != "power" or min(values[name].values()) > 0
            if is_defined and (fit := fitted(name, model, columns[name], y)):
                fits.append(fit)
            else:
                dropped.append(f"{name} ({model})")
    why = "did not converge, gave a known period no fish, or took a power of a value that is not positive"
    if not fits:
        raise Refusal(f"There is no admissible fit: {listed(dropped, 'and')} {why}. Try another statistic or model.")
    if dropped:
        notes.append(f"Dropped the fits that {why}: {listed(dropped, 'and', most=6)}.")
    least = min(fit.chi_square for fit in fits)
    best = next(fit for fit in fits if fit.chi_square <= least * (1 + _ROUNDING))
    return best, [
        *(Figure("correlation", {"statistic": name}, value) for name, value in r.items()),
        *(Figure("chi_square", {"statistic": fit.statistic, "model": fit.curve.model}, fit.chi_square) for fit in fits),
    ]


def _predicted(curve: Curve, x: Array, periods: list[Period]) -> Array:
    """Fish a day."""
    if curve.model == "power" and (x <= 0).any():
        raise Refusal(f"A power curve needs a statistic above 0, which period {periods[x.argmin()].period} lacks.")
    daily = curve.at(x)
    if negative := [f"{p.period} ({fish:,.1f} a day)" for p, fish in zip(periods, daily, strict=True) if fish < 0]:
        raise Refusal(
            f"The {curve.model} curve gives a negative prediction for period {listed(negative, 'and')}. "
            "Set model to power or exponential, which stay above 0."
        )
    return daily


def _known_variance(season: list[Period], settings: Settings, notes: list[str]) -> float:
    if settings.known_total_se is not None:
        return settings.known_total_se**2
    if blank := [period.period for period in season if period.abundance_se is None]:
        notes.append(
            f"A blank abundance_se counts as 0 in period {listed(blank, 'and')}, so the standard error of the season's "
            "total is too small unless those are full counts."
        )
    return math.fsum((period.abundance_se or 0) ** 2 for period in season)


def _coefficients(fit: Fit) -> Iterator[Figure]:
    yield Figure("selected", {"statistic": fit.statistic, "model": fit.curve.model}, 1)
    yield Figure("coefficient_a", {}, fit.curve.a, math.sqrt(fit.covariance[0, 0]))
    yield Figure("coefficient_b", {}, fit.curve.b, math.sqrt(fit.covariance[1, 1]))


def _figure(quantity: str, group: dict[str, str], fish: Estimate, multiplier: float, floor: float = 0.0) -> Figure:
    reach = multiplier * fish.se
    return Figure(quantity, group, fish.value, fish.se, max(fish.value - reach, floor), fish.value + reach)


METHOD = Method(
    "gillnet-calibration", "Abundance predicted from a netting index", Inputs, Settings, estimate, "Conrad 1988"
)
