"""Choosing one of the study's runs of fish."""

import datetime as dt
from typing import NamedTuple

from pydantic import Field

from fieldapp.analysis.gathering.gatherer import StoreSettings
from fieldapp.analysis.gathering.season import SeasonRecords
from fieldapp.estimators.method import Label
from forms.errors import Refusal
from forms.wording import listed, quoted


class DatedRun(NamedTuple):
    """A run in one season. Both dates are included."""

    name: str | None
    """As the study spells it, or None for the whole season."""
    start: dt.date
    end: dt.date
    goal: tuple[float, float] | None

    @property
    def title(self) -> str:
        return f"the {self.name} run" if self.name else "the whole season"

    def holds(self, date: dt.date) -> bool:
        return self.start <= date <= self.end


class RunSettings(StoreSettings):
    """For a method that is about one run."""

    run: Label | None = Field(None, description="One of the study's runs. Without it, the whole season.")

    def dated_run(self, season: SeasonRecords) -> DatedRun:
        """The run's dates and goal in that season. The whole season has a goal only if the study has one run."""
        study, runs = season.study, season.study.runs
        name = next((name for name in runs if name.casefold() == (self.run or "").casefold()), None)
        if self.run and name is None:
            known = f"which has {listed(runs, 'and')}" if runs else "which has no [runs]"
            raise Refusal(f"Setting run: {quoted(self.run)} is not in the study, {known}.")
        span = runs[name] if name else study.season
        start, end = (study.season.date_in(season.year, one) for one in (span.start, span.end))
        if end < start:
            raise Refusal(f"In the study, [runs.{name}] ends before it starts.")
        goals = [runs[name].goal] if name else [run.goal for run in runs.values()]
        # The goals are for the study's target species.
        has_goal = len(goals) == 1 and self.species_code(study) == study.target_species
        return DatedRun(name, start, end, goals[0] if has_goal else None)
