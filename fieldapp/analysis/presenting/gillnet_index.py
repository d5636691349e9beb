"""How the statistics of test netting are shown."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fieldapp.analysis.presenting.drawing import MAIN, SECOND, bars, date_axis
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from forms.wording import counted

if TYPE_CHECKING:
    import datetime as dt

    from matplotlib.axes import Axes

QUANTITIES = {
    "total_sets": Quantity("Drifts"),
    "total_minutes": Quantity("Minutes", Style.WHOLE),
    "total_catch": Quantity("Catch"),
    "mean_duration": Quantity("Minutes a drift"),
    "mean_catch": Quantity("Catch a drift"),
    "cpue": Quantity("Catch a minute"),
    "mean_cpue": Quantity("Mean of drifts' catch a minute"),
    "mean_log_cpue": Quantity("Mean log catch a minute"),
    "minutes_without_catch": Quantity("Minutes in empty drifts", Style.WHOLE),
    "mean_duration_without_catch": Quantity("Minutes an empty drift"),
    "mean_duration_with_catch": Quantity("Minutes a drift with fish"),
    "proportion_minutes_with_catch": Quantity("Share of minutes with fish", Style.PERCENT),
    "sets_with_catch": Quantity("Drifts with fish"),
    "proportion_sets_with_catch": Quantity("Share of drifts with fish", Style.PERCENT),
    "sets_per_crew_day": Quantity("Drifts a crew-day"),
    "minutes_per_crew_day": Quantity("Minutes a crew-day"),
    "catch_per_crew_day": Quantity("Catch a crew-day"),
    "sets_with_catch_per_crew_day": Quantity("Drifts with fish a crew-day"),
    "crew_days": Quantity("Crew-days"),
    "days_sampled": Quantity("Days netted"),
}


def _findings(run: Run) -> Iterator[str]:
    sets, minutes, fish = (
        sum(figure.estimate for figure in run.result.by(f"total_{name}", "stratum"))
        for name in ("sets", "minutes", "catch")
    )
    yield f"The crews caught {fish:,.0f} fish in {counted(int(sets), 'drift')}, lasting {minutes:,.0f} minutes in all."
    if fish and len(rates := run.result.by("cpue", "stratum")) > 1:
        best = max(rates, key=lambda figure: figure.estimate)
        yield f"The catch rate was highest in stratum {best.group['stratum']}, at {best.estimate:.3g} fish a minute."


def _by_day(run: Run, axes: "Axes") -> None:
    fish: Counter[dt.date] = Counter()
    minutes: Counter[dt.date] = Counter()
    for one in run.inputs.sets:
        fish[one.date] += one.new_fish
        minutes[one.date] += one.minutes
    dates = [date for date in minutes if any(s.start_date <= date <= s.end_date for s in run.inputs.strata)]
    days = (np.array(dates), [fish[date] / minutes[date] for date in dates])
    axes.bar(*days, color=MAIN)
    if empty := [date for date in dates if not fish[date]]:
        # Without a mark, such a day would look like one with no netting.
        marks = (np.array(empty), [0] * len(empty))
        axes.plot(*marks, "o", color=SECOND, markersize=3, clip_on=False, label="Netted, no fish")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1))
    axes.set_ylim(bottom=0)
    axes.set_ylabel("Fish a minute")
    date_axis(axes)


def _plots(run: Run) -> Iterator[Plot]:
    rates = run.result.by("cpue", "stratum")
    names = [figure.group["stratum"] for figure in rates]
    yield Plot("Catch rate by stratum, with 95% intervals", lambda axes: bars(axes, names, rates, "Fish a minute"))
    yield Plot("Catch rate by day", partial(_by_day, run))


PRESENTATION = Presentation(
    "Gillnet index",
    "Effort and catch are summarised over all the drifts of each stratum, without fish caught again on the day that "
    "they were tagged. Standard errors treat days as the first stage of sampling, and drifts as the second.",
    QUANTITIES,
    layouts=(
        Layout(
            "Effort and catch",
            ("stratum",),
            ("days_sampled", "crew_days", "total_sets", "total_minutes", "total_catch", "catch_per_crew_day", "cpue"),
        ),
        Layout("By drift", ("stratum",), ("mean_duration", "mean_catch", "mean_cpue", "proportion_sets_with_catch")),
    ),
    findings=_findings,
    plots=_plots,
    correction="Conrad (1988) reports means over drifts, but gives the variance of a mean of daily means. We give the "
    "variance of the figure that is reported. Only standard errors differ.",
)
