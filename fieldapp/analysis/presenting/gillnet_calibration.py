"""How abundance predicted from a netting index is shown."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fieldapp.analysis.presenting.drawing import MAIN, QUIET, SECOND, date_axis, error_bars, number_axis
from fieldapp.analysis.presenting.gillnet_index import QUANTITIES
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators.gillnet_calibration._curves import Curve
from forms.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEW_PERIODS = 6


def _selected(run: Run) -> tuple[str, Curve]:
    group, settings = run.result.by("selected", "statistic", "model")[0].group, run.settings
    a, b = (run.result.find(f"coefficient_{name}") for name in "ab")
    coefficients = (a.estimate, b.estimate) if a and b else (settings.a, settings.b)
    return group["statistic"], Curve(group["model"], *coefficients)  # type: ignore[arg-type]


def _known(run: Run) -> int:
    return sum(period.abundance is not None for period in run.inputs.periods)


def _alerts(run: Run) -> Iterator[str]:
    if beyond := [figure.group["period"] for figure in run.result.by("extrapolated", "period") if figure.estimate]:
        yield f"The index of period {listed(beyond, 'and')} is outside the range that the curve was fitted on."
    fits = len(run.result.by("chi_square", "statistic", "model"))
    if fits > 1 and _known(run) < _FEW_PERIODS:
        yield f"The best of {fits} curves through {_known(run)} periods can fit well by chance, so its SE is too small."


def _findings(run: Run) -> Iterator[str]:
    statistic, (model, a, b) = _selected(run)
    formula = {
        "linear": f"{a:.4g} X {'-' if b < 0 else '+'} {abs(b):.4g}",
        "power": f"{a:.4g} X^{b:.4g}",
        "exponential": f"{a:.4g} exp({b:.4g} X)",
    }[model]
    yield f"Fish a day = {formula}, where X is {PRESENTATION.value('statistic', statistic).lower()}."
    if r := run.result.find("correlation", statistic=statistic):
        yield f"Over {counted(_known(run), 'known period')}, X has a correlation of {r.estimate:.2f} with fish a day."
    predicted, total = run.result.by("abundance", "period"), run.result.figure("abundance").estimate
    fish = sum(figure.estimate for figure in predicted)
    yield f"Of the season's {total:,.0f} fish, {fish:,.0f} are predicted, in {counted(len(predicted), 'period')}."


def _curve(run: Run, axes: "Axes") -> None:
    statistic, curve = _selected(run)
    x = {row.period: row.value for row in run.inputs.statistics if row.statistic == statistic and row.value is not None}
    known = [period for period in run.inputs.periods if period.abundance is not None and period.period in x]
    predicted = run.result.by("daily_abundance", "period")
    places = [x[figure.group["period"]] for figure in predicted]
    spread = [*places, *(x[period.period] for period in known)]
    # A given curve may have only one period on it.
    ends = (min(spread), max(spread)) if len(set(spread)) > 1 else (0.5 * spread[0], 1.1 * spread[0])
    along = np.linspace(*ends, 100)
    along = along[along > 0] if curve.model == "power" else along
    axes.plot(along, curve.at(along), color=QUIET)
    if known:
        axes.plot([x[p.period] for p in known], [p.abundance / p.days for p in known], "o", color=MAIN, label="Known")
    values = [figure.estimate for figure in predicted]
    axes.errorbar(places, values, error_bars(predicted), fmt="D", color=SECOND, capsize=3, label="Predicted")
    axes.set(xlabel=PRESENTATION.value("statistic", statistic), ylabel="Fish a day")
    axes.set_ylim(bottom=0)
    number_axis(axes)
    axes.legend()


def _season(run: Run, axes: "Axes") -> None:
    predicted = {figure.group["period"]: figure.estimate for figure in run.result.by("daily_abundance", "period")}
    year = next(period.start_date.year for period in run.inputs.periods if period.period in predicted)
    for label, color in (("Known", MAIN), ("Predicted", SECOND)):
        own = [
            p for p in run.inputs.periods if p.start_date.year == year and (p.period in predicted) == (color == SECOND)
        ]
        if own:
            heights = [predicted[p.period] if p.abundance is None else p.abundance / p.days for p in own]
            starts, widths = [p.start_date for p in own], [p.days for p in own]
            axes.bar(starts, heights, widths, align="edge", color=color, edgecolor="white", label=label)
    axes.set_ylabel("Fish a day")
    number_axis(axes)
    date_axis(axes)
    axes.legend()


def _plots(run: Run) -> Iterator[Plot]:
    yield Plot("Fish a day against the netting index", partial(_curve, run))
    yield Plot("The season, period by period", partial(_season, run))


PRESENTATION = Presentation(
    "Abundance from the netting index",
    "Fish a day are fitted to a netting statistic over the periods whose abundance is known, and the best curve "
    "predicts the periods with netting only. The nets must fish alike throughout. The interval assumes even scatter "
    "about the curve, and does not allow for having picked the best of many.",
    {
        "abundance": Quantity("Abundance", Style.WHOLE),
        "daily_abundance": Quantity("Fish a day"),
        "extrapolated": Quantity("Extrapolated", words={0: "no", 1: "yes"}),
        "correlation": Quantity("Correlation with fish a day"),
        "chi_square": Quantity("Chi-square"),
        "selected": Quantity("Selected", words={1: "yes"}),
        "coefficient_a": Quantity("Coefficient a", Style.SIGNIFICANT),
        "coefficient_b": Quantity("Coefficient b", Style.SIGNIFICANT),
    },
    headlines=("abundance",),
    layouts=(
        Layout("Predicted periods", ("period",), ("abundance", "daily_abundance", "extrapolated")),
        Layout("The selected curve", (), ("coefficient_a", "coefficient_b")),
        Layout(
            "Chi-square of each fit",
            ("statistic",),
            ("chi_square",),
            "model",
            "The smallest is selected. It is no test.",
        ),
    ),
    findings=_findings,
    alerts=_alerts,
    plots=_plots,
    correction="Conrad (1988) draws the curve's coefficients at random, which omits the scatter of a period about the "
    "curve and gives an erratic standard error. We give the variance of a prediction. The estimates are the same.",
    labels={f"statistic={name}": quantity.title for name, quantity in QUANTITIES.items()},
)
