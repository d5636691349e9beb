"""From starting a process to a painted entry form, against a painted empty window."""

import subprocess
import sys
import time
from functools import partial

from fieldapp.desktop.shift import Shift
from tests.benchmarks.measuring import LARGE, Figure, medians
from tests.benchmarks.screens import NOW

_LEAVE_ONCE_PAINTED = """
import os

def leave_once_painted(*_):
    from PySide6.QtWidgets import QApplication

    QApplication.processEvents()
    window = next(window for window in QApplication.topLevelWidgets() if window.isVisible())
    window.repaint()
    print(getattr(window, "page_name", "bare"), flush=True)
    os._exit(0)
"""
_BARE = f"""{_LEAVE_ONCE_PAINTED}
from PySide6.QtWidgets import QApplication, QMainWindow

application, window = QApplication([]), QMainWindow()
window.resize(1280, 800)
window.show()
leave_once_painted()
"""
_APP = f"""{_LEAVE_ONCE_PAINTED}
from fieldapp.cli import main
from fieldapp.desktop import launch

# Qt is patched only once the app has loaded it, so that the imports keep their real order.
def load_and_patch(load=launch._load_libraries):
    load()
    from PySide6.QtWidgets import QApplication

    QApplication.exec = leave_once_painted

launch._load_libraries = load_and_patch
main()
"""


def measure(bench):
    _, store = bench.filled(LARGE)
    # A day that has begun reopens at its form.
    store.remember("shift", Shift("Tech 1", "99", "harvest", NOW.date(), store.study.now()).kept())
    store.remember("page", "harvest_sample")
    app = partial(_seconds_until, bench.environment, "harvest_sample", _APP, store.database.location)
    times = medians(31, app, partial(_seconds_until, bench.environment, "bare", _BARE))
    yield Figure(f"Launch on {LARGE:,} records against a bare window", *times, limit=5)


def _seconds_until(environment, page, program, *arguments):
    command = [sys.executable, "-c", program, *arguments]
    began = time.perf_counter()
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        shown = process.stdout.readline().strip()
        seconds = time.perf_counter() - began
    assert shown == page, shown
    return seconds
