"""`fieldapp import STORE station_detection` against Python's csv reader feeding bare sqlite3."""

import csv
import datetime as dt
import gc
import random
import sqlite3
import time
from contextlib import closing

from forms.receivers.sources import COLUMNS
from sync.loads.detections import KIND, detection_counts
from tests.benchmarks.measuring import MEMORY, Figure

DETECTIONS = 2_000_000
_MEMORY_LIMIT = 500e6


def measure(bench):
    large, small = (write_season(bench.folder / f"{rows}.csv", rows) for rows in (DETECTIONS, DETECTIONS // 10))
    _imported(bench, small, DETECTIONS // 10)
    ours, memory = _imported(bench, large, DETECTIONS)
    fewer, floor = _imported(bench, small, DETECTIONS // 10)[0], _floor(large)
    what = f"Loading {DETECTIONS:,} detections"
    yield Figure(f"{what} against csv and bare sqlite3", ours, floor, 4)
    yield Figure(f"{what} against {DETECTIONS // 10:,}", ours, fewer, 12)
    if memory:
        yield Figure(f"{what}, peak memory against the limit", memory, _MEMORY_LIMIT, 1, MEMORY)
        again = _imported(bench, large, DETECTIONS, times=2)[1]
        yield Figure(f"{what} a second time, peak memory against the limit", again, _MEMORY_LIMIT, 1, MEMORY)


def write_season(path, rows):
    """Twelve stations hear 300 tags for 100 days, timed to the second."""
    chance, start = random.Random(1), dt.datetime(2024, 5, 16)
    places = [(f"S{n:02}", f"{60.4 + n / 97:.7f},{-151 + n / 13:.7f},{8 + n * 3.1:.1f}") for n in range(12)]
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join(COLUMNS) + "\n")
        for row in range(rows):
            moment = start + dt.timedelta(seconds=row * 100 * 86_400 // rows)
            (station, place), tag = chance.choice(places), chance.randrange(300)
            file.write(
                f"{moment.isoformat(',')},{station},{chance.randint(1, 3)},{151205 + tag // 25 * 20},{tag % 25:02},"
                f"{'true' if chance.random() < 0.02 else 'false'},{chance.randint(40, 155)},{place}\n"
            )
    return path


def _imported(bench, path, rows, times=1):
    """CPU seconds and peak bytes of the last import into a new store. Windows gives wall time, and no bytes."""
    with bench.project() as project:
        for _ in range(times):
            cost = bench.run("import", project.central.database.path, KIND, path)
        assert detection_counts(project.central) == {KIND: rows}
    return cost.cpu_seconds or cost.wall_seconds, cost.peak_bytes


def _floor(path):
    """No start-up, checks or index: the text goes straight into one table, in one transaction."""
    store = path.with_suffix(".sqlite")
    gc.disable()
    began = time.process_time()
    with closing(sqlite3.connect(store)) as database, path.open(encoding="utf-8", newline="") as file, database:
        reader = csv.reader(file)
        database.execute(f"CREATE TABLE detections ({', '.join(next(reader))})")
        database.executemany(f"INSERT INTO detections VALUES ({', '.join('?' * len(COLUMNS))})", reader)
    used = time.process_time() - began
    gc.enable()
    store.unlink()
    return used
