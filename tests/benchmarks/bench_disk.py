"""What a record costs on each disk and to check, and a batch to judge, for sizing a deployment. None has a limit."""

import tracemalloc
from functools import partial

from fieldapp.demo.simulation import fill_store
from sync.store import Store, log
from sync.store.checking import check
from sync.store.moving import move
from tests.benchmarks.bench_detections import write_season
from tests.benchmarks.measuring import BYTES, LARGE, TIME, Figure, Unit, timed
from tests.benchmarks.traffic import add_batches
from tests.postgres import Postgres, programs
from tests.project import fieldapp

RECORDS, BATCHES = Unit("records"), Unit("batches")
_DETECTIONS = 200_000


def measure(bench):
    with bench.project() as project:
        central, tablet = project.central, project.device("tablet")
        fill_store(tablet, LARGE)
        project.sync(tablet, central)
        on_the_stick = sum(path.stat().st_size for path in project.stick.rglob("*.batch"))
        yield Figure("A stick, in bytes a record", on_the_stick, LARGE, None, BYTES, RECORDS)
        yield Figure("A SQLite store, in bytes a record", _size(central), LARGE, None, BYTES, RECORDS)
        yield Figure("Checking it, records a second", LARGE, timed(partial(check, central)), None, RECORDS, TIME)
        if programs():
            with Postgres() as postgres:
                move(central, place := postgres.new_place())
                with Store.open(place) as moved:
                    size = moved.database.value("SELECT pg_database_size(current_database())")
            yield Figure("A PostgreSQL store, in bytes a record", size, LARGE, None, BYTES, RECORDS)
    with bench.project() as project:
        empty, download = _size(project.central), write_season(project.folder / "heard.csv", _DETECTIONS)
        assert not fieldapp("import", project.central.database.path, "station_detection", download).returncode
        added = _size(project.central) - empty
        yield Figure("A SQLite store, in bytes a detection", added, _DETECTIONS, None, BYTES, Unit("detections"))
    with bench.project() as project:
        add_batches(project.central, devices=200, seasons=10, batches_each=5)
        yield from _judging(project.central)


def _judging(store):
    """Every decision of the office has all the store's batches judged again."""

    def judge():
        with store.transaction():
            log.reconsider(store)

    batches = len(log.headings(store))
    yield Figure("Judging every batch again, batches a second", batches, timed(judge), None, BATCHES, TIME)
    tracemalloc.start()
    judge()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    yield Figure("Judging every batch again, in bytes of memory a batch", peak, batches, None, BYTES, BATCHES)


def _size(store):
    return store.database.value("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
