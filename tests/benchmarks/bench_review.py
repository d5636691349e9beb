"""Opening the leader's board, and one crew day, on a small store and on one a hundred times its size."""

import datetime as dt
from functools import partial

from PySide6.QtWidgets import QApplication

from fieldapp.demo.simulation import fill_store
from fieldapp.desktop.review.board import BoardPage
from fieldapp.desktop.review.day import DayPage
from sync.review.board import latest_date
from sync.store import log
from sync.store.days import crew_day
from tests.benchmarks.measuring import Figure, medians, timed
from tests.benchmarks.screens import NOW, at_work
from tests.project import Project

SMALL, LARGE = 10_000, 1_000_000
# The small store is the first days of the large one's latest season, so both show the very same week.
REACHES = 17


def measure(bench):
    stores = []
    for records in (LARGE, SMALL):
        (folder := bench.folder / f"review-{records}").mkdir()
        stores.append(store := bench.enter_context(Project(folder)).central)
        fill_store(store, records, scale=REACHES)
        log.seal_unsent(store)
    date = latest_date(stores[1], NOW.date()) - dt.timedelta(1)
    with at_work(stores[0], "harvest") as on_large, at_work(stores[1], "harvest") as on_small:
        both, sizes = (on_large, on_small), f"{LARGE:,} records against {SMALL:,}"
        yield Figure(f"The board, {sizes}", *medians(9, *(partial(_open_board, t, date) for t in both)), limit=2)
        for crew in ("Sim-creel-1", "Sim-harvest-1", "Sim-net-1"):
            day = next(d for d in (date - dt.timedelta(back) for back in range(7)) if _has_records(stores[1], d, crew))
            sides = [partial(_open, tech, lambda session, d=day, c=crew: DayPage(session, d, c)) for tech in both]
            yield Figure(f"A day of {crew}, {sizes}", *medians(15, *sides), limit=2)


def _has_records(store, date, crew):
    return crew_day(store, date, crew).records > 0


def _open_board(tech, date):
    def make(session):
        page = BoardPage(session)
        page.last = date
        return page

    return _open(tech, make)


def _open(tech, make):
    """Until the page is painted with everything on it, flags included."""

    def open_and_paint():
        tech.page.opens.emit(make(tech.session))
        tech.wait_until(lambda: not tech.page.job.running)
        QApplication.processEvents()
        tech.window.repaint()

    seconds = timed(open_and_paint)
    tech.page.closes.emit()
    return seconds
