"""How a logbook apportionment is shown."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting.drawing import MAIN, SECOND, bars, error_bars, limits, number_axis
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure
from forms.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KEYS = ("year", "run", "area")


def _latest(run: Run, quantity: str, *keys: str) -> list[Figure]:
    year = run.result.by("survey_harvest", "year", "run")[-1].group["year"]
    return [figure for figure in run.result.by(quantity, *keys) if figure.group["year"] == year]


def _paired(run: Run) -> list[tuple[Figure, Figure]]:
    """The survey's share of each area, with the logbooks'."""
    logged = {figure.group_text: figure for figure in run.result.by("logbook_proportion", *_KEYS)}
    return [(f, logged[f.group_text]) for f in run.result.by("survey_proportion", *_KEYS) if f.group_text in logged]


def _findings(run: Run) -> Iterator[str]:
    areas = _latest(run, "harvest", "year", "area")
    split = listed((f"{figure.estimate:,.0f} in area {figure.group['area']}" for figure in areas), "and")
    yield f"Of the survey's harvest in {areas[0].group['year']}, the logbooks put {split}."
    if pairs := _paired(run):
        apart = sum(not limits(survey)[0] <= logbook.estimate <= limits(survey)[1] for survey, logbook in pairs)
        yield f"The logbooks' share of an area is outside the survey's 95% interval in {apart} of {len(pairs)} cases."


def _plots(run: Run) -> Iterator[Plot]:
    harvests = _latest(run, "harvest", *_KEYS)
    labels = [f"{figure.group['run']}, {figure.group['area']}" for figure in harvests]
    caption = f"The apportioned harvest of {harvests[0].group['year']}, with 95% intervals"
    yield Plot(caption, lambda axes: bars(axes, labels, harvests, "Fish"))

    def compare(axes: "Axes") -> None:
        axes.plot([0, 1], [0, 1], color=SECOND, linestyle="--", linewidth=1)
        surveyed, logged = [pair[0] for pair in pairs], [pair[1].estimate for pair in pairs]
        for index, area in enumerate(dict.fromkeys(figure.group["area"] for figure in surveyed)):
            own = [at for at, figure in enumerate(surveyed) if figure.group["area"] == area]
            figures, color = [surveyed[at] for at in own], f"C{index + 1}" if index else MAIN
            shares = [logged[at] for at in own], [figure.estimate for figure in figures]
            axes.errorbar(*shares, error_bars(figures), fmt="o", ms=4, elinewidth=0.8, color=color, label=area)
        axes.set(xlabel="Share by the logbooks", ylabel="Share by the mail survey")
        axes.legend()
        number_axis(axes, shares=True)
        number_axis(axes, "x", shares=True)

    if pairs := _paired(run):
        yield Plot("Each area's share of the harvest. On the line, the two sources agree.", compare)


PRESENTATION = Presentation(
    "Harvest by area",
    "The mail survey gives each run's sport harvest, and guides' logbooks give each area's share of it. Unguided "
    "anglers are taken to fish where guides do, and the standard errors leave out any doubt about that.",
    {
        "harvest": Quantity("Apportioned harvest", Style.WHOLE),
        "survey_harvest": Quantity("Mail-survey harvest", Style.WHOLE),
        "survey_proportion": Quantity("Share by the survey", Style.PERCENT),
        "logbook_harvest": Quantity("Logbook harvest", Style.WHOLE),
        "logbook_proportion": Quantity("Share by the logbooks", Style.PERCENT),
    },
    headlines=("harvest",),
    layouts=(
        Layout("By run and area", _KEYS, ("harvest", "logbook_proportion", "survey_proportion")),
        Layout("The two sources' totals", ("year", "run"), ("survey_harvest", "logbook_harvest")),
        Layout("By area, all runs together", ("year", "area"), ("harvest",)),
    ),
    findings=_findings,
    plots=_plots,
)
