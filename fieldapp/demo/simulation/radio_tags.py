"""The season's radio tags, and the fish that carry them.

The river treats these fish like any others, so they are harvested at the same risk. While one is at sea, dead or
missing, an untagged fish stands in for it, which keeps the true run and harvest free of the effects of tagging.
"""

import datetime as dt

from fieldapp.demo.simulation.anglers import Trip
from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.journeys import Journey, Waypoint, plan_journey
from fieldapp.demo.simulation.river import Fish
from forms.study import Study

_MOST_A_DAY = 3


class RadioTags:
    def __init__(self, study: Study, chance: Chance, fishery: list[dt.date]) -> None:
        self._chance, self._opens, self._days = chance, fishery[0].toordinal(), len(fishery)
        self._stock = [
            {"radio_frequency": tags.frequency, "pulse_code": f"{code:02}"}
            for tags in study.tagging.radio_tags
            for code in range(tags.pulse_codes[0], tags.pulse_codes[1] + 1)
        ]
        self._carriers: dict[Fish, Journey] = {}
        self.journeys: list[Journey] = []

    def offer(self, fish: Fish, release: Waypoint) -> None:
        """Give it a tag if one is due. The stock is small, so it is paced to last until the fishery closes."""
        used, today = len(self.journeys), int(release.moment)
        due = len(self._stock) * min((today - self._opens + 1) / self._days, 1)
        used_today = sum(journey.waypoints[0].moment >= today for journey in self.journeys[-_MOST_A_DAY:])
        if used < due and used_today < _MOST_A_DAY:
            fish.tags = (fish.tags or {}) | self._stock[used]
            self._carriers[fish] = plan_journey(self._chance, fish, fish.bound_for(self._chance), release)
            self.journeys.append(self._carriers[fish])

    def is_absent(self, fish: Fish, date: dt.date) -> bool:
        return fish in self._carriers and self._carriers[fish].is_absent(date.toordinal())

    def follow_harvest(self, trips: list[Trip], date: dt.date) -> None:
        for trip in trips:
            for fish in filter(self._carriers.__contains__, trip.kept):
                self._carriers[fish].take_from_river(date.toordinal() + trip.end / (24 * 60))
                if self.is_absent(fish, date):
                    fish.tags = None
