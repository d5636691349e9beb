"""Plots of figures by stock, in which each stock keeps one colour."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting.drawing import error_bars, number_axis
from fieldapp.estimators import Figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def values_of(figures: Sequence[Figure], key: str) -> list[str]:
    return list(dict.fromkeys(figure.group[key] for figure in figures))


def latest(figures: Sequence[Figure]) -> list[Figure]:
    return [figure for figure in figures if figure.group["year"] == figures[-1].group["year"]]


def key_beside(axes: "Axes") -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), handlelength=1)


def side_by_side(axes: "Axes", figures: Sequence[Figure], along: str, within: str, title: str) -> None:
    """Bars with their intervals, in a cluster for each value of `along`."""
    places, names = values_of(figures, along), values_of(figures, within)
    width = 0.84 / len(names)
    for index, name in enumerate(names):
        own = [figure for figure in figures if figure.group[within] == name]
        centres = [places.index(figure.group[along]) - 0.42 + (index + 0.5) * width for figure in own]
        heights, label = [figure.estimate for figure in own], name.replace("_", " ")
        axes.bar(centres, heights, width, yerr=error_bars(own), label=label, error_kw={"linewidth": 0.8})
    axes.set_xticks(range(len(places)), places)
    axes.set_ylabel(title)
    number_axis(axes)
    key_beside(axes)


def stacked_shares(axes: "Axes", figures: Sequence[Figure], along: str) -> None:
    places = values_of(figures, along)
    tops = [0.0] * len(places)
    for stock in values_of(figures, "stock"):
        shares = [figure.estimate for figure in figures if figure.group["stock"] == stock]
        axes.bar(range(len(places)), shares, 0.8, tops, label=stock.replace("_", " "))
        tops = [top + share for top, share in zip(tops, shares, strict=True)]
    axes.set_xticks(range(len(places)), places)
    axes.set(xlabel=along.capitalize(), ylabel="Share of the fish")
    number_axis(axes, shares=True)
    key_beside(axes)
