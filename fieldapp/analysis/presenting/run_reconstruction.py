"""How a run reconstruction is shown."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting.drawing import GOAL, MAIN, QUIET, SECOND, error_bars, limits, number_axis
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STATUS = {-1: "Below", 0: "Within", 1: "Above"}
_FATES = {"inriver_return": QUIET, "harvest": SECOND, "release_mortality": "#444444", "escapement": MAIN}


def _is_unfinished(run: Run) -> bool:
    return (run.chosen or {}).get("finished") is False


def _alerts(run: Run) -> Iterator[str]:
    if _is_unfinished(run):
        yield from (note for note in run.result.notes if note.startswith("The season is unfinished"))


def _findings(run: Run) -> Iterator[str]:
    years = run.result.by("escapement", "year")
    spawners, so_far = years[-1], " so far" if _is_unfinished(run) else ""
    fish = {quantity: run.result.figure(quantity, **spawners.group).estimate for quantity in _FATES}
    yield (
        f"Of {fish['inriver_return']:,.0f} fish that entered the river in {spawners.group['year']}{so_far}, anglers "
        f"kept {fish['harvest']:,.0f} and {fish['release_mortality']:,.0f} died after release, which leaves "
        f"{spawners.estimate:,.0f} to spawn."
    )
    if fish["inriver_return"]:
        yield f"The sport fishery killed {1 - spawners.estimate / fish['inriver_return']:.0%} of the inriver return."
    if statuses := run.result.by("goal_status", "year"):
        goal, (low, high) = (run.settings.goal_lower, run.settings.goal_upper), limits(spawners)
        place = _STATUS[int(statuses[-1].estimate)].lower()
        doubt = ", but its 95% interval crosses an end of the goal" if any(low < end < high for end in goal) else ""
        yield f"The escapement{so_far} is {place} the goal of {goal[0]:,.0f} to {goal[1]:,.0f}{doubt}."
        if len(statuses) > 1:
            short = sum(status.estimate < 0 for status in statuses)
            yield f"It fell short of the goal in {short} of the {len(statuses)} years."


def _goal(axes: "Axes", run: Run) -> None:
    if run.settings.goal_lower is not None:
        axes.axhspan(run.settings.goal_lower, run.settings.goal_upper, color=GOAL, zorder=0, label="Escapement goal")
    axes.set_ylabel("Fish")
    number_axis(axes)


def _legend(axes: "Axes") -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, columnspacing=1, handlelength=1)


def _plots(run: Run) -> Iterator[Plot]:
    spawners = run.result.by("escapement", "year")
    last = spawners[-1].group["year"]

    def one_year(axes: "Axes") -> None:
        fates = [run.result.figure(quantity, year=last) for quantity in _FATES]
        heights = [figure.estimate for figure in fates]
        bottoms = [0, heights[3] + heights[2], heights[3], 0]
        labels = ["Inriver\nreturn", "Harvest", "Release\nmortality", "Escapement"]
        axes.bar(labels, heights, 0.65, bottoms, color=list(_FATES.values()), yerr=error_bars(fates), capsize=3)
        _goal(axes, run)
        _legend(axes)

    def by_year(axes: "Axes") -> None:
        years, tops = [int(figure.group["year"]) for figure in spawners], [0.0] * len(spawners)
        for quantity in ("escapement", "release_mortality", "harvest"):
            heights = [figure.estimate for figure in run.result.by(quantity, "year")]
            axes.bar(years, heights, 0.7, tops, color=_FATES[quantity], label=PRESENTATION.quantity(quantity).title)
            tops = [top + height for top, height in zip(tops, heights, strict=True)]
        axes.errorbar(
            years, [f.estimate for f in spawners], error_bars(spawners), fmt="none", ecolor="black", capsize=2
        )
        axes.set_xticks(years[:: 1 + len(years) // 10])
        _goal(axes, run)
        _legend(axes)

    def by_age(axes: "Axes") -> None:
        ages = sorted({figure.group["age"] for figures in aged.values() for figure in figures})
        width = 0.8 / len(aged)
        for index, (quantity, figures) in enumerate(aged.items()):
            places = [ages.index(figure.group["age"]) - 0.4 + (index + 0.5) * width for figure in figures]
            title, heights = PRESENTATION.quantity(quantity).title, [figure.estimate for figure in figures]
            axes.bar(places, heights, width, yerr=error_bars(figures), color=_FATES[quantity], label=title)
        axes.set_xticks(range(len(ages)), ages)
        axes.set(xlabel="Age", ylabel="Fish")
        number_axis(axes)
        _legend(axes)

    if len(spawners) > 1:
        yield Plot("What became of each year's inriver return, with the escapement's 95% interval", by_year)
    else:
        yield Plot("From inriver return to escapement, with 95% intervals", one_year)
    aged = {
        quantity: figures
        for quantity in ("inriver_return", "harvest", "escapement")
        if (figures := [figure for figure in run.result.by(quantity, "year", "age") if figure.group["year"] == last])
    }
    if aged:
        yield Plot(f"The {last} run by age, with 95% intervals", by_age)


PRESENTATION = Presentation(
    "Run reconstruction",
    "The escapement is the inriver return, less the sport harvest and a share of the released fish, which die. The "
    "total return adds the fish taken before the count. The estimates are taken as independent, and released fish as "
    "having the ages of the inriver return.",
    {
        "total_return": Quantity("Total return", Style.WHOLE),
        "inriver_return": Quantity("Inriver return", Style.WHOLE),
        "harvest": Quantity("Harvest", Style.WHOLE),
        "catch": Quantity("Catch", Style.WHOLE),
        "released": Quantity("Released", Style.WHOLE),
        "release_mortality": Quantity("Release mortality", Style.WHOLE),
        "escapement": Quantity("Escapement", Style.WHOLE),
        "goal_status": Quantity("Against the goal", words=_STATUS),
        "above_goal_lower": Quantity("Above its lower end", Style.WHOLE),
        "above_goal_upper": Quantity("Above its upper end", Style.WHOLE),
    },
    headlines=("inriver_return", "harvest", "escapement", "goal_status"),
    layouts=(
        Layout("The run", ("year",), ("total_return", "inriver_return", "harvest", "release_mortality", "escapement")),
        Layout("The sport fishery", ("year",), ("catch", "harvest", "released", "release_mortality")),
        Layout("Escapement against the goal", ("year",), ("goal_status", "above_goal_lower", "above_goal_upper")),
        Layout(
            "By age",
            ("year", "age"),
            ("total_return", "inriver_return", "harvest", "release_mortality", "escapement"),
            footnote="An age whose escapement works out negative is shown as 0.",
        ),
    ),
    findings=_findings,
    alerts=_alerts,
    plots=_plots,
    correction="Where an age's escapement works out negative and is shown as 0, the source report gives it an SE of 0. "
    "We keep the SE that the report's own equation gives.",
)
