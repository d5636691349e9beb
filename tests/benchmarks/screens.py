"""The desktop app as a benchmark sees it: on a July day of the latest simulated season."""

import datetime as dt
import sys
from contextlib import contextmanager
from unittest.mock import patch

from PySide6.QtWidgets import QApplication

from fieldapp.demo.simulation import YEAR
from fieldapp.desktop.launch import SWITCH_SECONDS
from fieldapp.desktop.shift import Shift
from forms.study import Study
from tests.fieldapp.desktop.technician import Clock, Technician

NOW = dt.datetime(YEAR, 7, 15, 8, 30)


@contextmanager
def at_work(store, programme):
    """A technician whose day has begun. Backups and syncs run only when the benchmark asks."""
    application = QApplication.instance() or QApplication([])
    application.setStyle("Fusion")
    sys.setswitchinterval(SWITCH_SECONDS)
    clock = Clock(NOW)
    with patch.object(Study, "now", lambda study: clock.now):
        tech = Technician(store)
        try:
            tech.window.housekeeping.stop()
            tech.window.begin(Shift("Tech 1", "99", programme, NOW.date(), NOW))
            tech.settle()
            yield tech
        finally:
            tech.close()
