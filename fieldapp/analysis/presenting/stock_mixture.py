"""How the stocks of a mixture are shown."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting._sampled import DIAGNOSTICS, convergence_alerts, convergence_finding
from fieldapp.analysis.presenting.drawing import bars
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure
from fieldapp.estimators.stock_mixture import LEAST_SHARE
from forms.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SURE = 0.9
_FEW_FISH = 30
_MOST_PLOTTED = 12


def _shares(run: Run) -> dict[str, list[Figure]]:
    """By mixture, the largest first."""
    shares = defaultdict(list)
    for figure in run.result.by("proportion", "mixture", "stock"):
        shares[figure.group["mixture"]].append(figure)
    return {name: sorted(own, key=lambda figure: -figure.estimate) for name, own in shares.items()}


def _stock(figure: Figure) -> str:
    return PRESENTATION.value("stock", figure.group["stock"])


def _findings(run: Run) -> Iterator[str]:
    for name, (top, *_) in _shares(run).items():
        yield (
            f"The largest stock in {name} is {_stock(top)}, with {top.estimate:.0%} of the fish "
            f"(95% interval {top.lower:.0%} to {top.upper:.0%})."
        )
    chances = [figure.estimate for figure in run.result.by("assignment_probability", "mixture", "fish", "stock")]
    yield (
        f"{sum(chance >= _SURE for chance in chances):,} of the {len(chances):,} fish can be given a stock with a "
        f"probability of {_SURE:.0%} or more. The workbook, CSV and JSON have each fish's most probable stock."
    )
    yield convergence_finding(run)


def _alerts(run: Run) -> Iterator[str]:
    yield from convergence_alerts(run)
    if small := [figure.group["mixture"] for figure in run.result.by("fish", "mixture") if figure.estimate < _FEW_FISH]:
        yield f"There are fewer than {_FEW_FISH} fish in {listed(small, 'and')}, so the shares there are rough."


def _plot(name: str, shares: list[Figure]) -> Plot:
    shown = [figure for figure in shares if figure.estimate >= LEAST_SHARE][:_MOST_PLOTTED] or shares[:_MOST_PLOTTED]

    def draw(axes: "Axes") -> None:
        bars(axes, list(map(_stock, shown)), shown, "Share of fish", shares=True)

    return Plot(f"The {'main ' * (len(shown) < len(shares))}stocks of {name}, with 95% intervals", draw)


PRESENTATION = Presentation(
    "Stock mixture",
    "Each fish's genotype is compared with every collection of the baseline, which is held fixed. The fish of a "
    "mixture are taken as a random sample, and every one as coming from a stock that the baseline has.",
    {
        "proportion": Quantity("Share", Style.PERCENT),
        "fish": Quantity("Fish", Style.WHOLE),
        "loci": Quantity("Loci used", Style.WHOLE),
        "assignment_probability": Quantity("Probability of the likeliest stock", Style.PERCENT),
        **DIAGNOSTICS,
    },
    layouts=(
        Layout("Sample sizes", ("mixture",), ("fish",)),
        Layout("Share of each stock", ("mixture", "stock"), ("proportion",)),
        Layout(
            "The fit",
            (),
            ("loci", "max_r_hat", "min_ess", "divergences"),
            footnote=f"R-hat and the effective sample size cover stocks with {LEAST_SHARE:.0%} of a mixture or more.",
        ),
    ),
    findings=_findings,
    alerts=_alerts,
    plots=lambda run: [_plot(name, shares) for name, shares in _shares(run).items()],
)
