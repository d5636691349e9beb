"""Pages are made and deleted all day. A slip in who owns a Qt object shows only as a crash of the whole process."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[3]
MANY_SHIFTS = """
import sys
from pathlib import Path
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from tests.fieldapp.desktop.technician import Technician
from tests.project import Project

application = QApplication([])
with Project(Path(sys.argv[1])) as project:
    tech = Technician(project.device("tablet"))
    for shift in range(20):
        tech.start_day(["creel", "gillnet", "vials", "escapement", "harvest"][shift % 5])
        for tab in list(tech.window.bar.tabs)[:3]:
            tech.go(tab)
            tech.window.page.focusNextPrevChild(True)
        QTest.qWait(1)
        tech.press("Start page and settings")
    tech.close()
"""


def test_the_app_outlasts_many_shifts_when_freed_memory_is_scribbled_on(tmp_path):
    environment = {**os.environ, "MALLOC_PERTURB_": "165"}
    command = [sys.executable, "-c", MANY_SHIFTS, tmp_path]
    run = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)
    assert (run.returncode, "Traceback" in run.stderr) == (0, False), run.stderr


def test_no_screen_takes_a_layout_item_into_python():
    sources = (ROOT / "fieldapp" / "desktop").rglob("*.py")
    assert [path.name for path in sources if re.search(r"\b(itemAt|takeAt)\b", path.read_text(encoding="utf-8"))] == []
