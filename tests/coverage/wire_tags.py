"""One simulated coho programme, through a real store and the office's loaders."""

from pathlib import Path

from fieldapp.analysis.runs import Assessment
from fieldapp.demo.simulation.coho import simulate_coho
from fieldapp.demo.simulation.storing import write_entries
from fieldapp.estimators import Figure
from sync import enrolment


def trial(seed: int, folder: Path) -> dict[str, tuple[Figure, float]]:
    """Each estimate, with its true value."""
    coho = simulate_coho(seed)
    with enrolment.create_central(folder / f"coho-{seed}.sqlite", "kenai-coho", "office") as store:
        write_entries(store, coho.entries)
        coho.load_office_files(store, folder)
        with store.snapshot():
            assessment = Assessment(store)
            return {
                name: (assessment.run(method, coho.year).result.figure(quantity), truth)
                for name, method, quantity, truth in (
                    ("tag contribution", "cwt-contribution", "contribution", coho.truth.contribution),
                    ("theta", "tagged-fraction", "theta", coho.truth.theta),
                    ("smolt abundance", "petersen", "abundance", coho.truth.smolt),
                )
            }
