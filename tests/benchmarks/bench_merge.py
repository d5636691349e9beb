"""`fieldapp sync --folder` into an empty store, against the least that any program would have to do."""

import gc
import json
import random
import shutil
import sqlite3
import time
from contextlib import closing
from functools import partial
from statistics import median

from fieldapp.demo.simulation import fill_store
from forms.tables import read_table
from sync.store import Store
from sync.store.delivery import status
from sync.store.importing import import_table
from sync.transport.folder import sync_folder
from tests.benchmarks.measuring import MEMORY, Figure

RECORDS = 50_000


def measure(bench):
    with bench.project() as mixed, bench.project() as imported:
        season, samples = Stick(bench, mixed, fill_store, RECORDS), Stick(bench, imported, import_samples, RECORDS)
        for what, stick in (("simulated records", season), ("imported harvest samples", samples)):
            ours, floor = _medians(5, stick.merge, partial(_floor, stick.project.folder, stick.lines()))
            yield from _times(f"Merging {RECORDS:,} {what} against bare sqlite3", ours, floor, limit=5)
        with bench.project() as large:
            more, fewer = _medians(3, Stick(bench, large, fill_store, RECORDS * 10).merge, season.merge)
    what = f"Merging {RECORDS * 10:,} records against {RECORDS:,}"
    yield from _times(what, more, fewer, limit=12)
    if more[2]:
        yield Figure(f"{what}, peak memory", more[2], fewer[2], 2, MEMORY)


class Stick:
    """A folder with one tablet's records, and an empty store to merge them into."""

    def __init__(self, bench, project, fill, records):
        self.project, self._records, self._bench = project, records, bench
        self._tablet, self._empty = project.device("tablet"), project.device("newcomer")
        fill(self._tablet, records)
        for store in (self._empty, self._tablet):
            assert sync_folder(store, project.stick).problems == []

    def lines(self):
        return [line for (line,) in self._tablet.database.query("SELECT line FROM _changes WHERE form NOT GLOB '_*'")]

    def merge(self):
        """Wall seconds, CPU seconds and peak bytes. Windows gives only the first."""
        (folder := self.project.folder / "merging").mkdir()
        self._empty.database.copy_to(path := folder / "store.sqlite")
        cost = self._bench.run("sync", path, "--folder", self.project.stick)
        with Store.open(path) as store:
            assert status(store)["records"] == self._records
        shutil.rmtree(folder)
        return cost.wall_seconds, cost.cpu_seconds, cost.peak_bytes


def import_samples(store, records):
    chance, path = random.Random(1), store.database.path.with_name("samples.csv")
    rows = [
        f"2024-{6 + n * 60 // records // 30:02}-{1 + n * 60 // records % 30:02},{chance.randint(1, 9):02},03,410,"
        f"{chance.choice('FM')},{chance.randrange(600, 1100, 5)},KENAI24,{n + 1}"
        for n in range(records)
    ]
    header = "date,crew,location,species,sex,length_mm,gsi_collection,vial_number"
    path.write_text("\n".join([header, *rows]), encoding="utf-8")
    import_table(store, "harvest_sample", read_table(path))


def _floor(folder, lines):
    """The lines are already in memory: no start-up, files, signatures, checks or merging."""
    path = folder / "floor.sqlite"
    # Collecting the benchmark's own garbage would pad the floor.
    gc.disable()
    wall, cpu = time.perf_counter(), time.process_time()
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA cache_size = -16000")
        database.execute("BEGIN")
        database.execute("CREATE TABLE log (number INTEGER PRIMARY KEY, record TEXT, line TEXT)")
        database.execute("CREATE INDEX log_by_record ON log (record)")
        database.execute("CREATE TABLE records (id TEXT PRIMARY KEY, form TEXT, date TEXT, crew TEXT, fields TEXT)")
        log, records = [], []
        for line in lines:
            change = json.loads(line)
            fields = change["set"]
            log.append((change["record"], line))
            records.append((change["record"], change["form"], fields.get("date", ""), fields.get("crew", ""), line))
        database.executemany("INSERT INTO log VALUES (NULL, ?, ?)", log)
        database.executemany("INSERT INTO records VALUES (?, ?, ?, ?, ?)", records)
        database.execute("COMMIT")
    used = time.perf_counter() - wall, time.process_time() - cpu
    gc.enable()
    path.unlink()
    return used


def _medians(rounds, *sides):
    """Like `medians`, for sides that each give several measures."""
    _warming_up, *results = ([side() for side in sides] for _ in range(rounds + 1))
    return [[median(measure) for measure in zip(*runs, strict=True)] for runs in zip(*results, strict=True)]


def _times(what, ours, baseline, limit):
    yield Figure(f"{what}, wall time", ours[0], baseline[0], limit)
    if ours[1]:
        yield Figure(f"{what}, CPU time", ours[1], baseline[1], limit)
