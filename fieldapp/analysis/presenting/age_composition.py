"""How an age composition is shown."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting.drawing import bars, error_bars, number_axis
from fieldapp.analysis.presenting.presentation import SEXES, Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _findings(run: Run) -> Iterator[str]:
    if ages := run.result.by("proportion", "age"):
        commonest = max(ages, key=lambda figure: figure.estimate)
        yield f"The commonest age is {commonest.group['age']}, with {commonest.estimate:.0%} of the fish."
    if test := run.result.find("p_value", test="pooling"):
        verdict = "differ" if test.estimate < run.settings.alpha else "show no clear difference"
        weighting = (
            "is weighted by its total" if run.result.figure("stratified").estimate else "is pooled with the rest"
        )
        yield f"The strata {verdict} in age. Each stratum's sample {weighting if ages else 'stands alone'}."


def _side_by_side(figures: list[Figure], key: str) -> Plot:
    def draw(axes: "Axes") -> None:
        ages = sorted({figure.group["age"] for figure in figures})
        parts = list(dict.fromkeys(figure.group[key] for figure in figures))
        width = 0.8 / len(parts)
        for index, part in enumerate(parts):
            own = [figure for figure in figures if figure.group[key] == part]
            places = [ages.index(figure.group["age"]) - 0.4 + (index + 0.5) * width for figure in own]
            label = PRESENTATION.value(key, part)
            axes.bar(places, [f.estimate for f in own], width, yerr=error_bars(own), label=label, ecolor="#444")
        axes.set_xticks(range(len(ages)), ages)
        axes.set(xlabel="Age", ylabel="Share of fish")
        axes.legend(ncols=1 + len(parts) // 6)
        number_axis(axes, shares=True)

    return Plot(f"Ages by {key}, with 95% intervals", draw)


def _plots(run: Run) -> Iterator[Plot]:
    if by_sex := run.result.by("proportion", "age", "sex"):
        yield _side_by_side(by_sex, "sex")
    elif ages := run.result.by("proportion", "age"):
        labels = [figure.group["age"] for figure in ages]
        yield Plot("Ages, with 95% intervals", lambda axes: bars(axes, labels, ages, "Share of fish", shares=True))
    by_stratum = run.result.by("proportion", "age", "stratum")
    if len({figure.group["stratum"] for figure in by_stratum}) > 1:
        yield _side_by_side(by_stratum, "stratum")


PRESENTATION = Presentation(
    "Age composition",
    "The aged fish of each stratum are taken as a random sample of it. Strata are pooled unless they differ in age, "
    "and otherwise weighted by their totals.",
    {
        "proportion": Quantity("Share", Style.PERCENT),
        "number": Quantity("Fish", Style.WHOLE),
        "mean_length": Quantity("Mean length (mm)", Style.WHOLE),
        "length_sample_size": Quantity("Measured"),
        "sample_size": Quantity("Aged fish"),
        "unaged": Quantity("Fish with no age"),
        "stratified": Quantity("Weighted by stratum", words={0: "No", 1: "Yes"}),
    },
    headlines=("number", "sample_size", "unaged", "stratified"),
    layouts=(
        Layout("By age", ("age",), ("proportion", "number", "mean_length", "length_sample_size")),
        Layout("By sex", ("sex",), ("proportion", "number")),
        Layout("By sex and age", ("sex", "age"), ("proportion", "number", "mean_length", "length_sample_size")),
        Layout("Share of each age, by stratum", ("stratum",), ("proportion",), across="age"),
        Layout("Sample sizes", ("stratum",), ("sample_size",)),
    ),
    findings=_findings,
    plots=_plots,
    labels=SEXES | {"test=pooling": "ages alike in all strata"},
)
