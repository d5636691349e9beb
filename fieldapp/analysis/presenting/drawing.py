"""Marks that several methods' plots share. Matplotlib is loaded only when a plot is drawn."""

import datetime as dt
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fieldapp.estimators import Figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAIN, SECOND, QUIET, GOAL = "#17628a", "#d55e00", "#a9b4b8", "#cfe8d5"
COLORS = (MAIN, SECOND, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#8c6d31")


def limits(figure: Figure) -> tuple[float, float]:
    """The method's own 95% limits if it gives any, and otherwise 1.96 standard errors either way."""
    if figure.lower is not None and figure.upper is not None:
        return figure.lower, figure.upper
    reach = 1.96 * (figure.se or 0)
    return max(figure.estimate - reach, min(figure.estimate, 0)), figure.estimate + reach


def error_bars(figures: Sequence[Figure]) -> list[list[float]]:
    """Distances below and above each estimate, as Matplotlib takes them."""
    spans = [(figure.estimate, *limits(figure)) for figure in figures]
    return [[max(value - low, 0) for value, low, _ in spans], [max(high - value, 0) for value, _, high in spans]]


def bars(axes: "Axes", labels: Sequence[str], figures: Sequence[Figure], title: str, *, shares: bool = False) -> None:
    """One bar for each figure, with its interval. Long or many labels turn the bars on their side."""
    places, values = range(len(figures)), [figure.estimate for figure in figures]
    errors = error_bars(figures) if any(figure.se or figure.upper for figure in figures) else None
    if len(labels) * max(map(len, labels), default=0) > 56:
        axes.barh(places, values, xerr=errors, color=MAIN, capsize=2)
        axes.set_yticks(places, labels)
        axes.invert_yaxis()
        axes.set_xlabel(title)
        number_axis(axes, "x", shares=shares)
    else:
        axes.bar(places, values, yerr=errors, color=MAIN, capsize=3, width=0.65)
        axes.set_xticks(places, labels)
        axes.set_ylabel(title)
        number_axis(axes, shares=shares)


def number_axis(axes: "Axes", which: str = "y", *, shares: bool = False) -> None:
    axis = axes.yaxis if which == "y" else axes.xaxis
    axis.set_major_formatter(lambda value, _: f"{value * 100:.4g}%" if shares else f"{value:,.10g}")


def date_axis(axes: "Axes") -> None:
    """Days and months along the bottom, with no year."""
    from matplotlib.dates import num2date
    from matplotlib.ticker import MaxNLocator

    # Equal steps of whole days. Matplotlib's own start afresh each month, and so put 1 Jul on top of 29 Jun.
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.4, 2, 3, 5, 7, 10], integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter(lambda value, _: day_text(num2date(value)))  # type: ignore[no-untyped-call]


def date_of_day(number: float) -> dt.date:
    """The date of a day number, in a year of 365 days."""
    return dt.date(2001, 1, 1) + dt.timedelta(round(number) - 1)


def day_text(date: dt.date) -> str:
    return f"{date.day} {date:%b}"
