"""A rough sketch of the Kenai River: near enough for a map of simulated fish, and no more."""

from bisect import bisect_left
from typing import NamedTuple

MAINSTEM = "mainstem"
REACH_TOP_MILE = 21.1
"""The anglers fish from the nets up to here."""

# River mile, latitude and longitude.
_COURSE = (
    (0.0, 60.548, -151.262),
    (5.0, 60.527, -151.209),
    (8.6, 60.533, -151.168),
    (11.4, 60.546, -151.118),
    (14.0, 60.516, -151.096),
    (17.0, 60.497, -151.128),
    (19.0, 60.482, -151.125),
    (21.1, 60.477, -151.082),
    (25.0, 60.468, -150.985),
    (30.4, 60.490, -150.862),
    (36.3, 60.536, -150.757),
    (39.5, 60.515, -150.700),
    (44.0, 60.482, -150.632),
    (50.0, 60.468, -150.510),
    (57.0, 60.425, -150.350),
    (65.0, 60.445, -150.150),
    (73.6, 60.487, -150.000),
    (82.0, 60.492, -149.810),
)


class Tributary(NamedTuple):
    mouth_mile: float
    miles: float
    """From its mouth to `head`, the position of its highest spawners."""
    head: tuple[float, float]


TRIBUTARIES = {
    "Funny": Tributary(30.4, 10, (60.390, -150.790)),
    "Killey": Tributary(44.0, 18, (60.330, -150.420)),
    "Russian": Tributary(73.6, 4, (60.435, -149.975)),
}


class Station(NamedTuple):
    mile: float
    tributary: str | None = None
    """The one whose mouth it also covers."""


STATIONS = {
    "Estuary": Station(5.0),
    "Mile 7": Station(7.0),
    "Soldotna": Station(21.3),
    **{f"{name} mouth": Station(tributary.mouth_mile, name) for name, tributary in TRIBUTARIES.items()},
}
ANTENNAS = {"downstream": "1", "upstream": "2", "tributary": "3"}


def is_in_tributary(miles: float, destination: str) -> bool:
    """`miles` is the distance from the sea along the way to the destination, as it is for `position`."""
    return destination in TRIBUTARIES and miles > TRIBUTARIES[destination].mouth_mile


def position(miles: float, destination: str = MAINSTEM) -> tuple[float, float]:
    """Latitude and longitude."""
    if is_in_tributary(miles, destination):
        mouth, length, head = TRIBUTARIES[destination]
        below, above = (mouth, *position(mouth)), (mouth + length, *head)
    else:
        index = max(bisect_left(_COURSE, (miles,)), 1)
        below, above = _COURSE[index - 1], _COURSE[index]
    share = (miles - below[0]) / (above[0] - below[0])
    return round(below[1] + share * (above[1] - below[1]), 5), round(below[2] + share * (above[2] - below[2]), 5)
