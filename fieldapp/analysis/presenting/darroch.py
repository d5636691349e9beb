"""How a stratified mark-recapture estimate is shown."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting.drawing import bars
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators._statistics import ALPHA

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_IF_SIGNIFICANT = {
    "surveys": "The surveys found different shares of tagged fish, so one may miss tags or sample other fish.",
    "length_at_release": "Recovered and untagged fish differ in length, so the tagging seems to select by size.",
    "length_at_recovery": "Tagged fish of some lengths were recovered more often, so the recovery selects by size.",
}


def _findings(run: Run) -> Iterator[str]:
    p = {figure.group["test"]: figure.estimate for figure in run.result.by("p_value", "test")}
    pooling = [p[test] for test in ("recovery_rate", "tagged_fraction", "mixing") if test in p]
    if pooling and max(pooling) < ALPHA:
        yield "The chances of being tagged and recovered both changed through the season, so the strata are needed."
    elif pooling:
        yield "The tests do not show that strata are needed, so the pooled Petersen estimate is defensible too."
    yield from (meaning for test, meaning in _IF_SIGNIFICANT.items() if p.get(test, 1) < ALPHA)


def _plots(run: Run) -> Iterator[Plot]:
    def recovery_matrix(axes: "Axes") -> None:
        tags = {(f.group["release"], f.group["recovery"]): f.estimate for f in run.result.by("recoveries", *keys)}
        releases, recoveries = (list(dict.fromkeys(pair[side] for pair in tags)) for side in (0, 1))
        matrix = [[tags[release, recovery] for recovery in recoveries] for release in releases]
        axes.imshow(matrix, cmap="Blues", aspect="auto", vmin=0, vmax=max(tags.values()) * 1.8)
        for (release, recovery), count in tags.items():
            axes.text(recoveries.index(recovery), releases.index(release), f"{count:,}", ha="center", va="center")
        axes.set_xticks(range(len(recoveries)), recoveries)
        axes.set_yticks(range(len(releases)), releases)
        axes.set(xlabel="Recovery stratum", ylabel="Release stratum")
        axes.grid(visible=False)

    keys = ("release", "recovery")
    yield Plot("Tags recovered, by when they were released and found", recovery_matrix)
    if strata := run.result.by("abundance", "stratum"):
        names = [figure.group["stratum"] for figure in strata]
        yield Plot("Abundance by release stratum, with 95% intervals", lambda axes: bars(axes, names, strata, "Fish"))


PRESENTATION = Presentation(
    "Mark-recapture abundance",
    "Fish are tagged as they enter and examined later, and the matrix of recoveries allows both chances to change "
    "through the season. Tags must stay on and be seen, and tagged fish must behave like others of their stratum.",
    {
        "abundance": Quantity("Abundance", Style.WHOLE),
        "petersen_abundance": Quantity("Pooled Petersen, for comparison", Style.WHOLE),
        "untagged_at_recovery": Quantity("Untagged fish present", Style.WHOLE),
        "capture_probability": Quantity("Chance of being examined", Style.PERCENT),
        "released": Quantity("Tags released"),
        "examined": Quantity("Fish examined"),
        "recoveries": Quantity("Tags recovered"),
    },
    headlines=("abundance", "petersen_abundance"),
    layouts=(
        Layout("By run", ("run",), ("abundance",)),
        Layout("By release stratum", ("stratum",), ("released", "abundance")),
        Layout("By recovery stratum", ("stratum",), ("examined", "capture_probability", "untagged_at_recovery")),
        Layout("Tags recovered in each recovery stratum", ("release",), ("recoveries",), across="recovery"),
    ),
    findings=_findings,
    plots=_plots,
    correction="Conrad (1988) assigns fish to the period in which they met the fishery. We assign them to the period "
    "in which they entered the river. The total is the same, but its division among strata and runs is not.",
    labels={
        "release": "Release stratum",
        "test=recovery_rate": "same recovery rate for all releases",
        "test=tagged_fraction": "same tagged share in all recovery strata",
        "test=mixing": "complete mixing",
        "test=surveys": "same tagged share in all surveys",
        "test=length_at_release": "no size selection in tagging",
        "test=length_at_recovery": "no size selection in recovery",
    },
)
