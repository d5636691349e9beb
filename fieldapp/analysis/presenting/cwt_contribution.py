"""How a stock's contribution to mixed fisheries is shown."""

from collections.abc import Iterator
from functools import partial

from fieldapp.analysis.presenting.drawing import bars, limits
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure
from forms.wording import counted

_MOST_BARS = 20
_COLUMNS = ("contribution", "contribution_share", "unsampled_harvest")


def _findings(run: Run) -> Iterator[str]:
    if not (total := run.result.find("contribution")):
        return
    lower, upper = limits(total)
    share = run.result.figure("contribution_share").estimate
    tags = sum(row.recoveries or 0 for row in run.inputs.strata if row.harvest)
    yield (
        f"The sampled fisheries took an estimated {total.estimate:,.0f} fish of the stock (95% interval {lower:,.0f} "
        f"to {upper:,.0f}), which is {share:.1%} of their harvest."
    )
    yield f"It rests on {counted(tags, 'tag')} of the stock, and on a tagged share of {run.settings.theta:.1%}."
    if len(fisheries := run.result.by("contribution", "fishery")) > 1 and total.estimate:
        most = max(fisheries, key=lambda figure: figure.estimate)
        yield f"The {_name(most, 'fishery')} fishery took the most, {most.estimate:,.0f} fish."


def _alerts(run: Run) -> Iterator[str]:
    total = run.result.find("contribution")
    if total is None:
        yield "No harvest was sampled, so there is no estimate."
    elif not total.estimate:
        yield "No tag of the stock was found, which does not prove that none of its fish were caught."
    if total and (unsampled := run.result.figure("unsampled_harvest").estimate):
        yield f"A harvest of {unsampled:,.0f} fish was not sampled, and the stock's part of it is not in the total."


def _name(figure: Figure, *keys: str) -> str:
    return " ".join(figure.group[key].replace("_", " ") for key in keys if key != "area" or figure.group[key] != "all")


def _plots(run: Run) -> Iterator[Plot]:
    def plot(caption: str, figures: list[Figure], *keys: str) -> Plot:
        labels = [_name(figure, *keys) for figure in figures]
        return Plot(f"{caption}, with 95% intervals", partial(bars, labels=labels, figures=figures, title="Fish"))

    areas = run.result.by("contribution", "fishery", "area")
    if len(areas) > _MOST_BARS:
        yield plot("The stock's harvest by fishery", run.result.by("contribution", "fishery"), "fishery")
    elif len(areas) > 1:
        yield plot("The stock's harvest by fishery and area", areas, "fishery", "area")
    if areas:
        most = max(areas, key=lambda figure: figure.estimate)
        strata = run.result.by("contribution", "fishery", "area", "period")
        own = [figure for figure in strata if most.group.items() <= figure.group.items()]
        yield plot(f"The stock's harvest by period in {_name(most, 'fishery', 'area')}", own, "period")


PRESENTATION = Presentation(
    "Commercial harvest of the stock",
    "The stock's coded wire tags in samples of the landings are expanded for the fish not examined, for heads and "
    "tags lost on the way, and for the stock's untagged share. Samples must represent their stratum, and harvests "
    "are taken as known.",
    {
        "contribution": Quantity("Harvest of the stock", Style.WHOLE),
        "contribution_share": Quantity("Share of sampled harvest", Style.PERCENT),
        "unsampled_harvest": Quantity("Unsampled harvest", Style.WHOLE),
    },
    headlines=_COLUMNS,
    layouts=(
        Layout("By fishery", ("fishery",), _COLUMNS),
        Layout("By fishery and area", ("fishery", "area"), _COLUMNS),
        Layout("By stratum", ("fishery", "area", "period"), _COLUMNS),
    ),
    findings=_findings,
    alerts=_alerts,
    plots=_plots,
    correction="Carlon (2000) rounds each stratum to whole fish and adds the strata's variances as if they were "
    "independent. All are divided by the same estimate of theta, so we include their covariance, which widens the "
    "interval of every total.",
)
