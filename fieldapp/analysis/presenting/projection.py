"""How an in-season projection is shown."""

import datetime as dt
from collections.abc import Iterator
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting.drawing import GOAL, MAIN, QUIET, SECOND, day_text, number_axis
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure
from forms.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STATUS = {-1: "below the goal", 0: "within the goal", 1: "above the goal"}
_HEADROOM = 2.2
"""An early upper limit can be many times the projection, and would flatten the rest of a plot."""


def _target(run: Run, quantity: str) -> Figure | None:
    return run.result.find(quantity, **run.result.by("projected_return", "year")[-1].group)


def _as_of(run: Run) -> str:
    counted_on = (row.date for row in run.inputs.daily if row.count is not None and run.settings.holds(row.date))
    date: dt.date = run.settings.as_of or max(counted_on)
    return day_text(date)


def _level(run: Run) -> str:
    return f"{run.settings.confidence * 100:g}%"


def _range(run: Run, figure: Figure) -> str:
    if figure.upper is None:
        return f" (at least {figure.lower:,.0f}, with no upper limit)"
    return f" ({_level(run)} interval {figure.lower:,.0f} to {figure.upper:,.0f})" if figure.se else ""


def _alerts(run: Run) -> Iterator[str]:
    projected = run.result.by("projected_return", "year")[-1]
    if not projected.estimate:
        yield "No fish have been counted yet, so the projection of 0 says little."
    elif projected.upper is None:
        yield "It is too early to say how large the run could be: the projection has no upper limit."
    if run.settings.removals is None:
        yield "The removals are unknown, so only the return is projected, not the escapement."
    if _level(run) != "95%":
        yield f"Every interval here is at {_level(run)}, whatever its heading says."


def _findings(run: Run) -> Iterator[str]:
    settings, projected = run.settings, run.result.by("projected_return", "year")[-1]
    count, share, years = (
        run.result.figure(quantity, **projected.group).estimate
        for quantity in ("count_to_date", "mean_proportion", "history_years")
    )
    yield f"By {_as_of(run)}, {count:,.0f} fish were counted. Over {years} years, {share:.0%} had passed by that date."
    if share < 1:
        yield f"With the usual timing, the return will be {projected.estimate:,.0f}{_range(run, projected)}."
    else:
        yield "The run is taken to be over, so the return is the count. Error in the count itself is not included."
    if spawners := _target(run, "projected_escapement"):
        yield f"Removals of {settings.removals:,.0f} leave {spawners.estimate:,.0f} to spawn{_range(run, spawners)}."
        if status := _target(run, "goal_status"):
            low, high = settings.goal_lower, settings.goal_upper
            ends = (spawners.lower or 0, float("inf") if spawners.upper is None else spawners.upper)
            doubt = ", though the interval leaves that open" if len({(e > high) - (e < low) for e in ends}) > 1 else ""
            yield f"That is {_STATUS[int(status.estimate)]} of {low:,.0f} to {high:,.0f}{doubt}."
    if replays := _replays(run):
        misses = [abs(then.estimate / final - 1) for then, final in replays]
        yield (
            f"Replayed on this date in {counted(len(misses), 'earlier year')}, the projection missed by "
            f"{fmean(misses):.0%} on average, and by {max(misses):.0%} at worst."
        )


def _replays(run: Run) -> list[tuple[Figure, float]]:
    """None once the run is over, when every projection is its own count."""
    is_over = run.result.by("mean_proportion", "year")[-1].estimate >= 1
    earlier = [] if is_over else run.result.by("projected_return", "year")[:-1]
    return [(figure, run.result.figure("final_return", **figure.group).estimate) for figure in earlier]


