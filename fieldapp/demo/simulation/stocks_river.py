"""A made-up river of four stocks: its study, and every fish of its runs."""

import datetime as dt
from typing import Any, NamedTuple

from fieldapp.demo.simulation.chance import Chance

CHINOOK, LOCI = "410", [f"snp_{number:02}" for number in range(1, 25)]
INDEX_MILE, UPRIVER_MILE, BRIDGE = 8.0, 20.0, "Bridge"
STRATUM_DAYS, STRATA = 14, 5
RUN_DAYS, EARLY_DAYS = STRATUM_DAYS * STRATA, 2 * STRATUM_DAYS
LAST_DAY = 91
"""The last of the season, when the plane finds the spawners. Days count from 1 June, which is day 0."""
LANDINGS = {"lower": "01", "upper": "02"}
AREA_MILES = {"lower": (INDEX_MILE, UPRIVER_MILE - 1), "upper": (UPRIVER_MILE + 1, 40.0)}


class Stock(NamedTuple):
    fish: int
    peak_day: float
    sd_days: float
    harvest_rate: float
    drainage: str | None = None
    headwaters: str | None = None
    """Where the fish above a partial weir spawn."""


STOCKS = {
    "mainstem": Stock(3_200, 46, 11, 0.2),
    "alder": Stock(1_500, 20, 8.5, 0.14, "Alder Creek", "Alder Lake Fork"),
    "birch": Stock(900, 22, 8.5, 0.14, "Birch Creek"),
    "cedar": Stock(700, 36, 8.5, 0.18, "Cedar Creek"),
}
_LOWER_SHARE, _HEADWATERS_SHARE = 0.72, 0.55
# The stocks' allele frequencies differ with an F_ST of one over one more than this.
_KINSHIP = 7


class Fish(NamedTuple):
    number: int
    stock: str
    entered: int
    """The day on which it passed the index site."""
    upriver: int | None
    """The day on which it passed the upriver site, if it lived to."""
    area: str | None
    """Where it was harvested, if it was."""
    ended: int
    """The day on which it was harvested, or reached its weir or spawning ground."""
    destination: str | None


def date_of(year: int, day: int) -> dt.date:
    return dt.date(year, 6, 1) + dt.timedelta(day)


def weir_site(stock: str) -> str:
    return f"{stock.title()} weir"


def allele_frequencies(chance: Chance) -> dict[str, list[float]]:
    shared = [chance.uniform(0.25, 0.75) for _ in LOCI]
    return {name: [chance.betavariate(p * _KINSHIP, (1 - p) * _KINSHIP) for p in shared] for name in STOCKS}


def run_of(chance: Chance) -> list[Fish]:
    """One year's fish, in order of entry."""
    strength, pressure = chance.wobble(0.25), chance.wobble(0.15)
    fish: list[Fish] = []
    for name, stock in STOCKS.items():
        peak, above = chance.gauss(stock.peak_day, 3), chance.gauss(_HEADWATERS_SHARE, 0.05)
        for _ in range(round(stock.fish * strength * chance.wobble(0.15))):
            while not 0 <= (entered := round(chance.gauss(peak, stock.sd_days))) < RUN_DAYS:
                continue
            upriver, area, destination = entered + chance.randint(2, 8), None, None
            if not chance.happens(stock.harvest_rate * pressure):
                ended = upriver + chance.randint(5, 12)
                destination = stock.headwaters if stock.headwaters and chance.happens(above) else stock.drainage
            elif chance.happens(_LOWER_SHARE) or upriver >= RUN_DAYS - 1:
                area, ended = "lower", min(entered + chance.randint(1, 2), RUN_DAYS - 1)
            else:
                area, ended = "upper", min(upriver + chance.randint(1, 4), RUN_DAYS - 1)
            fish.append(Fish(len(fish), name, entered, None if area == "lower" else upriver, area, ended, destination))
    return sorted(fish, key=lambda one: one.entered)


def _span(first: int, last: int) -> dict[str, str]:
    return {"start": f"{date_of(2001, first):%m-%d}", "end": f"{date_of(2001, last):%m-%d}"}


def _described(name: str, stock: Stock) -> dict[str, Any]:
    keys: dict[str, Any] = {"reporting_groups": [name.title()], "drainages": [stock.drainage or "mainstem"]}
    if not stock.drainage:
        return keys | {"timing_mean": 4.0, "spread_group": "mainstem"}
    partial = {"coverage": "partial", "drainages_above": [stock.headwaters]} if stock.headwaters else {}
    group = "early" if stock.peak_day < EARLY_DAYS else name
    return keys | {
        "weir": {"site": weir_site(name), "cv": 0.05} | partial,
        "timing_group": group,
        "harvest_group": group,
        "spread_group": "tributary",
        "spread": {"shape": 7.5, "rate": 2.75},
    }


def study_keys() -> dict[str, Any]:
    periods = [
        {"name": str(number + 1), **_span(number * STRATUM_DAYS, (number + 1) * STRATUM_DAYS - 1)}
        for number in range(STRATA)
    ]
    week = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
    collections = {"gillnet_catch": "NET{yy}", "harvest_sample": "SPORT{yy}", "genetic_vial": "KIT{yy}"}
    return {
        "format": 1,
        "name": "simulated-stocks",
        "river": "Simulated River",
        "time_zone": "America/Anchorage",
        "target_species": CHINOOK,
        "season": _span(0, LAST_DAY),
        "species": {CHINOOK: {"name": "Chinook"}},
        "codes": {"location": {code: f"{area.title()} landing" for area, code in LANDINGS.items()}},
        "creel": {"season": _span(0, RUN_DAYS - 1), "day_types": {"day": week}},
        "genetics": {"default_collection": collections},
        "runs": {"early": _span(0, EARLY_DAYS - 1), "late": _span(EARLY_DAYS, RUN_DAYS - 1)},
        "stations": {
            BRIDGE: {"river_mile": UPRIVER_MILE, "antennas": {"1": {"faces": "downstream"}, "2": {"faces": "upstream"}}}
        },
        "netting": {"river_mile": INDEX_MILE, "index_sites": ["Index"], "upriver_sites": ["Upriver"]},
        "stocks": {name: _described(name, stock) for name, stock in STOCKS.items()},
        "harvest_areas": {
            "lower": {"source": "creel", "locations": [LANDINGS["lower"]]},
            "upper": {"source": "mail_survey", "locations": [LANDINGS["upper"]]},
        },
        "strata": {"ssart": {"periods": periods}, "creel": {"periods": periods}},
        "estimates": {"telemetry-fates": {"end_date": _span(0, LAST_DAY)["end"], "fishery_lower_km": 12.0}},
    }
