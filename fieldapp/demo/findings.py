"""The demonstration's estimates, all made from the central store's records."""

from collections import Counter
from dataclasses import dataclass

from fieldapp.analysis.reports.document import Report
from fieldapp.analysis.reports.season import season_report
from fieldapp.analysis.runs import Run, estimate_from_store
from fieldapp.demo import kenai_1987
from fieldapp.demo.simulation import Mistake, Season
from fieldapp.demo.simulation.coho import CohoProgramme
from sync.store import Store
from sync.store.records import Records

Truths = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Findings:
    tagging: Run
    midseason: Run
    year: int
    report: Report
    truths: Truths
    mistakes: list[Mistake]
    records: int


def estimate_all(central: Store, season: Season, coho: CohoProgramme, mistakes: list[Mistake]) -> Findings:
    truths = _truths(season, coho)
    return Findings(
        tagging=estimate_from_store(central, "darroch", year=kenai_1987.YEAR),
        midseason=estimate_from_store(
            central, "projection", overrides={"run": "late", "as_of": f"{season.year}-07-15"}
        ),
        year=season.year,
        report=season_report(central, season.year, truths=truths),
        truths=truths,
        mistakes=mistakes,
        records=sum(map(Records(central).count, central.forms)),
    )


def _truths(season: Season, coho: CohoProgramme) -> Truths:
    """By section of the report, and then by the names of the figures that estimate them."""
    truth = season.truth
    return {
        "creel": {"effort": truth.effort, "harvest": truth.harvest, "catch": truth.catch},
        "age-composition harvest": _true_ages(truth.harvest_by_age),
        "age-composition gillnet": _true_ages(truth.run_by_age),
        "darroch": {"abundance": truth.exposed},
        "exploitation": {"exploitation_rate": truth.exploitation_rate},
        "tagged-fraction": {"theta": coho.truth.theta},
        "petersen": {"abundance": coho.truth.smolt},
        "cwt-contribution": {"contribution": coho.truth.contribution},
    }


def _true_ages(fish: Counter[str]) -> dict[str, float]:
    shares = {f"proportion;age={age}": count / fish.total() for age, count in fish.items()}
    return {"number": fish.total(), **shares}
