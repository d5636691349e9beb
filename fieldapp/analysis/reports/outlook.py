"""The manager's question, with which a season's report opens: will enough fish spawn?"""

import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from fieldapp.analysis.gathering import SeasonRecords
from fieldapp.analysis.gathering._runs import DatedRun, RunSettings
from fieldapp.analysis.presenting import Plot, find_presentation
from fieldapp.analysis.presenting.drawing import GOAL, MAIN, limits, number_axis
from fieldapp.analysis.reports.document import Headline, Section
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure
from forms.errors import Refusal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HEADROOM = 1.6
"""An early projection's upper limit can be many times the goal, and would flatten the plot."""


class _Answer(NamedTuple):
    name: str
    source: Run
    spawners: Figure

    @property
    def is_final(self) -> bool:
        return self.spawners.quantity == "escapement"

    @property
    def goal(self) -> tuple[float, float] | None:
        settings = self.source.settings
        return None if settings.goal_lower is None else (settings.goal_lower, settings.goal_upper)

    @property
    def limits(self) -> tuple[float, float]:
        if self.spawners.lower is not None and self.spawners.upper is None:
            return self.spawners.lower, math.inf
        return limits(self.spawners)

    def place_of(self, fish: float) -> str:
        low, high = self.goal or (0, math.inf)
        return "below" if fish < low else "above" if fish > high else "within"


def outlook(season: SeasonRecords) -> Section:
    section, answers = Section("Is the run on course for its escapement goal?"), []
    for name in season.study.runs or [None]:
        try:
            answers.append(answer := _answer(season, RunSettings(run=name).dated_run(season)))
        except Refusal as refusal:
            title = _title(name)
            section.headlines.append(Headline(title, "Not known", []))
            section.findings.append(f"{title}: there is no answer yet. {refusal}")
        else:
            section.headlines.append(_headline(answer))
            section.findings.append(" ".join(_sentences(answer)))
    if answers:
        titles = dict.fromkeys(find_presentation(answer.source.method.name).title for answer in answers)
        section.findings.append(f"The working is under {' and '.join(titles)}.")
        section.plots.append(Plot("Escapement and its interval, against the goal", partial(_draw, answers), wide=True))
    return section


def _title(name: str | None) -> str:
    return f"{name[:1].upper()}{name[1:]} run" if name else "The run"


def _answer(season: SeasonRecords, dated: DatedRun) -> _Answer:
    """The reconstruction once the run is over, and until then the projection."""
    settings, year, reasons = {"run": dated.name} if dated.name else {}, str(season.year), []
    for method, quantity in (("run-reconstruction", "escapement"), ("projection", "projected_escapement")):
        if not season.assessment.has_records(method, season.year, settings):
            continue
        try:
            run = season.assessment.run(method, season.year, settings)
        except Refusal as refusal:
            reasons.append(str(refusal).splitlines()[0])
            continue
        spawners = run.result.find(quantity, year=year)
        if spawners is None:
            fish = run.result.figure("projected_return", year=year).estimate
            reasons.append(f"A return of {fish:,.0f} is projected, but how many will be taken is not known.")
        elif (run.chosen or {}).get("finished") is False:
            reasons.append(f"The run is not over, and its escapement so far is {spawners.estimate:,.0f}.")
        else:
            return _Answer(_title(dated.name), run, spawners)
    raise Refusal(" ".join(reasons) or "The season has no sonar or weir counts of it, and no mark-recapture estimate.")


def _interval(answer: _Answer) -> str:
    (low, high), level = answer.limits, getattr(answer.source.settings, "confidence", 0.95)
    return f"{level * 100:g}% interval {low:,.0f} " + ("or more" if math.isinf(high) else f"to {high:,.0f}")


def _headline(answer: _Answer) -> Headline:
    fish = answer.spawners.estimate
    details = [f"{'Escapement' if answer.is_final else 'Projected escapement'} {fish:,.0f}"]
    details += [_interval(answer)] if len(set(answer.limits)) > 1 else []
    if not answer.goal:
        return Headline(answer.name, "No goal is set", details)
    verdict = f"{answer.place_of(fish)} the goal" if answer.is_final else f"heading {answer.place_of(fish)} the goal"
    verdict = verdict.replace("heading within", "on course for").capitalize()
    return Headline(answer.name, verdict, [*details, f"Goal {answer.goal[0]:,.0f} to {answer.goal[1]:,.0f}"])


def _sentences(answer: _Answer) -> Iterator[str]:
    fish = answer.spawners.estimate
    spawning = "were left to spawn" if answer.is_final else "will be left to spawn if its timing is usual"
    if answer.goal:
        yield f"{answer.name}: {fish:,.0f} fish {spawning}, which is {answer.place_of(fish)} the goal."
        others = [end for end in map(answer.place_of, answer.limits) if end != answer.place_of(fish)]
        if others:
            yield f"That is not certain: the interval reaches {' and '.join(others)} the goal."
        else:
            yield "So is the whole interval."
    else:
        yield f"{answer.name}: {fish:,.0f} fish {spawning}. The study's [runs] table can give it a goal."
    yield from find_presentation(answer.source.method.name).alerts(answer.source)


def _draw(answers: list[_Answer], axes: "Axes") -> None:
    largest = max(max(answer.spawners.estimate, *(answer.goal or (1,))) for answer in answers)
    edge = 1.05 * max(largest, min(_HEADROOM * largest, max(answer.limits[1] for answer in answers)))
    for place, answer in enumerate(answers):
        fish, (low, high) = answer.spawners.estimate, answer.limits
        if goal := answer.goal:
            band = axes.barh(place, goal[1] - goal[0], 0.7, goal[0], color=GOAL)
            axes.legend([band], ["Escapement goal"], loc="lower right", bbox_to_anchor=(1, 1))
        axes.hlines(place, low, min(high, edge), color=MAIN, linewidth=2)
        axes.plot(fish, place, "o", color=MAIN, markersize=9)
        axes.annotate(f"{fish:,.0f}", (fish, place), xytext=(0, 9), textcoords="offset points", ha="center")
    axes.set_yticks(range(len(answers)), [a.name + ("" if a.is_final else "\n(projected)") for a in answers])
    axes.set(xlim=(0, edge), ylim=(len(answers) - 0.4, -0.6), xlabel="Spawners")
    axes.grid(visible=False, axis="y")
    axes.grid(axis="x")
    number_axis(axes, "x")
