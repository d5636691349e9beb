"""How the fates of radio-tagged fish are shown."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting.drawing import MAIN, QUIET, SECOND, bars, date_axis, day_text
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure
from forms.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOO_MANY_UNKNOWN = 0.25
_FEW_FISH = 20
_WORDS = {
    "fate=harvested": "harvested in the fishery",
    "fate=hook_release_mortality": "died after hook and release",
    "fate=handling_mortality": "died after tagging",
    "fate=other_mortality": "other death",
    "fate=recapture": "recaptured",
    "fate=educational": "educational fishery",
    "fate=commercial": "commercial fishery",
    "fate=personal_use": "personal-use fishery",
    "fate=emigrant": "left the river",
    "direction=tributary": "into the tributary",
}


def _count(run: Run, **group: str) -> int:
    return int(run.result.figure("fish", **group).estimate)


def _findings(run: Run) -> Iterator[str]:
    tagged, end = _count(run), day_text(run.settings.end_date)
    harvested, survived, censored, excluded = (
        _count(run, status=status) for status in ("harvested", "survived", "censored", "excluded")
    )
    yield (
        f"Of {tagged:,} radio-tagged fish, {tagged - excluded:,} entered the study: {harvested:,} harvested in the "
        f"fishery, {survived:,} alive on {end}, and {censored:,} that left, died otherwise or could not be followed."
    )
    if handled := _count(run, fate="handling_mortality"):
        yield f"Deaths soon after tagging, which are put down to handling, took {handled:,} ({handled / tagged:.1%})."
    if shares := sorted(run.result.by("proportion", "destination"), key=lambda figure: -figure.estimate):
        placed = sum(figure.estimate for figure in run.result.by("fish", "destination"))
        where = listed((f"{f.group['destination']} {f.estimate:.0%}" for f in shares), "and", most=6)
        yield f"A spawning destination is known for {placed:,} fish: {where}."
        if placed < _FEW_FISH:
            yield "With so few fish, those shares are rough."
    if above := run.result.find("proportion_above_reference"):
        yield f"Of the mainstem spawners, {above.estimate:.0%} went above river km {run.settings.reference_km:g}."


def _alerts(run: Run) -> Iterator[str]:
    unknown, tagged = _count(run, fate="unknown"), _count(run)
    if unknown > _TOO_MANY_UNKNOWN * tagged:
        yield (
            f"The fate of {unknown:,} of the {tagged:,} fish is unknown. Check that every download is loaded, and that "
            f"the tracking went on until {day_text(run.settings.end_date)}."
        )


def _plots(run: Run) -> Iterator[Plot]:
    result, released = run.result, {tag.fish_id: tag.release_time.date() for tag in run.inputs.tags}

    def date_of(figure: Figure) -> dt.date:
        start: dt.date = released[figure.group["fish"]]
        return start + dt.timedelta(figure.estimate)

    def fates(axes: "Axes") -> None:
        some = sorted((f for f in result.by("fish", "fate") if f.estimate), key=lambda figure: -figure.estimate)
        names = [PRESENTATION.value("fate", figure.group["fate"]) for figure in some]
        axes.bar_label(axes.barh(names, [figure.estimate for figure in some], color=MAIN), padding=3)
        axes.invert_yaxis()
        axes.set_xlabel("Fish")
        axes.locator_params(axis="x", integer=True)
        axes.margins(x=0.1)
        axes.grid(visible=False)

    def passage(axes: "Axes") -> None:
        dates: defaultdict[str, list[dt.date]] = defaultdict(list)
        for figure in passages:
            dates[figure.group["station"]].append(date_of(figure))
        stations = [name for name in dict.fromkeys(row.station for row in run.inputs.stations) if name in dates]
        for place, station in enumerate(stations):
            days = [(date - dt.date(1970, 1, 1)).days for date in sorted(dates[station])]
            middle = [days[round(share * (len(days) - 1))] for share in (0.25, 0.5, 0.75)]
            axes.plot([days[0], days[-1]], [place, place], color=QUIET, marker="|")
            axes.plot(middle[::2], [place, place], color=MAIN, linewidth=6, solid_capstyle="butt")
            axes.plot(middle[1], place, "o", color=SECOND)
        axes.set_yticks(range(len(stations)), [f"{name} ({len(dates[name]):,})" for name in stations])
        axes.set_ylim(-0.6, len(stations) - 0.4)
        first, last = axes.get_xlim()
        if len(set(map(date_of, passages))) == 1 or last - first < 6:
            axes.set_xlim((first + last) / 2 - 3, (first + last) / 2 + 3)
        date_axis(axes)

    yield Plot("Radio-tagged fish by fate", fates)
    if shares := result.by("proportion", "destination"):
        names = [figure.group["destination"] for figure in shares]
        yield Plot(
            "Spawning destinations, with 95% intervals",
            lambda axes: bars(axes, names, list(map(_within_one, shares)), "Fish with a destination", shares=True),
        )
    if passages := result.by("passage_day", "fish", "station"):
        yield Plot("When fish first passed each station going up: the range, middle half and median", passage)


def _within_one(share: Figure) -> Figure:
    reach = 1.96 * (share.se or 0)
    return replace(share, lower=max(share.estimate - reach, 0), upper=min(share.estimate + reach, 1))


PRESENTATION = Presentation(
    "Fates of radio-tagged fish",
    "Fixed rules turn each fish's detections and recovery into one fate, its date and a spawning destination, unless "
    "a biologist overrides them with a reason. The shares describe the tagged fish: they hold for the run only if "
    "tags went out in proportion to it, and did not change what the fish did.",
    {
        "fish": Quantity("Radio-tagged fish", Style.WHOLE),
        "proportion": Quantity("Share", Style.PERCENT),
        "proportion_above_reference": Quantity("Mainstem spawners above the reference point", Style.PERCENT),
        "fish_passing": Quantity("Fish passing", Style.WHOLE),
        "unmatched_detections": Quantity("Detections of no tagged fish", Style.WHOLE),
        "overrides": Quantity("Overrides applied", Style.WHOLE),
        "fate": Quantity("Fate"),
        "status": Quantity("Status"),
        "destination": Quantity("Destination"),
        "fate_day": Quantity("Days from release to fate", Style.WHOLE),
        "entry_day": Quantity("Days from release to entry", Style.WHOLE),
        "passage_day": Quantity("Days from release to passing upstream", Style.WHOLE),
    },
    headlines=("fish", "proportion_above_reference"),
    layouts=(
        Layout("By fate", ("fate",), ("fish", "proportion")),
        Layout(
            "By status for the exploitation rate",
            ("status",),
            ("fish",),
            footnote="Censored fish count until their fate. Excluded fish never entered, or died of handling.",
        ),
        Layout(
            "By spawning destination",
            ("destination",),
            ("fish", "proportion"),
            footnote="Shares are of the fish that have a destination.",
        ),
        Layout("Fish that passed each station", ("station",), ("fish_passing",), across="direction"),
        Layout("Checks", (), ("unmatched_detections", "overrides")),
    ),
    findings=_findings,
    alerts=_alerts,
    plots=_plots,
    labels=_WORDS,
)
