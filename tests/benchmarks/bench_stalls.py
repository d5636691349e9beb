"""The longest that the screen goes unanswered during background work, as a share of that work's time.

Work done on the screen's own thread would score 1.
"""

import time
from itertools import pairwise

from PySide6.QtCore import QEventLoop, QTimer

from fieldapp.desktop.pages.papers import Printer
from fieldapp.desktop.printing.labels import write_labels
from tests.benchmarks.measuring import LARGE, Figure
from tests.benchmarks.screens import at_work


def measure(bench):
    project, store = bench.filled(LARGE)
    with at_work(store, "harvest") as tech:
        window, printer = tech.window, Printer(tech.session)
        yield _stall(
            tech, "a sync that sends", lambda: window.syncer.with_folder(project.stick, "the stick", project.folder)
        )
        assert window.syncer.news[1] == "good", window.syncer.news
        yield _stall(tech, "a backup", window.safeguards.back_up_now)
        assert window.safeguards.last_backup
        yield _stall(
            tech, "a PDF", lambda: printer.make("labels", lambda _, path, __: write_labels("A", range(1, 1001), path))
        )
        assert printer.path
    with at_work(project.device("newcomer"), "harvest") as tech:
        yield _stall(tech, "a sync that receives", lambda: tech.window.syncer.with_folder(project.stick, "the stick"))
        assert tech.session.records.count("gillnet_drift")


def _stall(tech, work, start):
    def tick():
        # Save writes on the screen's thread, so a wait for the store's lock counts as a stall too.
        if len(ticks) % 10 == 0:
            tech.store.remember("benchmark", len(ticks))
        ticks.append(time.perf_counter())
        if not tech.session.tasks.busy:
            loop.quit()

    loop, timer, ticks = QEventLoop(), QTimer(interval=5), [time.perf_counter()]
    timer.timeout.connect(tick)
    timer.start()
    start()
    loop.exec()
    timer.stop()
    longest = max(later - earlier for earlier, later in pairwise(ticks))
    return Figure(f"Longest stall during {work} against its whole time", longest, ticks[-1] - ticks[0], limit=0.1)
