"""A simulated coho programme: smolt marked in one year, and their adults at sea and in the river in the next."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.coho_fisheries import COHO, Laboratory, Mark, fish_commercially
from fieldapp.demo.simulation.logbook import Entry, Logbook, Shift
from fieldapp.demo.simulation.office import office_file
from fieldapp.demo.simulation.season import SEED, STUDY, YEAR
from forms.catalogue import published_catalogue
from forms.study import read_study_text
from sync.loads.kinds import LOADERS
from sync.loads.outcome import Files, Outcome
from sync.store import Store

STUDY_KEYS: dict[str, Any] = {
    "estimates": {
        method: {"species": COHO} for method in ("smolt-release", "tagged-fraction", "petersen", "cwt-contribution")
    }
}
"""Keys to merge into a study whose target is another species."""

_SMOLT, _MARINE_SURVIVAL = 200_000, 0.1
_SHIFTS, _SHIFTS_A_CODE, _HELD = 24, 6, 200
_OVERNIGHT_SURVIVAL, _RETENTION = 0.992, 0.985
# The river crews stop with the Chinook study's season, so that no record is flagged as late.
_RIVER_DAYS = 24
_WHEEL, _WEIR = "Simulated coho wheel", "Simulated coho weir"


@dataclass(frozen=True)
class CohoTruth:
    smolt: int
    """Alive after marking, marked or not."""
    released_clipped: int
    released_tagged: int
    theta: float
    """The tagged share of all the adults, before any fishery."""
    contribution_by_fishery: Counter[str]

    @property
    def contribution(self) -> int:
        return self.contribution_by_fishery.total()


@dataclass(frozen=True)
class CohoProgramme:
    year: int
    """That of the adults."""
    entries: list[Entry]
    truth: CohoTruth
    office_files: dict[str, list[dict[str, object]]]
    """The rows of each kind of office load."""

    def load_office_files(self, central: Store, folder: Path) -> list[Outcome]:
        """Write the harvests and decoded tags in `folder`, and load them as the office would."""
        folder.mkdir(parents=True, exist_ok=True)
        outcomes = []
        for kind, rows in self.office_files.items():
            path = office_file(folder / f"simulated-coho-{kind}-{self.year}.csv", rows)
            outcomes.append(LOADERS[kind](central, Files([path])))
        return outcomes


def simulate_coho(seed: int = SEED, year: int = YEAR) -> CohoProgramme:
    """The adults return in `year`. Marked and unmarked fish survive alike and mix fully."""
    # Record ids derive from the logbook's seed, and must differ from those of the Chinook season.
    logbook = Logbook(published_catalogue(read_study_text(STUDY)), -1 - seed)
    chance = Chance(f"coho {seed} {year}")
    smolt, codes = _mark_smolt(logbook, chance, year - 1)
    adults = chance.sample(list(smolt), round(smolt.total() * _MARINE_SURVIVAL), counts=list(smolt.values()))
    theta = adults.count(Mark.TAG) / len(adults)
    lab = Laboratory(logbook, chance, codes)
    harvests, taken = fish_commercially(lab, year, adults)
    _examine_in_river(logbook, chance, year, adults)
    truth = CohoTruth(smolt.total(), smolt[Mark.TAG] + smolt[Mark.CLIP_ONLY], smolt[Mark.TAG], theta, taken)
    entries = sorted(logbook.entries, key=lambda entry: entry.values["date"])
    return CohoProgramme(year, entries, truth, {"harvests": harvests, "tags": lab.rows})


def _mark_smolt(logbook: Logbook, chance: Chance, year: int) -> tuple[Counter[Mark], list[str]]:
    """The living smolt, and their tag codes."""

    def overnight(fish: int) -> tuple[int, int]:
        alive = sum(chance.happens(_OVERNIGHT_SURVIVAL) for _ in range(fish))
        return alive, sum(chance.happens(_RETENTION) for _ in range(alive))

    smolt = Counter({Mark.NONE: round(_SMOLT * chance.wobble(0.1))})
    codes = [f"99-{year % 100:02}-{number + 1:02}" for number in range(_SHIFTS // _SHIFTS_A_CODE)]
    limits = logbook.study.limits
    for number in range(_SHIFTS):
        marked = chance.randint(1_000, 2_200)
        (survived, retained), (alive, tagged) = overnight(_HELD), overnight(marked - _HELD)
        smolt.update({Mark.NONE: -marked, Mark.TAG: retained + tagged})
        smolt[Mark.CLIP_ONLY] += survived + alive - retained - tagged
        # A sample that is poor by chance would raise a warning that is nobody's mistake.
        is_usual = survived / _HELD >= limits.smolt_survival and retained / survived >= limits.tag_retention
        sample = {"held": _HELD, "survived": survived, "retained": retained} if is_usual and number != 7 else {}
        shift = Shift(logbook, chance, dt.date(year, 5, 22) + dt.timedelta(number), "smolt")
        code = codes[number // _SHIFTS_A_CODE]
        shift.write("smolt_shift", site="Simulated smolt trap", species=COHO, tag_code=code, marked=marked, **sample)
    return smolt, codes


def _examine_in_river(logbook: Logbook, chance: Chance, year: int, adults: list[Mark]) -> None:
    """Both stations count clips, and pass most clipped fish over a wand."""
    for offset in range(_RIVER_DAYS):
        date = dt.date(year, 7, 28) + dt.timedelta(offset)
        for method, site, daily in (("fish_wheel", _WHEEL, 18), ("weir", _WEIR, 12)):
            fish = [adults.pop() for _ in range(chance.poisson(daily * (0.5 + offset / _RIVER_DAYS)))]
            clipped = [mark for mark in fish if mark is not Mark.NONE]
            seen = {"species": COHO, "examined": len(fish), "adipose_clipped": len(clipped)}
            shift = Shift(logbook, chance, date, f"coho-{method.removeprefix('fish_')}")
            shift.write("daily_count", site=site, method=method, count=len(fish), **seen)
            if wanded := [mark for mark in clipped if chance.happens(0.8)]:
                found = {"heads_taken": 0, "checked": len(wanded), "tagged": wanded.count(Mark.TAG)}
                shift.write("cwt_sample", fishery=method, **seen, **found)
