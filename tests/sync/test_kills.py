"""Real processes killed at random moments. FIELDAPP_KILLS=N makes N kills of each kind on each back end."""

import multiprocessing
import os
import random
import shutil
import sys
import threading
import time
from collections import Counter
from contextlib import contextmanager, suppress

import pytest

from forms.errors import Refusal
from sync.store import Store, log
from sync.store.checking import check
from sync.store.delivery import undelivered
from sync.store.editing import add
from sync.transport import link
from sync.transport.client import sync_server
from sync.transport.folder import sync_folder
from tests.project import FISH, live
from tests.sync import victims
from tests.sync.victims import FORM

KILLS = int(os.environ.get("FIELDAPP_KILLS", "2"))
PROCESSES = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
PROCESSES.set_forkserver_preload(["tests.sync.victims", "fieldapp.central.server", "sync.database.postgres"])


@contextmanager
def running(program, *arguments):
    """Gives the process once it has first spoken, and a list that holds all it said once it is dead."""
    ours, theirs = PROCESSES.Pipe()
    process = PROCESSES.Process(target=program, args=(theirs, *arguments))
    process.start()
    theirs.close()
    with ours:
        try:
            said = [ours.recv()]
            yield process, said
        finally:
            process.kill()
            process.join()
        assert process.exitcode not in (0, 1), "The process ended before it was killed."
        with suppress(EOFError, OSError):
            while True:
                said.append(ours.recv())


def lengths(location):
    """Of a store opened afresh, as after a restart."""
    with Store.open(location) as store:
        assert check(store) == []
        return {fish.id: fish["length_mm"] for fish in live(store, FORM)}


@pytest.fixture
def location(central):
    """With no other connection open, the next one has to recover what the killed process left."""
    central.close()
    return central.database.location


def test_a_kill_during_a_save_loses_nothing_that_was_acknowledged(location):
    acknowledged = {}
    for kills in range(1, KILLS + 1):
        with running(victims.save, location) as (_, said):
            time.sleep(random.uniform(0, 0.05))
        acknowledged |= dict(said)
        found = lengths(location)
        assert all(found.get(id) in allowed for id, allowed in acknowledged.items())
        assert len(found) <= len(acknowledged) + kills


def test_a_kill_during_a_merge_leaves_each_batch_whole_or_absent(project, tablet, location, tmp_path):
    waiting, acknowledged, entered, moments = {}, set(), [], Counter()
    for _ in range(KILLS):
        while len(waiting) < 5:
            with tablet.transaction():
                entered.append({add(tablet, FORM, FISH) for _ in range(10)})
            log.seal_unsent(tablet)
            stick = tmp_path / f"stick {len(entered)}"
            stick.mkdir()
            id = tablet.database.value("SELECT id FROM _batches ORDER BY number DESC LIMIT 1")
            (stick / "day.batch").write_bytes(log.content_of(tablet, id))
            waiting[stick] = entered[-1]
        with running(victims.merge, location, list(waiting)) as (_, said):
            time.sleep(random.uniform(0, 0.04))
        for stick in said:
            acknowledged |= waiting.pop(stick)
            shutil.rmtree(stick)
        moments[f"after {len(said)} of 5 merges"] += 1
        found = lengths(location).keys()
        assert acknowledged <= found
        assert all(batch <= found or batch.isdisjoint(found) for batch in entered)
    for stick in waiting:
        assert sync_folder(project.open(location), stick).problems == []
    assert lengths(location).keys() == set().union(*entered)
    print(dict(moments))


def test_a_killed_server_has_every_record_that_it_gave_a_receipt_for(project, tablet, location, monkeypatch):
    monkeypatch.setattr(link, "RETRY_PAUSES", ())
    entered = set()
    for _ in range(KILLS):
        with running(victims.serve, location) as (process, (url, *_)):
            assert sync_server(tablet, url).problems == []
            acknowledged = set(entered)
            killer = threading.Timer(random.uniform(0, 0.15), process.kill)
            killer.start()
            with suppress(Refusal):
                while process.is_alive():
                    entered.add(add(tablet, FORM, FISH))
                    sync_server(tablet, url)
                    acknowledged = acknowledged if undelivered(tablet) else set(entered)
            killer.join()
        found = lengths(location).keys()
        assert acknowledged <= found <= entered
        assert undelivered(tablet) >= len(entered - found)
    project.sync(tablet, project.open(location))
    assert (lengths(location).keys(), undelivered(tablet), check(tablet)) == (entered, 0, [])
