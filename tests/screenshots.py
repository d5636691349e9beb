"""Take the manual's screenshots again: `python -m tests.screenshots [FOLDER]`. All that they show is simulated."""

import os
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

from PySide6.QtWidgets import QApplication, QFileDialog

from fieldapp.demo import run_demonstration
from forms.study import Study
from sync.store import Store
from tests.fieldapp.desktop.desk_tour import desk_tour, prepare
from tests.fieldapp.desktop.technician import Clock, Technician
from tests.fieldapp.desktop.tour import whole_tour
from tests.project import Project

IMAGES = Path(__file__).parents[1] / "docs" / "images"
TECHNICIAN = ("start", "harvest", "harvest-warnings", "interview", "count", "drift", "netted-fish", "rack", "day-end")
DESK = ("board", "day", "record", "inbox", "import", "conflict", "duplicate", "devices", "study", "estimate")


def take_technician(folder):
    clock = Clock()
    with (
        tempfile.TemporaryDirectory() as scratch,
        patch.dict(os.environ, FIELDAPP_HOME=scratch),
        patch.object(Study, "now", lambda study: clock.now),
        patch("fieldapp.desktop.pages.start.clock_doubt", lambda store, now: None),
        Project(Path(scratch)) as project,
    ):
        tech = Technician(project.device("Tablet 1"))
        try:
            for name in whole_tour(tech, clock):
                if name in TECHNICIAN:
                    tech.picture(folder / f"{name}.png")
        finally:
            tech.close()


def take_desk(folder):
    with tempfile.TemporaryDirectory() as scratch, patch.dict(os.environ, FIELDAPP_HOME=scratch), ExitStack() as stack:

        def choose_file(path):
            stack.enter_context(patch.object(QFileDialog, "getExistingDirectory", lambda *_: str(path)))
            stack.enter_context(patch.object(QFileDialog, "getOpenFileName", lambda *_, **__: (str(path), "")))

        demonstration = run_demonstration()
        stick, study = prepare(demonstration, Path(scratch))
        tech = Technician(stack.enter_context(Store.open(demonstration.central)))
        stack.callback(tech.close)
        for name in desk_tour(tech, choose_file, stick, study):
            if name in DESK:
                tech.picture(folder / f"{name}.png")


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    application.setStyle("Fusion")
    target = Path(sys.argv[1]) if sys.argv[1:] else IMAGES
    target.mkdir(exist_ok=True)
    take_technician(target)
    take_desk(target)
