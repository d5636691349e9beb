"""Use a built tablet bundle as a crew would, and check at a central store what came of it.

.venv/bin/python packaging/smoke_test.py [BUNDLE] [--pictures FOLDER]

The full install that runs this plays the office. On Linux it needs Xvfb and xdotool. On Windows it takes over the
keyboard and mouse, on a screen of at least 1600 by 900 at 100%.
"""

import argparse
import csv
import io
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from importlib.metadata import version
from pathlib import Path

import openpyxl

from hands import Hands
from start import how_to_install, missing_qt_packages
from steps import ROOT, Word, fingerprint, open_app, refusal, require, run, running, say, text_of, wait_until
from sync.store import Store

ON_WINDOWS = sys.platform == "win32"
OFFICE = (sys.executable, "-m", "fieldapp")
PROGRAM, DATA, CENTRAL = Path("program"), Path("data"), "central.sqlite"
TABLET, LEADER = DATA / "boat.sqlite", DATA / "truck.sqlite"
# Where to click in a window of 1280 by 800. PLACES are the buttons at the right of the start page.
PLACES, FIRST_SHEET, SYNC_WITH_SERVER = [(1100, 124), (1100, 202)], (60, 215), (80, 300)
TODAY, DAY_SUMMARY = (1200, 200), (770, 770)
PHOTOGRAPH = (
    "import sys; from PySide6.QtGui import QGuiApplication as App;"
    "sys.exit(not App([]).primaryScreen().grabWindow(0).save(sys.argv[1]))"
)


@contextmanager
def screen() -> Iterator[None]:
    for name in ("QT_QPA_PLATFORM", "WAYLAND_DISPLAY", "PYTHONPATH"):
        os.environ.pop(name, None)
    if ON_WINDOWS:
        yield
        return
    require(shutil.which("Xvfb") and shutil.which("xdotool"), "Install the packages xvfb and xdotool first.")
    missing = missing_qt_packages(window=True)
    require(not missing, f"Qt needs system libraries that this computer lacks. {how_to_install(missing)}")
    output = Path("display.txt")
    with running("Xvfb", "-displayfd", "1", "-screen", "0", "1280x800x24", "-noreset", output=output):
        os.environ["DISPLAY"] = f":{announced(r'(?m)^([0-9]+)$', output)}"
        yield


def announced(pattern: str, output: Path) -> str:
    wait_until(lambda: re.search(pattern, text_of(output)), f"{output} to match {pattern}")
    return str(re.findall(pattern, text_of(output))[0])


def lengths(exported: str) -> list[str]:
    return sorted(row["length_mm"] for row in csv.DictReader(io.StringIO(exported)))


def at_the_office() -> list[str]:
    return lengths(run(*OFFICE, "export", CENTRAL, "harvest_sample"))