def _against_goal(run: Run, axes: "Axes") -> None:
    names = {"count_to_date": "Counted", "projected_return": "Return", "projected_escapement": "Escapement"}
    shown = {label: figure for quantity, label in names.items() if (figure := _target(run, quantity))}
    settings, largest = run.settings, max(figure.estimate for figure in shown.values())
    furthest = max(_HEADROOM * largest if f.upper is None and f.lower else f.upper or 0 for f in shown.values())
    edge = 1.08 * max(min(furthest, _HEADROOM * largest), largest, settings.goal_upper or 0, 1)
    if settings.goal_lower is not None:
        axes.axvspan(settings.goal_lower, settings.goal_upper, color=GOAL, zorder=0, label="Escapement goal")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False)
    for place, (label, figure) in enumerate(shown.items()):
        color = {"Counted": QUIET, "Return": MAIN}.get(label, SECOND)
        if figure.lower is not None:
            axes.hlines(place, figure.lower, edge if figure.upper is None else figure.upper, color=color, linewidth=2)
        axes.plot(figure.estimate, place, "o", color=color, markersize=8)
        text = f"{figure.estimate:,.0f}"
        axes.annotate(text, (figure.estimate, place), xytext=(0, 8), textcoords="offset points", ha="center")
    axes.set_yticks(range(len(shown)), list(shown))
    axes.set(xlim=(0, edge), ylim=(len(shown) - 0.5, -0.7), xlabel="Fish")
    axes.locator_params(axis="x", nbins=6)
    number_axis(axes, "x")


def _replayed(run: Run, axes: "Axes") -> None:
    projected, finals = run.result.by("projected_return", "year"), run.result.by("final_return", "year")
    edge = _HEADROOM * max(figure.estimate for figure in [*projected, *finals])
    years = [int(figure.group["year"]) for figure in projected]
    uppers = [edge if figure.upper is None else figure.upper for figure in projected]
    axes.vlines(years, [figure.lower or 0 for figure in projected], uppers, color=MAIN)
    axes.plot(years, [figure.estimate for figure in projected], "o", color=MAIN, label="Projected")
    ended = [int(figure.group["year"]) for figure in finals]
    axes.plot(ended, [figure.estimate for figure in finals], "D", color=SECOND, markersize=5, label="Final")
    axes.set_xticks(years[:: -(len(years) // 8 + 1)])
    axes.set(ylim=(0, 1.08 * max(min(edge, max(uppers)), edge / _HEADROOM)), ylabel="Fish")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    number_axis(axes)


def _plots(run: Run) -> Iterator[Plot]:
    yield Plot(f"The projection on {_as_of(run)}, with {_level(run)} intervals", partial(_against_goal, run))
    if _replays(run):
        yield Plot(f"The return as projected on {_as_of(run)} of each year, and as it ended", partial(_replayed, run))


PRESENTATION = Presentation(
    "In-season projection",
    "The count so far is divided by the mean share of the run that had passed by the same date in earlier years, and "
    "the season's expected removals are taken off. The interval allows for an early or late run, but not for error in "
    "the counts.",
    {
        "count_to_date": Quantity("Counted to date", Style.WHOLE),
        "history_years": Quantity("Years of history"),
        "mean_proportion": Quantity("Usual share by then", Style.PERCENT),
        "projected_return": Quantity("Projected return", Style.WHOLE),
        "projected_return_lower": Quantity("Lower limit of the return", Style.WHOLE),
        "projected_return_upper": Quantity("Upper limit of the return", Style.WHOLE),
        "interval_bounded": Quantity("Has an upper limit", words={0: "no", 1: "yes"}),
        "final_return": Quantity("Final return", Style.WHOLE),
        "error": Quantity("Error", Style.WHOLE),
        "projected_escapement": Quantity("Projected escapement", Style.WHOLE),
        "goal_status": Quantity("Escapement", words=_STATUS),
    },
    headlines=("projected_escapement", "goal_status", "projected_return", "count_to_date"),
    layouts=(
        Layout(
            "The projection on this date, year by year",
            ("year",),
            ("count_to_date", "history_years", "mean_proportion", "projected_return", "final_return", "error"),
            footnote="A negative error means that the projection was low.",
        ),
    ),
    findings=_findings,
    alerts=_alerts,
    plots=_plots,
    correction="McKinley (2003) averages the timing of all years, the projected year and later ones included, which no "
    "manager has at the time. We use earlier years only.",
)
