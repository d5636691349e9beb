"""The habitat crew, which walks up from the mouths of two tributaries."""

import datetime as dt

from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.geography import TRIBUTARIES, position
from fieldapp.demo.simulation.logbook import Logbook, Shift, clock

_DAYS = {"Funny": "08-05", "Killey": "08-06"}
_UNITS_A_DAY = 18
_METRES_A_MILE = 1609.344
# Each type's usual length, width and depth, in metres.
_SIZES = {"riffle": (45, 11, 0.3), "glide": (70, 12, 0.6), "pool": (25, 9, 1.3), "backwater": (18, 5, 0.5)}
_SHARES = {"riffle": 4, "glide": 3, "pool": 2.5, "backwater": 1}
_DISTURBANCES = {"none": 17, "road": 1, "residential": 2}


def survey_habitat(logbook: Logbook, chance: Chance, year: int) -> None:
    for stream, month_day in _DAYS.items():
        shift = Shift(logbook, chance, dt.date.fromisoformat(f"{year}-{month_day}"), "habitat")
        miles, kind = TRIBUTARIES[stream].mouth_mile, ""
        for number in range(1, _UNITS_A_DAY + 1):
            kind = chance.weighted({other: share for other, share in _SHARES.items() if other != kind})
            length, width, depth = (round(usual * chance.wobble(0.25), 1) for usual in _SIZES[kind])
            start, end = position(miles, stream), position(miles := miles + length / _METRES_A_MILE, stream)
            disturbance = chance.weighted(_DISTURBANCES)
            shift.write(
                "habitat_unit",
                time=clock(9 * 60 + 20 * number + chance.randrange(10)),
                site=f"Simulated {stream} River",
                unit_number=number,
                habitat_type=kind,
                latitude=start[0],
                longitude=start[1],
                end_latitude=end[0],
                end_longitude=end[1],
                length_m=length,
                width_m=width,
                depth_m=depth,
                large_wood=chance.poisson(4 if kind == "pool" else 1.5),
                overhanging_vegetation=chance.happens(0.6),
                undercut_bank=chance.happens(0.3),
                disturbance=disturbance,
                disturbance_length_m=None if disturbance == "none" else round(length * chance.uniform(0.2, 0.8), 1),
            )
