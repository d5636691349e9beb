"""Made-up seasons on the `kenai-chinook` study, with known truth. The same seed always gives the same records."""

from fieldapp.demo.simulation.logbook import Entry
from fieldapp.demo.simulation.mistakes import Mistake, plant_conflict, plant_mistakes
from fieldapp.demo.simulation.season import SEED, YEAR, Season, Truth, simulate_season
from fieldapp.demo.simulation.storing import fill_store, write_entries
from fieldapp.demo.simulation.study_keys import STUDY_KEYS

__all__ = [
    "SEED",
    "STUDY_KEYS",
    "YEAR",
    "Entry",
    "Mistake",
    "Season",
    "Truth",
    "fill_store",
    "plant_conflict",
    "plant_mistakes",
    "simulate_season",
    "write_entries",
]