class Trial:
    def __init__(self, bundle: Path, pictures: Path) -> None:
        self.bundle, self.pictures = bundle, pictures
        self.app = PROGRAM.resolve() / ("fieldapp.exe" if ON_WINDOWS else "fieldapp")
        self.cli = self.app.with_stem("fieldapp-cli") if ON_WINDOWS else self.app

    @contextmanager
    def installed(self) -> Iterator[None]:
        shutil.copytree(self.bundle, PROGRAM, symlinks=True)
        before = fingerprint(PROGRAM)
        yield
        require(fingerprint(PROGRAM) == before, "Something was written beside the program.")
        data = fingerprint(DATA)
        shutil.rmtree(PROGRAM)
        require(fingerprint(DATA) == data, "Removing the program touched the data folder.")

    @contextmanager
    def window(self, store: Path, *arguments: Word) -> Iterator[Hands]:
        with Store.open(store) as opened:
            title = f"{opened.name} – {opened.study.name} – fieldapp"
        with open_app(self.app, *arguments):
            try:
                yield Hands(title)
            finally:
                self.photograph("last")

    def photograph(self, name: str) -> None:
        run(sys.executable, "-c", PHOTOGRAPH, self.pictures / f"{name}.png")

    def enrol(self, store: Path, role: str, url: str) -> None:
        setup = f"{store.stem}.setup"
        run(*OFFICE, "enroll", CENTRAL, "--name", store.stem, "--role", role, "--out", setup, "--url", url)
        run(self.cli, "init", store, "--setup", setup)

    def enter_and_sync_over_http(self) -> None:
        with self.window(TABLET, TABLET) as hands:
            hands.press(*"ann", "Return", *"01", "Return", "Right", "Right", "Return", "Return")
            hands.press("Right", "Return", "f", *"850", "F2", "F3")
            self.photograph("fish")
            hands.press("F9")
            hands.click(*SYNC_WITH_SERVER)
            wait_until(lambda: at_the_office() == ["850"], "the fish to reach the central store")
            self.photograph("sync")
            hands.press("F1")
            hands.click(*PLACES[0])
            hands.click(*FIRST_SHEET)
            wait_until(lambda: list(DATA.glob("printouts/*.pdf")), "a paper sheet")
            hands.press("F1")
            hands.click(*PLACES[1])
            self.photograph("settings")
        require(next(DATA.glob("printouts/*.pdf")).read_bytes().startswith(b"%PDF"), "The paper sheet is no PDF.")
        say("A typed fish reached the central store over TLS, and a paper sheet was made.")

    def review_and_export(self) -> None:
        run(self.cli, "sync", LEADER)
        with self.window(LEADER, LEADER) as hands:
            hands.click(*PLACES[0])
            for tab in "2341":
                hands.press(f"ctrl+{tab}")
            hands.click(*TODAY)
            self.photograph("day")
            hands.click(*DAY_SUMMARY)
            wait_until(lambda: len(list(DATA.glob("printouts/*.pdf"))) == 2, "the day's summary")
        run(self.cli, "export", LEADER, "harvest_sample", "--out", "fish.xlsx")
        rows = openpyxl.load_workbook("fish.xlsx").worksheets[0].values
        require(any(850 in row for row in rows), "The leader's workbook lacks the fish.")
        say("The leader opened the day, printed its summary, and has the fish in a workbook.")

    def ask_for_what_is_left_out(self) -> None:
        require(version("fieldapp") in run(self.cli, "--version"), "The bundle does not know its version.")
        # The list of commands imports every one of them.
        require("estimate" in run(self.cli, "--help"), "The help lacks a command.")
        for asking in (
            ["demo"],
            ["estimate", "creel", "--store", CENTRAL],
            ["estimate", "creel", "--help"],
            ["report", CENTRAL],
            ["serve", CENTRAL, "--port", "0"],
            ["status", f"postgresql:///none?host={Path.cwd().as_posix()}"],
        ):
            message = refusal(self.cli, *asking)
            require("not in the tablet bundle" in message, f"{asking} said: {message}")
        say("What is left out says so plainly.")

    def carry_on_and_sync_by_folder(self) -> None:
        with self.window(TABLET, TABLET) as hands:
            self.photograph("reopened")
            hands.press("m", *"910", "F2", "F3")
        Path("stick").mkdir()
        run(self.cli, "sync", TABLET, "--folder", "stick")
        run(*OFFICE, "sync", CENTRAL, "--folder", "stick")
        require(at_the_office() == ["850", "910"], f"By stick, the central store has {at_the_office()}.")
        require(lengths(run(self.cli, "export", TABLET, "harvest_sample")) == ["850", "910"], "The tablet lost a fish.")
        run(self.cli, "check", TABLET)
        say("A replaced bundle reopened the store, and a second fish went by stick.")


def main(bundle: Path, pictures: Path) -> None:
    require((bundle / "THIRD-PARTY-NOTICES.txt").is_file(), f"{bundle} is no bundle. Run build_bundle.py first.")
    pictures.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as work, chdir(work), screen():
        DATA.mkdir()
        # With no system zones, as on Windows, the bundle's own must serve.
        os.environ.update(FIELDAPP_HOME=str(DATA.resolve()), PYTHONTZPATH="")
        trial, output = Trial(bundle, pictures), Path("server.txt")
        run(*OFFICE, "init", CENTRAL, "--study", "kenai-chinook")
        with trial.installed(), running(*OFFICE, "serve", CENTRAL, "--port", "0", "--tls", output=output):
            url = announced(r"https://[\d.]+:\d+", output)
            trial.enrol(TABLET, "technician", url)
            trial.enrol(LEADER, "leader", url)
            trial.enter_and_sync_over_http()
            trial.review_and_export()
            trial.ask_for_what_is_left_out()
        with trial.installed():
            trial.carry_on_and_sync_by_folder()
    say(f"The bundle works, and wrote nothing beside itself. Its screens are pictured in {pictures}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("bundle", nargs="?", type=Path, default=ROOT / "dist" / "fieldapp")
    parser.add_argument("--pictures", type=Path, default=ROOT / "build" / "pictures")
    given = parser.parse_args()
    main(given.bundle.resolve(), given.pictures.resolve())
