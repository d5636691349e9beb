"""Simulated commercial fisheries: their landings, the crews that sample them, and the laboratory's results."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, field
from enum import Enum, auto

from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.logbook import Logbook, Shift

COHO = "430"
_HATCHERY_CODES = ("049901", "049902")
# Fishery and area, with the chance that it takes a fish of the stock, and its landings of other stocks.
_GROUNDS = {
    ("drift", None): (0.07, 24_000),
    ("eastside_set", "24421"): (0.06, 3_000),
    ("eastside_set", "24430"): (0.04, 2_500),
}
_WEEKS = (0.1, 0.25, 0.4, 0.25)
_HATCHERY_CLIPS = 0.012
_HEAD_TAKEN, _HEAD_ARRIVES, _TAG_READ = 0.98, 0.97, 0.97


class Mark(Enum):
    NONE = auto()
    CLIP_ONLY = auto()
    TAG = auto()
    HATCHERY_TAG = auto()


@dataclass
class Laboratory:
    """Gives heads their numbers, and reports on those that arrive, in the columns of an RMIS file."""

    logbook: Logbook
    chance: Chance
    codes: list[str]
    rows: list[dict[str, object]] = field(default_factory=list)

    def send(self, date: dt.date, fish: list[Mark]) -> dict[str, object]:
        """The fields of a wire-tag sample of these fish."""
        clipped = [mark for mark in fish if mark is not Mark.NONE]
        heads = {self.logbook.next_serial("heads") + 4000: mark for mark in clipped if self.chance.happens(_HEAD_TAKEN)}
        for number, mark in heads.items():
            if self.chance.happens(_HEAD_ARRIVES):
                self._report(date, number, mark)
        numbers = "-".join(f"{number:06}" for number in sorted({min(heads), max(heads)})) if heads else None
        return {
            "examined": len(fish),
            "adipose_clipped": len(clipped),
            "heads_taken": len(heads),
            "head_numbers": numbers,
        }

    def _report(self, date: dt.date, number: int, mark: Mark) -> None:
        status = "2" if mark is Mark.CLIP_ONLY else "1" if self.chance.happens(_TAG_READ) else self.chance.choice("34")
        code = self.chance.choice(self.codes if mark is Mark.TAG else _HATCHERY_CODES)
        self.rows.append(
            {
                "reporting_agency": "SIM",
                "run_year": date.year,
                "recovery_id": f"{number:06}",
                "species": "2",
                "recovery_date": f"{date:%Y%m%d}",
                "tag_status": status,
                "tag_code": code.replace("-", "") if status == "1" else "",
            }
        )


def fish_commercially(
    lab: Laboratory, year: int, returning: list[Mark]
) -> tuple[list[dict[str, object]], Counter[str]]:
    """Take fish out of `returning`, which is in random order. Gives the harvest file, and the stock's true harvest."""
    chance, run = lab.chance, len(returning)
    harvests: list[dict[str, object]] = []
    taken: Counter[str] = Counter()
    for week, share in enumerate(_WEEKS):
        first = dt.date(year, 7, 11) + dt.timedelta(weeks=week)
        for (fishery, area), (rate, other_stocks) in _GROUNDS.items():
            landed = [returning.pop() for _ in range(round(run * rate * share * chance.wobble(0.2)))]
            taken[fishery] += len(landed)
            others = round(other_stocks * share * chance.wobble(0.2))
            hatchery = chance.poisson(others * _HATCHERY_CLIPS)
            landed += [Mark.HATCHERY_TAG] * hatchery + [Mark.NONE] * (others - hatchery)
            harvests.append(
                {
                    "source": "commercial",
                    "year": year,
                    "species": COHO,
                    "fishery": fishery,
                    "area": area or "",
                    "period": f"week {week + 1}",
                    "start_date": first.isoformat(),
                    "end_date": (first + dt.timedelta(6)).isoformat(),
                    "harvest": len(landed),
                }
            )
            examined = chance.sample(landed, round(len(landed) * chance.uniform(0.25, 0.4)))
            for lot, offset in enumerate((0, 2, 4)):
                shift = Shift(lab.logbook, chance, first + dt.timedelta(offset), "port")
                found = lab.send(shift.date, examined[lot::3])
                shift.write("cwt_sample", fishery=fishery, statistical_area=area, species=COHO, **found)
    return harvests, taken
