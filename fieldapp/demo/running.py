"""Running the demonstration, always in a place of its own."""

import re
from collections.abc import Callable
from pathlib import Path

from fieldapp.demo.layout import Demonstration
from fieldapp.support_log import data_folder
from forms.errors import Refusal
from sync.files import reason_of, write_whole


def default_folder() -> Path:
    return data_folder() / "demonstration"


def run_demonstration(folder: Path | None = None, tell: Callable[[str], None] = lambda step: None) -> Demonstration:
    """Run it in `folder`, or in a new `run-N` inside it if it holds anything. `tell` hears each step as it starts."""
    # Imported here, so that a screen can offer the demonstration without loading SciPy or the server.
    from fieldapp.demo.fieldwork import play_the_season
    from fieldapp.demo.findings import estimate_all
    from fieldapp.demo.reporting import report_html, summary_text
    from fieldapp.demo.simulation import simulate_season
    from fieldapp.demo.simulation.coho import simulate_coho
    from sync.store import Store

    demonstration = Demonstration(_claim(folder or default_folder()))
    tell("Entering records on two tablets, and syncing through a folder and over HTTP.")
    season, coho = simulate_season(), simulate_coho()
    mistakes = play_the_season(season, coho, demonstration)
    tell("Estimating at the central store.")
    with Store.open(demonstration.central, "Office") as central:
        findings = estimate_all(central, season, coho, mistakes)
    tell("Drawing the report.")
    write_whole(demonstration.report, report_html(findings).encode())
    write_whole(demonstration.summary, summary_text(findings).encode())
    return demonstration


def latest_demonstration(folder: Path | None = None) -> Demonstration | None:
    """The last finished run in `folder`, with whatever people have entered since."""
    folder = folder or default_folder()
    numbered = {
        int(match[1]): path for path in folder.glob("run-*") if (match := re.fullmatch(r"run-(\d+)", path.name))
    }
    runs = map(Demonstration, [*(numbered[number] for number in sorted(numbered, reverse=True)), folder])
    return next((run for run in runs if all(path.is_file() for path in (run.summary, run.central, *run.tablets))), None)


def _claim(folder: Path) -> Path:
    """An empty folder. An earlier run's stores may hold a person's own entries, so nothing is ever replaced."""
    folder = folder.absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        names = {path.name.lower() for path in folder.iterdir()}
        if not names:
            return folder
        last = max((int(match[1]) for name in names if (match := re.fullmatch(r"run-(\d+)", name))), default=1)
        place = folder / f"run-{last + 1}"
        place.mkdir()
    except OSError as error:
        reason = "it is a file" if folder.is_file() else reason_of(error)
        raise Refusal(f"The demonstration cannot use the folder {folder}: {reason}. Choose another.") from None
    return place
