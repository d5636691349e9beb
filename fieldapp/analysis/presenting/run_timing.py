"""How the timing of a run is shown."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from fieldapp.analysis.presenting.drawing import MAIN, QUIET, SECOND, date_axis, date_of_day, day_text, number_axis
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure
from forms.values import parse_date
from forms.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_GROUPS = 6


def _latest(run: Run) -> Iterator[dict[str, str]]:
    """Each group's key, with the season in question or else the group's last year with fish."""
    with_fish = (dict(figure.group) for figure in run.result.figures if figure.quantity == "timing_variance")
    for _, members in groupby(with_fish, lambda group: group.get("group")):
        years = list(members)
        yield next((group for group in years if group["year"] == str(run.year)), years[-1])


def _site(group: dict[str, str]) -> dict[str, str]:
    return {key: value for key, value in group.items() if key == "group"}


def _is_partial(run: Run, group: dict[str, str]) -> bool:
    return int(group["year"]) in run.settings.partial_years


def _date(figure: Figure) -> str:
    return day_text(date_of_day(figure.estimate))


def _alerts(run: Run) -> Iterator[str]:
    for year in sorted({group["year"] for group in _latest(run) if _is_partial(run, group)}):
        yield f"{year} is not a whole season. Its dates describe only the fish counted, and the means leave it out."


def _findings(run: Run) -> Iterator[str]:
    for group in _latest(run):
        site, find = _site(group), run.result.find
        where = f" at {PRESENTATION.value('group', site['group'])}" if site else ""
        total, mean = run.result.figure("total", **group).estimate, run.result.figure("mean_day", **group)
        if _is_partial(run, group):
            yield f"{total:,.0f} fish were counted{where} in the part of {group['year']} that has counts."
        elif middle := find("quantile_day", **group, percent="50"):
            yield f"In {group['year']}, half of the {total:,.0f} fish{where} had passed by {_date(middle)}."
        if (usual := find("mean_day", **site)) and (years := find("years", **site)):
            shift = round(mean.estimate - usual.estimate)
            against = f"{counted(abs(shift), 'day')} {'later' if shift > 0 else 'earlier'}" if shift else "the same"
            own = "" if _is_partial(run, group) else f"; that of {group['year']} was {against}"
            yield f"Over {years.estimate} whole seasons, the mean date{where} is {_date(usual)}{own}."


def _curves(run: Run, group: dict[str, str], axes: "Axes") -> None:
    # Shares of an unfinished season would reach 100% on its last day, so it is compared in fish.
    in_fish, site = _is_partial(run, group), _site(group)
    curves: defaultdict[str, list[Figure]] = defaultdict(list)
    for figure in run.result.by("cumulative_proportion", *group, "date"):
        year = figure.group["year"]
        is_shown = in_fish or int(year) not in run.settings.partial_years
        if figure.group.get("group") == site.get("group") and is_shown:
            curves[year].append(figure)
    others = "Other years"
    for year, figures in curves.items():
        scale = run.result.figure("total", **site, year=year).estimate if in_fish else 1
        dates = [parse_date(f"2000{figure.group['date'][4:]}") for figure in figures]
        line = (np.array(dates), [figure.estimate * scale for figure in figures])
        if year == group["year"]:
            axes.plot(*line, color=SECOND, linewidth=2.2, zorder=3, label=year, marker="o", markevery=[-1])
        else:
            axes.plot(*line, color=QUIET, linewidth=0.9, label=others)
            others = ""
    means = run.result.by("mean_cumulative_proportion", *site, "month_day")
    if not in_fish and (means := [figure for figure in means if figure.group.get("group") == site.get("group")]):
        dates = [parse_date(f"2000-{figure.group['month_day']}") for figure in means]
        axes.plot(np.array(dates), [figure.estimate for figure in means], color=MAIN, linestyle="--", label="Mean")
    axes.set_ylabel("Fish so far" if in_fish else "Share of the run so far")
    axes.set_ylim(bottom=0)
    number_axis(axes, shares=not in_fish)
    date_axis(axes)
    axes.legend(loc="upper left")


def _by_day(run: Run, group: dict[str, str], axes: "Axes") -> None:
    total = run.result.figure("total", **group).estimate
    days = [f for f in run.result.by("daily_proportion", *group, "date") if group.items() <= f.group.items()]
    dates = np.array([parse_date(figure.group["date"]) for figure in days])
    axes.bar(dates, [figure.estimate * total for figure in days], color=MAIN)
    axes.set_ylabel("Fish")
    number_axis(axes)
    date_axis(axes)


def _plots(run: Run) -> Iterator[Plot]:
    groups = list(_latest(run))
    for group in groups[:_MOST_GROUPS]:
        where = f" at {PRESENTATION.value('group', group['group'])}" if "group" in group else ""
        yield Plot(f"The passage of {group['year']}{where}, against any other years", partial(_curves, run, group))
    if len(groups) == 1:
        yield Plot(f"Fish by day in {groups[0]['year']}", partial(_by_day, run, groups[0]))


def _layouts(*site: str) -> tuple[Layout, ...]:
    passed = "by which each share had passed"
    return (
        Layout("By year", (*site, "year"), ("whole_season", "total", "days_filled", "mean_day", "timing_variance")),
        Layout(f"The date {passed}", (*site, "year"), ("quantile_day",), across="percent"),
        Layout(f"Over the years, the date {passed}", site, ("quantile_day",), across="percent"),
    )


PRESENTATION = Presentation(
    "Run timing",
    "Each day's fish are taken as a share of the year's total, with missing days filled. Years count equally in the "
    "means, whatever their size. The timing is that of the days counted: nothing is added for fish before or after.",
    {
        "total": Quantity("Fish", Style.WHOLE),
        "days_filled": Quantity("Days filled"),
        "whole_season": Quantity("Counted", words={0: "in part", 1: "whole"}),
        "mean_day": Quantity("Mean date", Style.DAY),
        "timing_variance": Quantity("Timing variance (days²)"),
        "quantile_day": Quantity("Date", Style.DAY),
        "years": Quantity("Years in the mean"),
        "daily_proportion": Quantity("Share on the day", Style.PERCENT),
        "cumulative_proportion": Quantity("Share so far", Style.PERCENT),
        "mean_cumulative_proportion": Quantity("Mean share so far", Style.PERCENT),
    },
    layouts=(*_layouts(), *_layouts("group")),
    findings=_findings,
    alerts=_alerts,
    plots=_plots,
    labels={"percent": "Share", **{f"percent={percent}": f"{percent}%" for percent in range(101)}},
)
