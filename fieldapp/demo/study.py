"""The demonstration's study: the built-in one, with its people, its plan and the simulated season's own strata."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from fieldapp.demo.simulation import STUDY_KEYS, coho, history_counts
from fieldapp.demo.simulation.river import CHINOOK
from fieldapp.demo.simulation.season import STUDY
from forms.study import read_study_text
from sync.files import write_whole

PEOPLE = ("Technician 1", "Technician 2")
_PLAN = {
    "Harvest samples, early run": {"form": "harvest_sample", "records": 150, "end": "06-30"},
    "Harvest samples, late run": {"form": "harvest_sample", "records": 150, "start": "07-01"},
    "Radio tags put out": {"form": "gillnet_catch", "records": 150, "species": CHINOOK, "having": "pulse_code"},
    "Guide-kit vials": {"form": "genetic_vial", "records": 100},
}


def write_study(path: Path, simulated_year: int) -> None:
    keys = tomllib.loads(read_study_text(STUDY))
    for more in (STUDY_KEYS, history_counts.STUDY_KEYS, coho.STUDY_KEYS, {"people": PEOPLE, "plan": _PLAN}):
        keys = _merged(keys, more)
    # The simulated crews recover too few tags for the four strata of 1987, so theirs are the two runs.
    by_run = {"periods": [period | {"run": period["name"]} for period in keys["strata"]["creel"]["periods"]]}
    keys["years"] = {str(simulated_year): {"strata": {"release": by_run, "recovery": keys["strata"]["creel"]}}}
    write_whole(path, tomli_w.dumps(keys).encode())


def _merged(keys: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    return {**keys} | {k: _merged(keys.get(k, {}), v) if isinstance(v, dict) else v for k, v in more.items()}
