"""The picture of an estimate: its main quantity by group, with 95% intervals."""

from fieldapp.desktop.widgets.lanes import Lane, Mark, Picture, round_ticks
from fieldapp.estimators import Figure, Result

# The first of these that a result has is drawn.
_WORTH_DRAWING = (
    ("harvest", ["stratum"], "Harvest by stratum"),
    ("effort", ["stratum"], "Angler-hours by stratum"),
    ("proportion", ["age"], "Share of each age"),
    ("proportion", ["age", "stratum"], "Share of each age, by stratum"),
    ("abundance", ["stratum"], "Abundance by release stratum"),
    ("untagged_at_recovery", ["stratum"], "Untagged fish by recovery stratum"),
)
_MOST_BARS = 12


def picture_of(result: Result) -> Picture:
    for quantity, keys, title in _WORTH_DRAWING:
        if figures := [f for f in result.figures if f.quantity == quantity and sorted(f.group) == keys]:
            cut = f", the first {_MOST_BARS}" * (len(figures) > _MOST_BARS)
            return Picture(f"{title}{cut}, with 95% intervals", _bars(figures[:_MOST_BARS]))
    return Picture("", ())


def _interval(figure: Figure) -> tuple[float, float]:
    """The method's own limits if it gives any, and otherwise 1.96 standard errors either way."""
    if figure.lower is not None and figure.upper is not None:
        return figure.lower, figure.upper
    return max(figure.estimate - 1.96 * (figure.se or 0), 0), figure.estimate + 1.96 * (figure.se or 0)


def _bars(figures: list[Figure]) -> list[Lane]:
    high = max(_interval(figure)[1] for figure in figures) * 1.03 or 1
    is_share = figures[0].quantity == "proportion"
    ticks = {tick: f"{tick:.0%}" if is_share else f"{tick:,.10g}" for tick in round_ticks(0, high, 4)}
    return [
        Lane(
            " ".join(figure.group.values()),
            0,
            high,
            [Mark(0, figure.estimate), Mark(*_interval(figure), look="interval")],
            ticks if figure is figures[-1] else {},
        )
        for figure in figures
    ]
