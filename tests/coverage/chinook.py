"""One simulated Chinook season through a real store: the creel, Darroch's abundance and the exploitation rate."""

import tomllib
from contextlib import suppress
from pathlib import Path

import tomli_w

from fieldapp.analysis.runs import Assessment
from fieldapp.demo.simulation import STUDY_KEYS, simulate_season, write_entries
from fieldapp.demo.simulation.season import STUDY
from fieldapp.estimators import Figure
from forms.errors import Refusal
from forms.study import read_study_text
from sync import enrolment

# None of these estimates reads them, and storing is much of a trial's cost.
_UNREAD_FORMS = ("genetic_vial", "habitat_unit", "day_note")


def write_study(folder: Path) -> Path:
    keys = tomllib.loads(read_study_text(STUDY))
    for table, more in STUDY_KEYS.items():
        keys[table] = keys.get(table, {}) | more
    # The simulated crews recover too few tags for the four strata of 1987, so theirs are the two runs.
    by_run = keys["strata"]["creel"]
    keys["strata"] |= {"release": by_run, "recovery": by_run}
    path = folder / "study.toml"
    path.write_text(tomli_w.dumps(keys), encoding="utf-8")
    return path


def trial(seed: int, folder: Path) -> dict[str, tuple[Figure, float]]:
    """Each estimate and its true value. One that its method refuses is left out."""
    season = simulate_season(seed)
    truth = season.truth
    # These are the dates that exploitation asks of the creel too, so it is run only once.
    whole_fishery = {"start": f"{season.year}-05-16", "end": f"{season.year}-07-31"}
    wanted = {
        "Creel effort": ("creel", whole_fishery, "effort", truth.effort),
        "Creel harvest": ("creel", whole_fishery, "harvest", truth.harvest),
        "Darroch abundance": ("darroch", {}, "abundance", truth.exposed),
        "Exploitation rate": ("exploitation", {}, "exploitation_rate", truth.exploitation_rate),
    }
    outcomes = {}
    with enrolment.create_central(folder / "central.sqlite", write_study(folder), "Office") as central:
        write_entries(central, [entry for entry in season.entries if entry.form not in _UNREAD_FORMS])
        season.load_detections(central)
        with central.snapshot():
            assessment = Assessment(central)
            for name, (method, settings, quantity, true) in wanted.items():
                with suppress(Refusal):
                    outcomes[name] = assessment.run(method, season.year, settings).result.figure(quantity), true
    return outcomes
