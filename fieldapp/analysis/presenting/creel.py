"""How a creel estimate is shown."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting.drawing import bars, date_axis, number_axis
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOTALS = ("effort", "harvest", "catch")


def _findings(run: Run) -> Iterator[str]:
    harvest = run.result.find("harvest")
    if harvest and harvest.se and harvest.estimate:
        yield f"The harvest's standard error is {harvest.se / harvest.estimate:.0%} of the estimate."
    if (imputed := run.result.find("imputed_effort_share")) and imputed.estimate >= 0.005:
        yield f"{imputed.estimate:.0%} of the effort had too few interviews, and was given an imputed catch rate."


def _plots(run: Run) -> Iterator[Plot]:
    def effort_by_day(axes: "Axes") -> None:
        below: defaultdict[str, float] = defaultdict(float)
        for kind in dict.fromkeys(figure.group["angler_type"] for figure in daily):
            own = {figure.group["date"]: figure.estimate for figure in daily if figure.group["angler_type"] == kind}
            dates = [dt.date.fromisoformat(date) for date in own]
            label = kind.replace("_", " ").strip()
            axes.bar(dates, list(own.values()), bottom=[below[date] for date in own], label=label)  # type: ignore[arg-type]
            for date, hours in own.items():
                below[date] += hours
        axes.set_ylabel("Angler-hours")
        axes.set_ylim(0, max(below.values()) * 1.05 or 1)
        axes.legend()
        date_axis(axes)
        number_axis(axes)

    if daily := run.result.by("effort", "date", "angler_type"):
        yield Plot("Effort on each sampled day", effort_by_day)
    if harvests := run.result.by("harvest", "stratum"):
        strata = [figure.group["stratum"] for figure in harvests]
        yield Plot("Harvest by stratum, with 95% intervals", lambda axes: bars(axes, strata, harvests, "Fish kept"))


PRESENTATION = Presentation(
    "Sport fishery",
    "Counts of anglers give each sampled day's effort, and interviews its catch per hour. Sampled days stand for the "
    "rest of their stratum, so they must have been drawn at random.",
    {
        "effort": Quantity("Angler-hours", Style.WHOLE),
        "harvest": Quantity("Harvest", Style.WHOLE),
        "catch": Quantity("Catch", Style.WHOLE),
        "hpue": Quantity("Harvest per hour"),
        "cpue": Quantity("Catch per hour"),
        "interviews": Quantity("Interviews"),
        "imputed_effort_share": Quantity("Effort with an imputed rate", Style.PERCENT),
    },
    headlines=(*_TOTALS, "interviews"),
    layouts=(
        Layout("By stratum", ("stratum",), _TOTALS, footnote="The catch includes fish that were released."),
        Layout("By angler type", ("angler_type",), _TOTALS),
        Layout("By species", ("species",), _TOTALS),
        Layout("By stratum and angler type", ("stratum", "angler_type"), _TOTALS),
    ),
    findings=_findings,
    plots=_plots,
    correction="Carlon (2000) adds the variances of angler types, which are busy on the same days, and treats imputed "
    "catch rates as known. We count the covariance and the imputation, which widens the standard errors.",
)
