"""A simulated stock study, and ways to change its store and gather the models' inputs."""

import tomllib
from pathlib import Path

import tomli_w

from fieldapp.analysis.gathering import SeasonRecords, find_gatherer
from fieldapp.analysis.gathering._genotyped_fish import genotyped_fish
from fieldapp.analysis.runs import Assessment
from fieldapp.demo.simulation.stocks import simulate_stocks
from forms.tables import write_csv
from sync.loads.kinds import LOADERS
from sync.loads.outcome import Files
from sync.store import bulk
from sync.store.editing import void
from sync.store.governing import publish_text
from tests.project import live

HARVEST, YEARS = "harvest-stock-composition", (2023, 2024)
STUDY = simulate_stocks(101, last_year=2024, years=2)
TRUTH = STUDY.truth


def gathered(store, method="ssart", year=2024, **overrides):
    """The inputs, and the notes as one text."""
    overrides = ({"harvest_composition": False} if method == "ssart" else {}) | overrides
    gatherer, season = find_gatherer(method), SeasonRecords(Assessment(store), year)
    inputs = gatherer.gather(season, gatherer.settings_in(season.study, overrides))
    notes = [note for one in (year, *set(YEARS) - {year}) for note in season.in_year(one).notes]
    return inputs, "\n".join([*notes, *season.omissions()])


def restudy(store, change):
    keys = tomllib.loads(STUDY.study)
    change(keys)
    publish_text(store, tomli_w.dumps(keys))


def reload(store, kind, rows):
    for old in bulk.loads(store, kind):
        bulk.withdraw(store, old.id)
    if rows:
        path = Path(store.database.location).with_name(f"other-{kind}.csv")
        with path.open("w", encoding="utf-8", newline="") as file:
            write_csv(file, list(rows[0]), rows)
        LOADERS[kind](store, Files([path]))


def void_all(store, form, wanted):
    with store.transaction():
        for record in filter(wanted, live(store, form)):
            void(store, form, record.id, "A test")


def true_fish(*collections):
    """The different fish that have a genotype in these collections."""
    return {fish for name, fish in TRUTH.vials.items() if name.startswith(collections) and name not in TRUTH.lost_vials}


def sampled(store, sample):
    season = SeasonRecords(Assessment(store), 2024)
    return genotyped_fish(season, "410", [sample]), "\n".join([*season.notes, *season.omissions()])
