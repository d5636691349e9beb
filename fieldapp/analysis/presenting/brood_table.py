"""How a brood table is shown."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting.drawing import MAIN, QUIET, SECOND, bars, error_bars, limits, number_axis
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure
from fieldapp.estimators._statistics import ALPHA

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CURVE_POINTS = 100


def _complete(run: Run, quantity: str) -> list[Figure]:
    whole = {figure.group["brood_year"] for figure in run.result.by("complete", "brood_year") if figure.estimate}
    return [figure for figure in run.result.by(quantity, "brood_year") if figure.group["brood_year"] in whole]


def _alerts(run: Run) -> Iterator[str]:
    last = max(row.year for row in run.inputs.returns)
    if run.year and last < run.year:
        yield f"The {run.year} season is not in the table, whose returns end with {last}. The notes say why."


def _findings(run: Run) -> Iterator[str]:
    result = run.result
    for total in result.by("forecast", "year"):
        low, high = limits(total)
        yield f"The {total.group['year']} forecast is {total.estimate:,.0f} fish, roughly {low:,.0f} to {high:,.0f}."
    if each := [figure.estimate for figure in _complete(run, "return_per_spawner")]:
        yield (
            f"Complete broods returned {sum(each) / len(each):.2f} fish for each spawner on average, and "
            f"{sum(one < 1 for one in each)} of the {len(each)} failed to replace their spawners."
        )
    if not (test := result.find("p_value", test="density_dependence")):
        yield "There are too few complete broods with different escapements to fit a Ricker curve."
    elif not result.figure("density_dependent").estimate:
        yield "Return per spawner does not fall as spawners increase, so the fit gives no reference points."
    else:
        strength = "clearly" if test.estimate < ALPHA else "by no more than chance could explain"
        yield f"Return per spawner falls {strength} as spawners increase."
        if best := result.find("s_msy"):
            yield (
                f"By the Ricker fit, {best.estimate:,.0f} spawners give the greatest sustained yield, "
                f"{result.figure('msy').estimate:,.0f} fish. That is a diagnostic, and not a goal."
            )
            seen = [spawners for spawners, _ in _pairs(run).values()]
            if not min(seen) <= best.estimate <= max(seen):
                yield f"It lies outside the escapements that were fitted, {min(seen):,.0f} to {max(seen):,.0f}."
        else:
            yield "By the Ricker fit, the stock does not replace itself at any escapement."


def _pairs(run: Run) -> dict[str, tuple[float, Figure]]:
    """The spawners and return of each complete brood that has both."""
    spawners = {str(row.year): row.escapement for row in run.inputs.escapement or ()}
    returns = {figure.group["brood_year"]: figure for figure in _complete(run, "return")}
    return {year: (spawners[year], one) for year, one in returns.items() if spawners.get(year) and one.estimate}


def _stock_and_recruits(run: Run, axes: "Axes") -> None:
    pairs = _pairs(run)
    spawners, returns = [pair[0] for pair in pairs.values()], [pair[1] for pair in pairs.values()]
    axes.errorbar(spawners, [f.estimate for f in returns], error_bars(returns), fmt="o", color=MAIN, ecolor=QUIET, ms=4)
    for year, (fish, returned) in pairs.items():
        axes.annotate(year[-2:], (fish, returned.estimate), (3, 3), textcoords="offset points", fontsize=7)
    widest, highest = 1.15 * max(spawners), 1.1 * max(limits(figure)[1] for figure in returns)
    axes.plot([0, widest], [0, widest], color=QUIET, linestyle="--", label="Replacement")
    if beta := run.result.find("beta"):
        ln_alpha = run.result.figure("ln_alpha").estimate
        xs = [widest * step / _CURVE_POINTS for step in range(1, _CURVE_POINTS + 1)]
        # The cap keeps a wild fit from overflowing, far above the top of the plot.
        ys = [math.exp(min(math.log(x) + ln_alpha - beta.estimate * x, math.log(10 * highest))) for x in xs]
        axes.plot([0, *xs], [0, *ys], color=SECOND, label="Ricker fit (median)")
    if best := run.result.find("s_msy"):
        axes.axvline(best.estimate, color=SECOND, linestyle=":", label="Most yield")
    axes.set(xlabel="Spawners", ylabel="Return", xlim=(0, widest), ylim=(0, highest))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, columnspacing=1, handlelength=1.5)
    number_axis(axes)
    number_axis(axes, "x")


def _broods(run: Run, axes: "Axes") -> None:
    whole, every = _complete(run, "return"), run.result.by("return", "brood_year")
    partial = [figure for figure in every if figure not in whole]
    for figures, color, label in ((whole, MAIN, "Complete"), (partial, QUIET, "Some ages not seen")):
        if figures:
            years = [int(figure.group["brood_year"]) for figure in figures]
            axes.bar(years, [figure.estimate for figure in figures], color=color, label=label)
    if rows := run.inputs.escapement:
        axes.plot([r.year for r in rows], [r.escapement for r in rows], "o", color=SECOND, ms=3, label="Spawners")
    axes.set(xlabel="Brood year", ylabel="Fish")
    axes.locator_params(axis="x", integer=True, nbins=7)
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, columnspacing=1, handlelength=1)
    number_axis(axes)


def _plots(run: Run) -> Iterator[Plot]:
    if _pairs(run):
        yield Plot("Spawners against their returns, by brood year", lambda axes: _stock_and_recruits(run, axes))
    yield Plot("The return from each brood", lambda axes: _broods(run, axes))
    if ages := run.result.by("forecast", "year", "total_age"):
        labels = [f"Age {figure.group['total_age']}" for figure in ages]
        caption = f"The {ages[0].group['year']} forecast by total age, with rough 95% intervals"
        yield Plot(caption, lambda axes: bars(axes, labels, ages, "Fish"))


PRESENTATION = Presentation(
    "Brood table and forecast",
    "Each year's return is traced by age to the year of its parents. Each age is forecast from the same brood's "
    "return a year younger, and the youngest from its own mean. The Ricker curve is a least-squares fit of the log of "
    "return per spawner on spawners, which ignores error in the escapements.",
    {
        "return": Quantity("Return", Style.WHOLE),
        "complete": Quantity("Complete", words={0: "No", 1: "Yes"}),
        "return_per_spawner": Quantity("Return per spawner"),
        "sibling_ratio": Quantity("Sibling ratio", Style.SIGNIFICANT),
        "sibling_ratio_mean": Quantity("Mean ratio", Style.SIGNIFICANT),
        "sibling_ratio_sd": Quantity("SD of the ratios", Style.SIGNIFICANT),
        "sibling_ratio_broods": Quantity("Broods"),
        "forecast": Quantity("Forecast", Style.WHOLE),
        "ricker_broods": Quantity("Broods in the Ricker fit"),
        "ln_alpha": Quantity("Productivity, ln α", Style.SIGNIFICANT),
        "beta": Quantity("Density dependence, β", Style.SIGNIFICANT),
        "sigma": Quantity("Residual SD, σ", Style.SIGNIFICANT),
        "density_dependent": Quantity("β is above 0", words={0: "No", 1: "Yes"}),
        "s_max": Quantity("Spawners for the greatest return", Style.WHOLE),
        "s_eq": Quantity("Spawners at equilibrium", Style.WHOLE),
        "u_msy": Quantity("Harvest rate for the most yield", Style.PERCENT),
        "s_msy": Quantity("Spawners for the most yield", Style.WHOLE),
        "msy": Quantity("Greatest sustained yield", Style.WHOLE),
        "p_value": Quantity("P"),
    },
    headlines=("forecast", "s_msy", "ricker_broods"),
    layouts=(
        Layout("Forecast", ("year", "total_age"), ("forecast",)),
        Layout("Return from each brood, by total age", ("brood_year",), ("return",), across="total_age"),
        Layout(
            "Return per spawner",
            ("brood_year",),
            ("return", "return_per_spawner", "complete"),
            footnote="A brood that is not complete shows only the ages that have been seen.",
        ),
        Layout(
            "Sibling ratios",
            ("total_age", "from_age"),
            ("sibling_ratio_mean", "sibling_ratio_sd", "sibling_ratio_broods"),
            footnote="Each is a brood's return at the total age, over its return at all younger ages from the other.",
        ),
        Layout("Ricker fit", (), ("ln_alpha", "beta", "sigma", "s_max", "s_eq", "s_msy", "u_msy", "msy")),
    ),
    findings=_findings,
    alerts=_alerts,
    plots=_plots,
    correction="The source report adds the sibling ratios' measurement variance to their spread, which already holds "
    "it. We count it once, so our SDs and the forecast's SE are smaller.",
    labels={"test=density_dependence": "density dependence"},
)
