"""The demonstration's study: the built-in one, with its people and the simulated season's own strata."""

import tomllib
from pathlib import Path

import tomli_w

from fieldapp.demo.simulation.season import STUDY
from forms.study import read_study_text
from sync.files import write_whole

PEOPLE = ("Technician 1", "Technician 2")


def write_study(path: Path, simulated_year: int) -> None:
    keys = tomllib.loads(read_study_text(STUDY))
    # The simulated crews recover too few tags for the four strata of 1987, so theirs are the two runs.
    by_run = {"periods": [period | {"run": period["name"]} for period in keys["strata"]["creel"]["periods"]]}
    keys["people"] = PEOPLE
    keys["years"] = {str(simulated_year): {"strata": {"release": by_run, "recovery": keys["strata"]["creel"]}}}
    write_whole(path, tomli_w.dumps(keys).encode())
