"""How the abundance and run timing of each stock are shown."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting._sampled import DIAGNOSTICS, convergence_alerts, convergence_finding
from fieldapp.analysis.presenting._stock_plots import key_beside, latest, side_by_side, stacked_shares, values_of
from fieldapp.analysis.presenting.drawing import QUIET, bars, error_bars, limits, number_axis
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure
from forms.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_UNSTEADY = 1.5
"""The model allows a catch rate an error of about 10%, so this is four times as much."""
_POOR_FIT = 3
_WIDE = 30


def _weirs(run: Run) -> list[tuple[float, Figure]]:
    return list(
        zip((w.count for w in run.inputs.weirs), run.result.by("fitted_weir_count", "year", "stock"), strict=True)
    )


def _catch_rates(run: Run) -> list[tuple[float, Figure]]:
    return list(
        zip((row.cpue for row in run.inputs.cpue), run.result.by("fitted_cpue", "year", "stratum"), strict=True)
    )


def _unsteady_years(run: Run) -> list[str]:
    ratios = run.result.by("relative_catchability", "year", "stratum")
    return values_of([figure for figure in ratios if not 1 / _UNSTEADY < figure.estimate < _UNSTEADY], "year")


def _alerts(run: Run) -> Iterator[str]:
    yield from convergence_alerts(run)
    if years := _unsteady_years(run):
        yield (
            f"Against the sonar, the net's catchability strayed by more than half in {listed(years, 'and')}. The model "
            "takes it to be steady, so either the sonar or these estimates are off."
        )


def _findings(run: Run) -> Iterator[str]:
    total, spawners = (run.result.by(quantity, "year")[-1] for quantity in ("abundance", "escapement"))
    largest = max(latest(run.result.by("stock_composition", "year", "stock")), key=lambda figure: figure.estimate)
    yield (
        f"In {total.group['year']}, {total.estimate:,.0f} fish entered the river (95% interval {total.lower:,.0f} to "
        f"{total.upper:,.0f}), and {spawners.estimate:,.0f} were left to spawn. The largest stock, "
        f"{largest.group['stock'].replace('_', ' ')}, was {largest.estimate:.0%} of the run."
    )
    misfits = [
        f"{weir.stock} in {weir.year}"
        for weir, (count, fitted) in zip(run.inputs.weirs, _weirs(run), strict=True)
        if abs(math.log(count / fitted.estimate)) > _POOR_FIT * weir.cv
    ]
    yield (
        f"The model misses the weir count of {listed(misfits, 'and')}."
        if misfits
        else "The model fits every weir count."
    )
    if not run.result.by("relative_catchability", "year", "stratum"):
        yield "With no sonar counts, nothing tests the assumption that the net's catchability is steady."
    elif not _unsteady_years(run):
        yield "Against the sonar, the net's catchability stayed within half of each year's mean."
    yield convergence_finding(run)


def _by_stratum(figures: Sequence[Figure], key: str, title: str, axes: "Axes", *, shares: bool = False) -> None:
    for name in values_of(figures, key):
        own = [figure for figure in figures if figure.group[key] == name]
        strata = [int(figure.group["stratum"]) for figure in own]
        (line,) = axes.plot(strata, [f.estimate for f in own], "o-", markersize=3, label=name.replace("_", " "))
        lower, upper = zip(*map(limits, own), strict=True)
        axes.fill_between(strata, lower, upper, color=line.get_color(), alpha=0.12, linewidth=0)
    axes.set_xticks(sorted(map(int, values_of(figures, "stratum"))))
    axes.set(xlabel="Stratum", ylabel=title)
    number_axis(axes, shares=shares)
    key_beside(axes)


def _log_if_wide(axes: "Axes", which: str, values: Sequence[float]) -> None:
    """The smallest stock is often a hundredth of the largest. Over a narrow range, a log axis has too few numbers."""
    from matplotlib.ticker import LogLocator

    is_wide = 0 < _WIDE * min(values) < max(values)
    for name in which:
        if is_wide:
            axis = axes.xaxis if name == "x" else axes.yaxis
            axes.set(**{f"{name}scale": "log", f"{name}label": f"{axis.get_label_text()} (log scale)"})
            axis.set_major_locator(LogLocator(subs=(1, 3)))
            axis.set_minor_formatter("")
        number_axis(axes, name)


def _against_observed(pairs: list[tuple[float, Figure]], key: str, names: list[str], axes: "Axes") -> None:
    for name in sorted(values_of([fitted for _, fitted in pairs], key), key=names.index):
        seen, fits = zip(*(pair for pair in pairs if pair[1].group[key] == name), strict=True)
        label, color = name.replace("_", " "), f"C{names.index(name)}"
        axes.errorbar(
            seen,
            [f.estimate for f in fits],
            error_bars(fits),
            fmt="o",
            color=color,
            markersize=3,
            linewidth=1,
            label=label,
        )
    ends = [0.7 * min(seen for seen, _ in pairs), 1.4 * max(seen for seen, _ in pairs)]
    axes.plot(ends, ends, "--", color=QUIET, zorder=0)
    axes.set(xlabel="Observed", ylabel="Fitted")
    _log_if_wide(axes, "xy", ends)
    key_beside(axes)


def _plots(run: Run) -> Iterator[Plot]:
    by = run.result.by
    totals = by("abundance", "year")
    year = totals[-1].group["year"]
    yield Plot("Abundance, with 95% intervals", lambda axes: bars(axes, values_of(totals, "year"), totals, "Fish"))

    def by_stock(axes: "Axes") -> None:
        side_by_side(axes, stocks := by("abundance", "year", "stock"), "year", "stock", "Fish")
        _log_if_wide(axes, "y", [figure.estimate for figure in stocks])

    runs = by("abundance", "year", "run")
    yield Plot(
        "Abundance of each run, with 95% intervals", lambda axes: side_by_side(axes, runs, "year", "run", "Fish")
    )
    yield Plot("Abundance of each stock, with 95% intervals", by_stock, wide=True)
    timing, theta = (
        latest(by(quantity, "year", "stock", "stratum")) for quantity in ("run_timing", "stock_composition")
    )
    yield Plot(
        f"Run timing in {year}, with 95% intervals",
        partial(_by_stratum, timing, "stock", "Share of the stock", shares=True),
    )
    yield Plot(f"The make-up of each stratum in {year}", lambda axes: stacked_shares(axes, theta, "stratum"))
    yield Plot(
        "Weir counts, fitted against observed",
        partial(_against_observed, _weirs(run), "stock", values_of(timing, "stock")),
    )
    yield Plot(
        "Catch rates, fitted against observed",
        partial(_against_observed, _catch_rates(run), "year", values_of(totals, "year")),
    )
    if ratios := by("relative_catchability", "year", "stratum"):

        def catchability(axes: "Axes") -> None:
            axes.axhline(1, color=QUIET, linestyle="--")
            _by_stratum(ratios, "year", "Over the year's mean", axes)
            axes.set_ylim(0, 1.1 * max(2, *(figure.estimate for figure in ratios)))

        yield Plot(
            "The net's catch rate for each fish that the sonar counted. The model takes it as level.", catchability
        )


PRESENTATION = Presentation(
    "Abundance and timing by stock",
    "A Bayesian model takes the run's shape in time from the net's catch rates, its make-up from genotypes and radio "
    "tags, and its scale from the weirs, with the harvest added back. The net must catch all stocks alike, and as well "
    "in one stratum as in the next. Estimates are posterior means, and all years are fitted together.",
    {
        "abundance": Quantity("Abundance", Style.WHOLE),
        "harvest": Quantity("Harvest", Style.WHOLE),
        "escapement": Quantity("Escapement", Style.WHOLE),
        "harvest_rate": Quantity("Harvest rate", Style.PERCENT),
        "run_timing": Quantity("Share of the stock", Style.PERCENT),
        "stock_composition": Quantity("Share", Style.PERCENT),
        "fitted_weir_count": Quantity("Fitted weir count", Style.WHOLE),
        "fitted_cpue": Quantity("Fitted catch rate", Style.SIGNIFICANT),
        "relative_catchability": Quantity("Catchability over the year's mean"),
        "catchability_trend": Quantity("Change in catchability a stratum", Style.PERCENT),
        "p_value": Quantity("P"),
        **DIAGNOSTICS,
    },
    headlines=("abundance", "harvest", "escapement"),
    layouts=(
        Layout("By year", ("year",), ("abundance", "escapement")),
        Layout("By run", ("year", "run"), ("abundance",)),
        Layout("By stock", ("year", "stock"), ("abundance", "escapement")),
        Layout("Share of the run", ("year",), ("stock_composition",), across="stock"),
        Layout("Harvest rate", ("year",), ("harvest_rate",), across="stock"),
        Layout("Abundance by stratum", ("year",), ("abundance",), across="stratum"),
        Layout("Make-up of each stratum", ("year", "stratum"), ("stock_composition",), across="stock"),
        Layout("The net against the sonar", ("year",), ("catchability_trend",)),
    ),
    findings=_findings,
    alerts=_alerts,
    plots=_plots,
    labels={"test=catchability": "no trend in catchability"},
    correction="The report's timing curve lacks the half in its exponent, which makes each run narrower than its prior "
    "means it to be. We restore it. To see the report's version, run this again with as_published=true.",
)
