"""The demonstration's estimates, all made from the central store's records."""

from collections import Counter
from dataclasses import dataclass

from fieldapp.analysis.runs import Run, estimate_from_store
from fieldapp.demo import kenai_1987
from fieldapp.demo.simulation import Mistake, Season, Truth
from sync.store import Store
from sync.store.records import Records


@dataclass(frozen=True)
class Findings:
    tagging: Run
    creel: Run
    harvest_ages: Run
    run_ages: Run
    truth: Truth
    mistakes: list[Mistake]
    records: int


def estimate_all(central: Store, season: Season, mistakes: list[Mistake]) -> Findings:
    def ages(source: str) -> Run:
        return estimate_from_store(central, "age-composition", year=season.year, overrides={"source": source})

    return Findings(
        tagging=estimate_from_store(central, "darroch", year=kenai_1987.YEAR),
        creel=estimate_from_store(central, "creel", year=season.year),
        harvest_ages=ages("harvest"),
        run_ages=ages("gillnet"),
        truth=season.truth,
        mistakes=mistakes,
        records=sum(map(Records(central).count, central.forms)),
    )


def true_creel(truth: Truth) -> dict[str, float]:
    return {"effort": truth.effort, "harvest": truth.harvest, "catch": truth.catch}


def true_ages(fish: Counter[str]) -> dict[str, float]:
    """Keyed by the names of the figures that estimate them."""
    shares = {f"proportion;age={age}": count / fish.total() for age, count in fish.items()}
    return {"number": fish.total(), **shares, **{f"number;age={age}": count for age, count in fish.items()}}
