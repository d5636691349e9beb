"""How a release of marked smolt is shown."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting.drawing import MAIN, SECOND, number_axis
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _findings(run: Run) -> Iterator[str]:
    marked, clipped, tagged = (run.result.figure(name).estimate for name in _COUNTS)
    yield (
        f"Of {marked:,.0f} smolt marked, an estimated {clipped:,.0f} left alive with a clip, and {tagged:,.0f} of "
        "those kept their tag."
    )
    codes = run.result.by("retention", "tag_code")
    if len(codes) > 1 and (worst := min(codes, key=lambda figure: figure.estimate)).estimate < 1:
        yield f"Tag retention was lowest for code {worst.group['tag_code']}, at {worst.estimate:.1%}."


def _plots(run: Run) -> Iterator[Plot]:
    codes = [figure.group["tag_code"] for figure in run.result.by("survival", "tag_code")]

    def rates(axes: "Axes") -> None:
        for quantity, label, marker, color in (
            ("survival", "Survived", "o", MAIN),
            ("retention", "Kept tag", "x", SECOND),
        ):
            figures = run.result.by(quantity, "tag_code")
            places = [codes.index(figure.group["tag_code"]) for figure in figures]
            axes.plot(places, [figure.estimate for figure in figures], marker, color=color, label=label)
        axes.set_xticks(range(len(codes)), codes, rotation=90 if len(codes) > 6 else 0)
        axes.set(xlabel="Tag code", ylabel="Share of held smolt", xlim=(-0.5, len(codes) - 0.5))
        number_axis(axes, shares=True)
        axes.legend()

    if codes:
        yield Plot("Overnight survival and tag retention", rates, wide=len(codes) > 20)


_COUNTS = ("marked", "released_clipped", "released_tagged")

PRESENTATION = Presentation(
    "Marked smolt released",
    "Each shift's marked smolt are reduced by the deaths and lost tags in a sample held overnight. A shift with no "
    "sample takes the pooled rates. Held fish must be like the rest, and later losses are not counted.",
    {
        "marked": Quantity("Marked", Style.WHOLE),
        "released_clipped": Quantity("Released with a clip", Style.WHOLE),
        "released_tagged": Quantity("Released with a tag", Style.WHOLE),
        "survival": Quantity("Overnight survival", Style.PERCENT),
        "retention": Quantity("Tag retention", Style.PERCENT),
    },
    headlines=_COUNTS,
    layouts=(
        Layout(
            "By tag code", ("tag_code",), ("marked", "survival", "released_clipped", "retention", "released_tagged")
        ),
    ),
    findings=_findings,
    plots=_plots,
)
