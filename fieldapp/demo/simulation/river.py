"""The fish: two runs of Chinook that enter, stay within the anglers' reach for some days, and move on."""

import datetime as dt
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.geography import MAINSTEM
from forms.study import Study

CHINOOK = "410"


class _Run(NamedTuple):
    fish: int
    timing: NormalDist
    """Over the days of the year."""
    ages: dict[str, float]
    destinations: dict[str, float]


RUNS = (
    _Run(
        9_000,
        NormalDist(161, 9),
        {"1.1": 0.03, "1.2": 0.27, "1.3": 0.43, "1.4": 0.26, "1.5": 0.01},
        {"Killey": 0.56, "Funny": 0.2, "Russian": 0.06, MAINSTEM: 0.18},
    ),
    _Run(
        18_000,
        NormalDist(199, 10),
        {"1.1": 0.04, "1.2": 0.20, "1.3": 0.28, "1.4": 0.45, "1.5": 0.03},
        {"Killey": 0.02, "Funny": 0.01, "Russian": 0.03, MAINSTEM: 0.94},
    ),
)
_MEAN_LENGTH_MM = {"1.1": 440, "1.2": 640, "1.3": 830, "1.4": 990, "1.5": 1080}
_LENGTH_CV = 0.06
_FEMALE_SHARE = {"1.1": 0.02, "1.2": 0.15, "1.3": 0.52, "1.4": 0.60, "1.5": 0.42}
_MEAN_STAY_DAYS = 8


@dataclass(slots=True, eq=False)
class Fish:
    run: _Run
    age: str
    leaves: int
    """The ordinal of the first day on which it is out of reach."""
    tags: dict[str, str] | None = None
    """The fields that name its tags, once it has any."""
    measured: tuple[str, int] | None = None
    destination: str | None = None

    def bound_for(self, chance: Chance) -> str:
        """Where it means to spawn, drawn when first needed. Most of the early run is bound for a tributary."""
        self.destination = self.destination or chance.weighted(self.run.destinations)
        return self.destination


class River:
    def __init__(self, study: Study, chance: Chance) -> None:
        self._species, self._chance = study.species[CHINOOK], chance
        self.in_reach: list[Fish] = []
        self.arrivals: list[Fish] = []
        """The fish that entered today."""

    def start_day(self, date: dt.date) -> None:
        chance, today, day_of_year = self._chance, date.toordinal(), date.timetuple().tm_yday
        tide = chance.wobble(0.3)
        entrants: list[tuple[_Run, str]] = []
        for run in RUNS:
            entering = chance.poisson(run.fish * run.timing.pdf(day_of_year) * tide)
            entrants += ((run, age) for age in chance.choices(list(run.ages), list(run.ages.values()), k=entering))
        self.arrivals = [
            Fish(*entrant, today + 1 + int(chance.expovariate(1 / _MEAN_STAY_DAYS))) for entrant in entrants
        ]
        self.in_reach = [fish for fish in self.in_reach if fish.leaves > today] + self.arrivals

    def hook(self) -> Fish:
        """Any fish in reach, tagged or not."""
        return self._chance.choice(self.in_reach)

    def measure(self, fish: Fish) -> tuple[str, int]:
        """Its sex and length, drawn when first needed. The length stays within what the study expects of its age."""
        if fish.measured is None:
            low, high = self._species.length_at_age_mm[fish.age]
            usual = self._species.usual_length_mm or (low, high)
            mean = _MEAN_LENGTH_MM[fish.age]
            length = min(max(self._chance.gauss(mean, mean * _LENGTH_CV), low, usual[0]), high, usual[1])
            fish.measured = "F" if self._chance.happens(_FEMALE_SHARE[fish.age]) else "M", round(length)
        return fish.measured
