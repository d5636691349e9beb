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
    "total_sets": Quantity("Sets"),
    "total_minutes": Quantity("Minutes", Style.WHOLE),
    "total_catch": Quantity("Catch"),
    "mean_duration": Quantity("Minutes a set"),
    "mean_catch": Quantity("Catch a set"),
    "cpue": Quantity("Catch a minute"),
    "mean_cpue": Quantity("Mean of sets' catch a minute"),
    "mean_log_cpue": Quantity("Mean log catch a minute"),
    "minutes_without_catch": Quantity("Minutes in empty sets", Style.WHOLE),
    "mean_duration_without_catch": Quantity("Minutes an empty set"),
    "mean_duration_with_catch": Quantity("Minutes a set with fish"),
    "proportion_minutes_with_catch": Quantity("Share of minutes with fish", Style.PERCENT),
    "sets_with_catch": Quantity("Sets with fish"),
    "proportion_sets_with_catch": Quantity("Share of sets with fish", Style.PERCENT),
    "sets_per_crew_day": Quantity("Sets a crew-day"),
    "minutes_per_crew_day": Quantity("Minutes a crew-day"),
    "catch_per_crew_day": Quantity("Catch a crew-day"),
    "sets_with_catch_per_crew_day": Quantity("Sets with fish a crew-day"),
    "crew_days": Quantity("Crew-days"),
    "days_sampled": Quantity("Days netted"),
}


def _findings(run: Run) -> Iterator[str]:
    sets, minutes, fish = (
        sum(figure.estimate for figure in run.result.by(f"total_{name}", "stratum"))
        for name in ("sets", "minutes", "catch")
    )
    yield f"The crews caught {fish:,.0f} fish in {counted(int(sets), 'set')}, which fished for {minutes:,.0f} minutes."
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
    "Test-netting index",
    "Effort and catch are summarised over all the sets of each stratum, without fish caught again on the day that they "
    "were tagged. Standard errors treat days as the first stage of sampling, and sets as the second.",
    QUANTITIES,
    layouts=(
        Layout(
            "Effort and catch",
            ("stratum",),
            ("days_sampled", "crew_days", "total_sets", "total_minutes", "total_catch", "catch_per_crew_day", "cpue"),
        ),
        Layout("By set", ("stratum",), ("mean_duration", "mean_catch", "mean_cpue", "proportion_sets_with_catch")),
    ),
    findings=_findings,
    plots=_plots,
    correction="Conrad (1988) reports means over sets, but gives the variance of a mean of daily means. We give the "
    "variance of the figure that is reported. Only standard errors differ.",
)
