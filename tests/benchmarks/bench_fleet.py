"""A fleet of tablets, each with its own store and key, that all deliver a day at the same moment."""

import datetime as dt
import multiprocessing
import re
import shutil
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import NamedTuple

from forms.errors import Refusal
from sync import enrolment
from sync.changes import new_change, new_record_id
from sync.roles import Role
from sync.store import Store, log
from sync.store.checking import check
from sync.store.delivery import receipt_for, undelivered
from sync.store.moving import move
from sync.store.records import Records
from sync.transport.client import sync_server
from tests.benchmarks.measuring import TIME, Figure, Unit
from tests.benchmarks.traffic import FISH_A_DAY, FORM, type_a_day
from tests.postgres import Postgres, programs

TABLETS = 500
RECORDS = Unit("records")
# In one process, hundreds of threads starve one another of the interpreter's lock until their own timeouts fire.
_GROUPS = 20


class Try(NamedTuple):
    began: float
    ended: float
    problems: list[str]
    has_receipt: bool


def measure(bench):
    with bench.project() as project:
        typed = _prepare(project)
        project.central.database.copy_to(twin := project.folder / "twin.sqlite")
        yield from _deliver(bench, project.folder, typed, "SQLite", project.central.database.location, processes=1)
        if not programs() or sys.platform != "linux":
            print("The fleet against PostgreSQL: not measured. It needs Linux and PostgreSQL's server.")
            return
        with Postgres(durable=True) as postgres, Store.open(twin) as central:
            move(central, place := postgres.new_place())
            yield from _deliver(bench, project.folder, typed, "PostgreSQL, two processes", place, processes=2)


def _prepare(project):
    """Give each tablet one typed day's values as records of its own, and return all their ids."""
    model = project.device("model")
    day = [model.merged(FORM, id).values for id in type_a_day(model)]
    (folder := project.folder / "tablets").mkdir()
    typed = []
    for number, setup in enumerate(
        enrolment.enroll_many(project.central, [*map(str, range(TABLETS))], Role.TECHNICIAN)
    ):
        with enrolment.create_device(folder / f"{number}.sqlite", setup, setup.name) as tablet:
            own = {"crew": str(number), "gsi_collection": f"KENAI{number}"}
            ids = [new_record_id(dt.date.fromisoformat(fish["date"])) for fish in day]
            changes = [
                new_change(tablet.device, FORM, id, fish | own, tablet.user) for id, fish in zip(ids, day, strict=True)
            ]
            log.write(tablet, "2024", changes)
            typed += ids
    assert len(typed) == TABLETS * FISH_A_DAY
    return typed


def _deliver(bench, folder, typed, name, location, processes):
    copies = shutil.copytree(folder / "tablets", folder / "delivering")
    paths, spawn = sorted(copies.glob("*.sqlite")), multiprocessing.get_context("spawn")
    with (
        _servers(bench, location, processes) as url,
        spawn.Manager() as manager,
        ProcessPoolExecutor(_GROUPS, spawn) as pool,
    ):
        groups = [paths[first::_GROUPS] for first in range(_GROUPS)]
        tries = [
            one for group in pool.map(partial(_sync_group, url, manager.Barrier(_GROUPS)), groups) for one in group
        ]
    seconds = max(one.ended for one in tries) - min(one.began for one in tries)
    failed = sum(bool(one.problems) or not one.has_receipt for one in tries)
    shutil.rmtree(copies)
    for problem, times in Counter(problem for one in tries for problem in one.problems).items():
        print(f"{times} tablets: {problem}")
    with Store.open(location) as central:
        logged = [id for (id,) in central.database.query("SELECT record FROM _changes WHERE form = ?", [FORM])]
        live = [fish.id for fish in Records(central).between(FORM)]
        assert not check(central)
    wrong = sum(((Counter(ids) - Counter(typed)) + (Counter(typed) - Counter(ids))).total() for ids in (logged, live))
    what = f"{TABLETS} tablets at once, {name}"
    yield Figure(f"{what}, lost or doubled", wrong, len(typed), 0, RECORDS)
    yield Figure(f"{what}, without a receipt at the first try", failed, TABLETS, 0, Unit("tablets"))
    yield Figure(f"{what}, records a second", len(live), seconds, None, RECORDS, TIME)


def _sync_group(url, all_ready, paths):
    def sync(tablet):
        start.wait(120)
        began = time.time()
        try:
            problems = sync_server(tablet, url, send_only=True).problems
        except Refusal as refusal:
            problems = [str(refusal)]
        return Try(began, time.time(), problems, bool(receipt_for(tablet, tablet.device)) and not undelivered(tablet))

    start = threading.Barrier(len(paths), partial(all_ready.wait, 120))
    with ExitStack() as stack, ThreadPoolExecutor(len(paths)) as pool:
        return list(pool.map(sync, [stack.enter_context(Store.open(path)) for path in paths]))


@contextmanager
def _servers(bench, location, processes):
    """Real `fieldapp serve` processes on one loopback port."""
    with ExitStack() as stack:
        port, shared = "0", ["--share-port"] if processes > 1 else []
        for _ in range(processes):
            command = [sys.executable, "-m", "fieldapp", "serve", location, "--port", port, *shared]
            server = stack.enter_context(
                subprocess.Popen(command, env=bench.environment, stderr=subprocess.PIPE, text=True)
            )
            stack.callback(server.terminate)
            greeting = server.stderr.readline()
            serving = re.search(r"http://127\.0\.0\.1:(\d+)", greeting)
            assert serving, greeting
            port = serving[1]
            threading.Thread(target=sys.stderr.writelines, args=[server.stderr], daemon=True).start()
        yield serving[0]
