"""The crews near the river's mouth: test netting with tagging, and the sonar."""

from statistics import NormalDist
from typing import Any

from fieldapp.demo.simulation.journeys import Waypoint
from fieldapp.demo.simulation.logbook import Shift, clock
from fieldapp.demo.simulation.radio_tags import RadioTags
from fieldapp.demo.simulation.river import CHINOOK, Fish, River

_DRIFTS_A_DAY = 12
_SHARE_NETTED_A_MINUTE = 4.5e-4
_RECAPTURE_SHARE = 0.1
"""How catchable a tagged fish that is still in reach is, beside one that has just entered."""
_SOCKEYE = "420"
_SOCKEYE_TIMING = NormalDist(200, 9)
_SONAR_CV = 0.1


class NetCrew:
    def __init__(self, shift: Shift, river: River, site: str, radio_tags: RadioTags) -> None:
        self._shift, self._chance, self._river, self._site = shift, shift.chance, river, site
        self._radio_tags = radio_tags

    def work(self) -> None:
        shift, chance, river = self._shift, self._chance, self._river
        passing = list(river.arrivals)
        tagged = [fish for fish in river.in_reach if fish.tags]
        meshes = [float(mesh) for mesh in shift.study.code_list("mesh_inches")]
        efficiency = chance.wobble(0.25) * _SHARE_NETTED_A_MINUTE
        second = chance.randrange(6 * 3600, 9 * 3600)
        for number in range(1, _DRIFTS_A_DAY + 1):
            seconds = chance.randrange(5 * 60, 14 * 60)
            mile = round(chance.uniform(8.3, 8.9), 1)
            drift_id = shift.write(
                "gillnet_drift",
                drift_number=number,
                site=self._site,
                start_time=_clock_with_seconds(second),
                stop_time=_clock_with_seconds(second + seconds),
                mesh_inches=meshes[number % len(meshes)],
                river_mile=mile,
                bank=chance.choice("NMS"),
            )
            share = efficiency * seconds / 60
            release = Waypoint(shift.date.toordinal() + (second + seconds) / (24 * 3600), mile)
            catch = [self._new_fish(fish, release) for fish in self._netted(passing, share)]
            again = self._netted(tagged, share * _RECAPTURE_SHARE)
            catch += [self._recapture(fish) for fish in again if not self._radio_tags.is_absent(fish, shift.date)]
            if sockeye := chance.poisson(0.1 + 12 * seconds / 60 * _SOCKEYE_TIMING.pdf(shift.date.timetuple().tm_yday)):
                catch.append({"species": _SOCKEYE, "number_caught": sockeye, "disposition": "released"})
            for fields in catch:
                one_chinook = {"species": CHINOOK, "number_caught": 1}
                shift.write("gillnet_catch", drift_id=drift_id, drift_number=number, **one_chinook | fields)
            second += seconds + chance.randrange(4 * 60, 10 * 60) + 150 * len(catch)

    def _netted(self, fish: list[Fish], share: float) -> list[Fish]:
        """Some of these fish, which the net will not meet again today."""
        caught = min(self._chance.poisson(len(fish) * share), len(fish))
        return [fish.pop(self._chance.randrange(len(fish))) for _ in range(caught)]

    def _new_fish(self, fish: Fish, release: Waypoint) -> dict[str, Any]:
        shift, chance = self._shift, self._chance
        if chance.happens(0.04):
            return {"disposition": "escaped"}
        sample = shift.sample(self._river, fish, "gillnet_catch")
        fields = sample | {"sampled": True, "length_type": "EF", "handling_time": chance.randrange(50, 200)}
        if chance.happens(0.04):
            return fields | {
                "disposition": "poor_condition",
                "injury": chance.choice(shift.study.tagging.poor_injuries),
            }
        color = next(period.color for period in shift.study.tagging.colors if period.holds(shift.date))
        fish.tags = {"tag_number": f"{shift.logbook.next_serial('tag'):05}", "tag_color": color}
        if sample["length_mm"] >= shift.study.limits.radio_tag_length_mm:
            self._radio_tags.offer(fish, release)
        return fields | fish.tags | {"disposition": "tagged", "injury": "1", "tag_type": "spaghetti"}

    def _recapture(self, fish: Fish) -> dict[str, Any]:
        return {"disposition": "recapture", "recapture": True, **(fish.tags or {})}


def read_sonar(shift: Shift, river: River, site: str) -> None:
    count = round(len(river.arrivals) * shift.chance.wobble(_SONAR_CV))
    count_se = round(count * _SONAR_CV, 1)
    shift.write("daily_count", site=site, method="sonar", species=CHINOOK, count=count, count_se=count_se)


def _clock_with_seconds(second: int) -> str:
    return f"{clock(second // 60)}:{second % 60:02}"
