"""One simulated study of four stocks, from a tablet through the central store to SSART."""

from pathlib import Path

from fieldapp.analysis.runs import estimate_from_store
from fieldapp.demo.simulation.stocks import StocksStudy, simulate_stocks
from fieldapp.demo.simulation.storing import write_entries
from fieldapp.estimators import Figure
from sync.store import Store
from tests.project import Project


def carried_to_the_office(study: StocksStudy, project: Project) -> Store:
    tablet = project.device("tablet")
    write_entries(tablet, study.entries)
    project.sync(tablet, project.central)
    study.load_office_files(project.central, project.folder)
    return project.central


def trial(seed: int, folder: Path) -> dict[str, tuple[Figure, float]]:
    """Each year's run, with its true value."""
    study = simulate_stocks(seed)
    with Project(folder, study.write_study(folder)) as project:
        result = estimate_from_store(carried_to_the_office(study, project), "ssart").result
    return {
        f"SSART run, year {number}": (result.figure("abundance", year=str(year)), run.total())
        for number, (year, run) in enumerate(study.truth.run.items(), 1)
    }
