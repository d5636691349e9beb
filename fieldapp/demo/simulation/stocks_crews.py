"""The crews of the river of four stocks: netting, tracking, weirs, the creel and harvest sampling."""

from collections import Counter, defaultdict
from typing import Any

from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.logbook import Logbook, Shift, clock
from fieldapp.demo.simulation.stocks_river import (
    AREA_MILES,
    BRIDGE,
    CHINOOK,
    INDEX_MILE,
    LANDINGS,
    LAST_DAY,
    RUN_DAYS,
    STOCKS,
    STRATUM_DAYS,
    UPRIVER_MILE,
    Fish,
    date_of,
    weir_site,
)
from forms.vial_register import label_text

_CAUGHT_A_MINUTE = {"Index": 0.0008, "Upriver": 0.0012}
_MISSED_DAYS, _RADIO_TAGGED, _HEARD = 0.06, 0.5, 0.92
_SAMPLED_BY_CREW, _SAMPLED_BY_GUIDE = 0.14, 0.04
_CREEL_DAYS, _COUNTS, _INTERVIEWS = 6, 3, 12
_DAY_START, _DAY_MINUTES, _TRIP_MINUTES = 6 * 60, 16 * 60, 5 * 60


class Crews:
    """One year's field work. The crews see no fish's stock."""

    def __init__(self, logbook: Logbook, chance: Chance, year: int, fish: list[Fish]) -> None:
        self._logbook, self._chance, self._year, self._fish = logbook, chance, year, fish
        self._radios: dict[Fish, dict[str, str]] = {}
        self._tagged_at_index: list[Fish] = []
        self.vials: dict[str, Fish] = {}
        self.detections: list[dict[str, object]] = []

    def work(self) -> None:
        self._net()
        self._track()
        self._count_passage()
        self._survey_anglers()
        self._sample_harvest()

    def _shift(self, day: int, crew: str) -> Shift:
        return Shift(self._logbook, self._chance, date_of(self._year, day), crew)

    def _vial(self, shift: Shift, form: str, fish: Fish) -> dict[str, Any]:
        vial = self._logbook.next_vial(form, shift.date)
        self.vials[label_text(vial["gsi_collection"], vial["vial_number"])] = fish
        return vial

    def _net(self) -> None:
        entering, upriver = defaultdict(list), defaultdict(list)
        for fish in self._fish:
            entering[fish.entered].append(fish)
            upriver[fish.upriver].append(fish)
        for day in range(RUN_DAYS):
            if not self._chance.happens(_MISSED_DAYS):
                self._drift(self._shift(day, "net"), "Index", INDEX_MILE, entering[day])
            if day % 7 == 3:
                self._drift(self._shift(day, "upriver"), "Upriver", UPRIVER_MILE, upriver[day])

    def _drift(self, shift: Shift, site: str, mile: float, passing: list[Fish]) -> None:
        chance, free = self._chance, list(passing)
        for number in range(1, 4):
            start, minutes = (7 + number) * 60, chance.randint(16, 26)
            times = {"start_time": f"{clock(start)}:00", "stop_time": f"{clock(start + minutes)}:00"}
            drift = shift.write(
                "gillnet_drift", drift_number=number, site=site, mesh_inches=7.5, river_mile=mile, **times
            )
            for fish in [fish for fish in free if chance.happens(_CAUGHT_A_MINUTE[site] * minutes)]:
                free.remove(fish)
                handled = self._handle(shift, site, fish)
                shift.write(
                    "gillnet_catch", drift_id=drift, drift_number=number, species=CHINOOK, number_caught=1, **handled
                )

    def _handle(self, shift: Shift, site: str, fish: Fish) -> dict[str, Any]:
        """Only a radio tag shows that a fish was caught before, so one without it is sampled again."""
        if fish in self._radios:
            return {"recapture": True, **self._radios[fish]}
        if self._chance.happens(_RADIO_TAGGED):
            channel, code = divmod(len(self._radios), 50)
            self._radios[fish] = {"radio_frequency": str(151_200 + 20 * channel), "pulse_code": f"{code + 1:02}"}
            self._tagged_at_index += [fish] * (site == "Index")
        return self._vial(shift, "gillnet_catch", fish) | self._radios.get(fish, {})

    def _track(self) -> None:
        chance, flight = self._chance, self._shift(LAST_DAY, "telemetry")
        for fish in self._tagged_at_index:
            if fish.upriver is not None and chance.happens(_HEARD):
                heard = {"date": date_of(self._year, fish.upriver), "station": BRIDGE, **self._radios[fish]}
                self.detections += [
                    heard | {"time": f"06:0{antenna}", "antenna": antenna, "signal_strength": 120} for antenna in "12"
                ]
        for fish, radio in self._radios.items():
            if not fish.area and chance.happens(_HEARD):
                mile = None if fish.destination else round(chance.uniform(UPRIVER_MILE + 2, 45), 1)
                place = {"drainage": fish.destination, "river_mile": mile}
                flight.write("telemetry_fix", time="12:00", survey_method="plane", **radio, **place)

    def _count_passage(self) -> None:
        chance, entering = self._chance, Counter(fish.entered for fish in self._fish)
        for day in range(RUN_DAYS):
            count = round(entering[day] * chance.wobble(0.1))
            self._shift(day, "sonar").write("daily_count", site="Index", method="sonar", species=CHINOOK, count=count)
        for name, stock in ((name, stock) for name, stock in STOCKS.items() if stock.drainage):
            above, error = stock.headwaters or stock.drainage, chance.wobble(0.05)
            passing = Counter(fish.ended for fish in self._fish if fish.destination == above)
            for day in range(7, LAST_DAY):
                # Rounding at random keeps the season's error from vanishing on the days of few fish.
                count = int(passing[day] * error + chance.random())
                shift = self._shift(day, name)
                shift.write("daily_count", site=weir_site(name), method="weir", species=CHINOOK, count=count)

    def _survey_anglers(self) -> None:
        """Each angler of the lower river makes one trip, and keeps at most one fish."""
        chance, kept = self._chance, Counter(fish.ended for fish in self._fish if fish.area == "lower")
        blocks = (range(first, first + STRATUM_DAYS) for first in range(0, RUN_DAYS, STRATUM_DAYS))
        for day in sorted(day for block in blocks for day in chance.sample(block, _CREEL_DAYS)):
            shift, anglers = self._shift(day, "creel"), chance.randint(12, 20) + 2 * kept[day]
            starts = [chance.randrange(_DAY_MINUTES - _TRIP_MINUTES) for _ in range(anglers)]
            first = chance.randrange(_DAY_MINUTES // _COUNTS)
            for number, minute in enumerate(range(first, _DAY_MINUTES, _DAY_MINUTES // _COUNTS), 1):
                fishing = sum(start <= minute < start + _TRIP_MINUTES for start in starts)
                shift.write("creel_count", time=clock(_DAY_START + minute), count_number=number, anglers=fishing)
            trip = {"angler_type": "shore", "completed_trip": True, "hours_fished": _TRIP_MINUTES / 60, "anglers": 1}
            for number, angler in enumerate(chance.sample(range(anglers), _INTERVIEWS), 1):
                interview = shift.write("creel_interview", interview_number=number, **trip)
                if angler < kept[day]:
                    catch = {"species": CHINOOK, "kept": 1, "released": 0}
                    shift.write("creel_catch", interview_id=interview, interview_number=number, **catch)

    def _sample_harvest(self) -> None:
        """The crew and the guides do not know of each other's samples."""
        chance = self._chance
        for fish in sorted(self._fish, key=lambda fish: fish.ended):
            if fish.area and chance.happens(_SAMPLED_BY_CREW):
                shift, mile = self._shift(fish.ended, "harvest"), round(chance.uniform(*AREA_MILES[fish.area]), 1)
                sample = self._vial(shift, "harvest_sample", fish) | self._radios.get(fish, {})
                shift.write("harvest_sample", location=LANDINGS[fish.area], species=CHINOOK, river_mile=mile, **sample)
            if fish.area and chance.happens(_SAMPLED_BY_GUIDE):
                shift = self._shift(fish.ended, "guides")
                kit = {"status": "filled", "source": "guide_kit", "location": fish.area, "preservative": "ethanol"}
                shift.write("genetic_vial", species=CHINOOK, **kit, **self._vial(shift, "genetic_vial", fish))
