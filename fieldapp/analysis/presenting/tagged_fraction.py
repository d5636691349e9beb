"""How the tagged share of a return is shown."""

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting.drawing import QUIET, bars, day_text, error_bars, limits, number_axis
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators._statistics import ALPHA
from forms.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 7


def _words(source: str) -> str:
    return source.replace("_", " ")


def _pooled(run: Run) -> list[str]:
    sources = [figure.group["source"] for figure in run.result.by("theta", "source")]
    return [source for source in sources if source in (run.settings.pool_sources or sources)]


def _fails(run: Run, **group: str) -> bool | None:
    """Whether the test of clips or that of tags fails, or None if there was neither."""
    tests = [p for mark in ("clip", "tag") if (p := run.result.find("p_value", **group, mark=mark))]
    return any(p.estimate < ALPHA for p in tests) if tests else None


def _findings(run: Run) -> Iterator[str]:
    theta, pooled = run.result.figure("theta"), _pooled(run)
    lower, upper = limits(theta)
    examined = sum(sample.examined or 0 for sample in run.inputs.samples if sample.source in pooled)
    yield (
        f"An estimated {theta.estimate:.1%} of the return carried a tag (95% interval {lower:.1%} to {upper:.1%}), "
        f"from {examined:,} fish in the {listed(map(_words, pooled), 'and')} samples."
    )
    sources = [figure.group["source"] for figure in run.result.by("theta", "source")]
    changed = {source: _fails(run, test="constancy", source=source) for source in sources}
    if steady := [_words(source) for source in sources if changed[source] is False]:
        yield f"The tests show no change through the season in the {listed(steady, 'and')} samples."
    if apart := [_words(source) for source in sources if changed[source] and source not in pooled]:
        yield f"The share changed through the season in the {listed(apart, 'and')} samples, which are not pooled."
    if _fails(run, test="pooling") is False:
        yield "The tests show no difference between the pooled sources."


def _alerts(run: Run) -> Iterator[str]:
    if changed := [_words(source) for source in _pooled(run) if _fails(run, test="constancy", source=source)]:
        yield (
            f"The marked share changed through the season in the {listed(changed, 'and')} samples, so one theta may "
            "not fit the whole return. Consider leaving them out of pool_sources."
        )
    if _fails(run, test="pooling"):
        yield "The pooled sources differ in their marked share. Keep in pool_sources only the trustworthy ones."


def _plots(run: Run) -> Iterator[Plot]:
    sources, cells = run.result.by("theta", "source"), run.result.by("theta", "source", "period")
    periods = list(dict.fromkeys(figure.group["period"] for figure in cells))
    labels = periods
    with suppress(ValueError):
        labels = [day_text(dt.date.fromisoformat(period)) for period in sorted(periods)]
        periods = sorted(periods)

    def by_period(axes: "Axes") -> None:
        axes.axhline(run.result.figure("theta").estimate, color=QUIET, linestyle="--", label="Pooled")
        for index, source in enumerate(figure.group["source"] for figure in sources):
            own = [figure for figure in cells if figure.group["source"] == source]
            aside = 0.5 * ((index + 0.5) / len(sources) - 0.5)
            places = [periods.index(figure.group["period"]) + aside for figure in own]
            values, marker = [figure.estimate for figure in own], "os^Dv"[index % 5]
            axes.errorbar(places, values, error_bars(own), fmt=marker, markersize=4, linewidth=1, label=_words(source))
        step = -(-len(periods) // _MOST_TICKS)
        axes.set_xticks(range(0, len(periods), step), labels[::step])
        axes.set(xlabel="Period", ylabel="Tagged share", ylim=(0, axes.get_ylim()[1] * 1.15))
        number_axis(axes, shares=True)
        axes.legend(ncols=4, loc="upper center")

    yield Plot("The tagged share by period, with 95% intervals", by_period)
    if len(sources) > 1:
        names = [_words(figure.group["source"]) for figure in sources]
        caption = "The tagged share by source, with 95% intervals"
        yield Plot(caption, lambda axes: bars(axes, names, sources, "Tagged share", shares=True))


PRESENTATION = Presentation(
    "Tagged share of the return",
    "Returning adults are examined for an adipose clip, and some clipped fish are checked for a coded wire tag. The "
    "sources are pooled into one share, theta, which must be steady through the season and alike between them.",
    {
        "theta": Quantity("Tagged share (theta)", Style.PERCENT),
        "clipped_fraction": Quantity("Clipped share", Style.PERCENT),
        "inverse_theta": Quantity("Fish for each tag (1/theta)"),
    },
    headlines=("theta", "clipped_fraction", "inverse_theta"),
    layouts=(
        Layout("By source", ("source",), ("clipped_fraction", "theta")),
        Layout("By source and period", ("source", "period"), ("clipped_fraction", "theta")),
    ),
    findings=_findings,
    alerts=_alerts,
    plots=_plots,
    labels={
        "test=constancy": "same share in all periods",
        "test=pooling": "same share in the pooled sources",
        "mark=clip": "clips",
        "mark=tag": "tags",
    },
)
