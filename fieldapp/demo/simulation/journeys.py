"""Where each radio-tagged fish goes. A moment is a date's ordinal, with the time of day as its fraction."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.geography import REACH_TOP_MILE, TRIBUTARIES
from fieldapp.demo.simulation.river import Fish

_ON_RELEASE = {"dies_of_handling": 0.03, "backs_out": 0.08, None: 0.89}
_LATER = {"dies": 0.4, "emigrates": 0.25, "goes_missing": 0.35}
_MEAN_DAYS_TO_A_MISHAP = 300
_MILES_A_DAY = (1.5, 3.5)
_MAINSTEM_SPAWNING_MILES = ((22, 48), (22, 48), (66, 81))
_SEAWARD_MILE = 3.0
_NEVER = 10**7


class Waypoint(NamedTuple):
    moment: float
    miles: float
    """From the sea, along the way to the fish's destination."""


@dataclass
class Journey:
    """The fish swims steadily from each waypoint to the next, and stays at the last."""

    tags: dict[str, str]
    destination: str
    """Where it is bound, whether or not it gets there."""
    waypoints: list[Waypoint]
    ending: str = "spawns"
    """Or harvested, dies_of_handling, dies, emigrates or goes_missing."""
    died: float = math.inf
    silent: float = math.inf
    """When its tag is last there to be heard."""
    absences: list[range] = field(default_factory=list)
    """The days on which no net or angler can meet it."""

    def miles_at(self, moment: float) -> float:
        for start, end in pairwise(self.waypoints):
            if moment < end.moment:
                share = max(moment - start.moment, 0) / (end.moment - start.moment)
                return start.miles + share * (end.miles - start.miles)
        return self.waypoints[-1].miles

    def crossings(self, miles: float) -> Iterator[tuple[float, bool]]:
        """When it passes a place, and whether it is going upstream."""
        for start, end in pairwise(self.waypoints):
            if (start.miles <= miles) != (end.miles <= miles):
                moment = start.moment + (end.moment - start.moment) * (miles - start.miles) / (end.miles - start.miles)
                if moment < self.silent:
                    yield moment, end.miles > start.miles

    def stop_at(self, moment: float) -> None:
        here = Waypoint(moment, self.miles_at(moment))
        self.waypoints = [*(point for point in self.waypoints if point.moment < moment), here]

    def is_absent(self, day: int) -> bool:
        return any(day in days for days in self.absences)

    def take_from_river(self, moment: float) -> None:
        """An angler has kept the fish, or else, if it was away, the untagged one that stood in for it."""
        if not self.is_absent(int(moment)):
            self.stop_at(max(moment, self.waypoints[0].moment))
            self.ending, self.died, self.silent = "harvested", math.inf, moment
        elif int(moment) in self.absences[0] and self.absences[0].stop < _NEVER:
            # Bringing it back would add a fish that no angler could catch, so it stays at sea.
            self.waypoints = self.waypoints[:2]
            self.ending, self.died, self.silent = "emigrates", math.inf, self.waypoints[-1].moment


def plan_journey(chance: Chance, fish: Fish, destination: str, release: Waypoint) -> Journey:
    """What happens unless it is harvested. Mishaps are drawn blind to that, as the Kaplan-Meier estimate assumes."""
    journey, today = Journey(dict(fish.tags or {}), destination, [release]), int(release.moment)
    first = chance.weighted(_ON_RELEASE)
    if first == "dies_of_handling":
        journey.waypoints.append(Waypoint(release.moment + 0.2, chance.uniform(7.2, 8.0)))
        journey.ending, journey.died, journey.absences = first, release.moment, [range(today, _NEVER)]
        return journey
    if first == "backs_out":
        back = today + chance.randint(2, 5)
        journey.absences.append(range(today, back))
        journey.waypoints += [
            Waypoint(release.moment + 0.4, _SEAWARD_MILE),
            Waypoint(back, _SEAWARD_MILE),
            Waypoint(back + 0.15, release.miles),
        ]
    upstream_from = journey.waypoints[-1].moment
    leaves = Waypoint(max(fish.leaves, int(upstream_from) + 1), REACH_TOP_MILE)
    home = _spawning_miles(chance, destination)
    journey.waypoints += [leaves, Waypoint(leaves.moment + (home - leaves.miles) / chance.uniform(*_MILES_A_DAY), home)]
    mishap = int(upstream_from) + 1 + int(chance.expovariate(1 / _MEAN_DAYS_TO_A_MISHAP))
    if mishap < journey.waypoints[-1].moment:
        _befall(journey, chance.weighted(_LATER), mishap)
    return journey


def _spawning_miles(chance: Chance, destination: str) -> float:
    if tributary := TRIBUTARIES.get(destination):
        return tributary.mouth_mile + chance.uniform(0.1, 1) * tributary.miles
    return chance.uniform(*chance.choice(_MAINSTEM_SPAWNING_MILES))


def _befall(journey: Journey, ending: str, day: int) -> None:
    journey.stop_at(day)
    journey.ending = ending
    journey.absences.append(range(day, _NEVER))
    if ending == "dies":
        journey.died = day
    elif ending == "emigrates":
        journey.silent = day + journey.waypoints[-1].miles / 20
        journey.waypoints.append(Waypoint(journey.silent, _SEAWARD_MILE))
    else:
        journey.silent = day
