"""The season report on one large season, against reading its records and detections with bare sqlite3."""

import csv
import datetime as dt
import gc
import math
import random
import shutil
import sqlite3
import time
from collections import defaultdict
from contextlib import closing
from functools import partial

from fieldapp.analysis.reports.season import season_report
from fieldapp.demo.simulation import YEAR, simulate_season, write_entries
from fieldapp.demo.simulation.geography import STATIONS
from forms.receivers.sources import COLUMNS
from forms.tables import read_table
from sync import enrolment
from sync.loads.detections import KIND, detection_counts, detections, import_detections
from sync.store import Store, log
from tests.benchmarks.measuring import Figure, medians
from tests.coverage.chinook import write_study

RECORDS, DETECTIONS = 100_000, 2_000_000
_RECORDS_A_REACH = 6_500
_SECONDS_APART = 2
_MUST_ESTIMATE = {"creel", "age-composition", "darroch", "exploitation", "gillnet-index", "run-reconstruction"}


def measure(bench):
    large, small = (build(bench.folder / f"report-{n}", RECORDS // n, DETECTIONS // n) for n in (1, 10))
    ours, floor, fewer = medians(3, partial(_report, large), partial(_floor, large), partial(_report, small))
    what = f"The season report on {RECORDS:,} records and {DETECTIONS:,} detections"
    yield Figure(f"{what} against reading them with bare sqlite3", ours, floor, 5)
    yield Figure(f"{what} against a tenth of each", ours, fewer, 12)


def build(folder, records, heard):
    """A central store keeps detections as blobs, so the floor gets them as a plain table in a file of its own."""
    folder.mkdir()
    season = simulate_season(scale=records // _RECORDS_A_REACH + 1)
    with enrolment.create_central(folder / "central.sqlite", write_study(folder), "Office") as central:
        write_entries(central, _cut_down(_with_one_sonar(season.entries), records))
        import_detections(central, read_table(_write_download(folder / "stations.csv", season.detections, heard)))
        log.seal_unsent(central)
        assert sum(central.database.value(f'SELECT count(*) FROM "{form}"') for form in central.forms) == records
        assert detection_counts(central) == {KIND: heard}
        with closing(sqlite3.connect(folder / "detections.sqlite")) as database, database:
            database.execute(f"CREATE TABLE detections ({', '.join(COLUMNS)})")
            rows = (tuple(row.values()) for row in detections(central))
            database.executemany(f"INSERT INTO detections VALUES ({', '.join('?' * len(COLUMNS))})", rows)
    return folder


def _with_one_sonar(entries):
    """Sum the reaches' counts. No one reach's covers the whole harvest, so the reconstruction would be refused."""
    by_date = defaultdict(list)
    for entry in entries:
        if entry.form == "daily_count":
            by_date[entry.values["date"]].append(entry)
    summed = []
    for counts in by_date.values():
        count, se = sum(e.values["count"] for e in counts), math.hypot(*(e.values["count_se"] for e in counts))
        summed.append(counts[0]._replace(values=counts[0].values | {"count": count, "count_se": round(se, 1)}))
    return [entry for entry in entries if entry.form != "daily_count"] + summed


def _cut_down(entries, records):
    """Drop interviews and drifts at random, each with its catch, so that the season keeps all its days and tags."""
    families = defaultdict(list)
    for entry in entries:
        if entry.form in ("creel_interview", "creel_catch", "gillnet_drift", "gillnet_catch"):
            families[entry.values.get("interview_id") or entry.values.get("drift_id") or entry.id].append(entry)
    untagged = [one for one in families.values() if not any(e.values.get("pulse_code") for e in one)]
    random.Random(1).shuffle(untagged)
    dropped = set()
    for family in untagged:
        if len(entries) - len(dropped) - len(family) >= records:
            dropped.update(entry.id for entry in family)
    return [entry for entry in entries if entry.id not in dropped]


def _write_download(path, passing, rows):
    """Each fish lingers in range after it passes a station, until the file has this many rows."""
    lasts = list({(row.radio_frequency, row.pulse_code, row.station, row.date): row for row in passing}.values())
    chance, heard = random.Random(1), list(passing)
    for number in range(rows - len(passing)):
        turn, place = divmod(number, len(lasts))
        last = lasts[place]
        moment = dt.datetime.fromisoformat(f"{last.date} {last.time}") + dt.timedelta(0, _SECONDS_APART * (turn + 1))
        date, clock = str(moment).split()
        heard.append(last._replace(date=date, time=clock, signal_strength=chance.randint(70, 160)))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*passing[0]._fields, "river_mile"])
        writer.writerows((*row, STATIONS[row.station].mile) for row in sorted(heard, key=lambda row: row[:2]))
    return path


def _report(folder):
    """On a fresh copy, since a report keeps its runs in the store and a second has less to write."""
    with Store.open(shutil.copy(folder / "central.sqlite", folder / "copy.sqlite")) as store:
        gc.collect()
        began = time.process_time()
        report = season_report(store, YEAR)
        used = time.process_time() - began
    assert {section.run.method.name for section in report.sections if section.run} >= _MUST_ESTIMATE
    return used


def _floor(folder):
    """Every row as a tuple, with garbage collection off."""
    with Store.open(folder / "central.sqlite") as store:
        tables = {"central.sqlite": list(store.forms), "detections.sqlite": ["detections"]}
    gc.collect()
    gc.disable()
    began, rows = time.process_time(), []
    for file, names in tables.items():
        with closing(sqlite3.connect(folder / file)) as database:
            rows += [database.execute(f'SELECT * FROM "{name}"').fetchall() for name in names]
    used = time.process_time() - began
    gc.enable()
    return used
