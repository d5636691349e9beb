"""The sport fishery: every party's trip, whether or not a crew sees it."""

import datetime as dt
from dataclasses import dataclass, field
from typing import NamedTuple

from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.river import CHINOOK, Fish, River
from forms.study import Study


class _Kind(NamedTuple):
    parties: float
    """On a weekday with few fish about."""
    on_weekends: float
    sizes: dict[int, float]
    mean_hours: float
    skill: float


_KINDS = {
    "unguided_boat": _Kind(24, 1.8, {1: 0.1, 2: 0.45, 3: 0.3, 4: 0.15}, 4.5, 1.0),
    "guided_boat": _Kind(14, 0.8, {2: 0.15, 3: 0.35, 4: 0.5}, 5.5, 1.7),
    "shore": _Kind(12, 1.6, {1: 0.6, 2: 0.4}, 3.0, 0.3),
}
_HOOKED_AN_HOUR_FOR_EACH_FISH = 1.3e-5
_FISH_THAT_DOUBLE_THE_CROWD = 2_500
# Anglers let small fish go more often, so the harvest is older than the run.
_KEPT_SHARE = {"1.1": 0.35, "1.2": 0.6, "1.3": 0.8, "1.4": 0.8, "1.5": 0.8}
_LAST_HOUR_OFF_THE_WATER = 1


@dataclass(slots=True)
class Trip:
    angler_type: str
    boat_type: str | None
    anglers: int
    start: int
    """In minutes after midnight, like `end`."""
    end: int
    landing: str
    kept: list[Fish] = field(default_factory=list)
    released: int = 0

    @property
    def hours(self) -> float:
        return (self.end - self.start) / 60


def fishing_day(study: Study) -> tuple[int, int]:
    """When the day opens, in minutes after midnight, and how many minutes it lasts."""
    return study.creel.day_start.hour * 60 + study.creel.day_start.minute, round(study.creel.day_hours * 60)


def fish_for_a_day(study: Study, chance: Chance, river: River, date: dt.date) -> list[Trip]:
    """The day's trips, in the order in which they end. Weather and news of fish move all kinds of angler together."""
    crowd = chance.wobble(0.25) * (1 + len(river.in_reach) / _FISH_THAT_DOUBLE_THE_CROWD)
    bite = chance.wobble(0.3) * _HOOKED_AN_HOUR_FOR_EACH_FISH
    is_weekend = study.creel.day_type(date) == "weekend"
    trips = [
        _trip(study, chance, angler_type, kind)
        for angler_type, kind in _KINDS.items()
        for _ in range(chance.poisson(kind.parties * crowd * (kind.on_weekends if is_weekend else 1)))
    ]
    trips.sort(key=lambda trip: trip.end)
    bag_limit = study.species[CHINOOK].bag_limit or 0
    for trip in trips:
        rate = bite * len(river.in_reach) * _KINDS[trip.angler_type].skill * chance.wobble(0.4)
        for _ in range(chance.poisson(rate * trip.anglers * trip.hours)):
            fish = river.hook()
            if len(trip.kept) < bag_limit * trip.anglers and chance.happens(_KEPT_SHARE[fish.age]):
                river.in_reach.remove(fish)
                trip.kept.append(fish)
            else:
                trip.released += 1
    return trips


def _trip(study: Study, chance: Chance, angler_type: str, kind: _Kind) -> Trip:
    opens, day = fishing_day(study)
    minutes = 15 * min(max(round(chance.gammavariate(6, kind.mean_hours / 6) * 4), 2), 48)
    # Mornings are busier.
    start = opens + int(chance.betavariate(1.4, 2.4) * (day - _LAST_HOUR_OFF_THE_WATER * 60 - minutes))
    boat_type = None if angler_type == "shore" else "drift" if chance.happens(0.15) else "power"
    landing = chance.choice(list(study.code_list("location")))
    return Trip(angler_type, boat_type, chance.weighted(kind.sizes), start, start + minutes, landing)
