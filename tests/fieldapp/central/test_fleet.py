"""Several real server processes on one PostgreSQL store."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from forms.errors import Refusal
from sync.store import Store, log
from sync.store.checking import check
from sync.store.delivery import undelivered
from sync.store.editing import add
from sync.transport import link
from sync.transport.client import sync_server
from tests.postgres import free_port
from tests.project import FISH, Project, live
from tests.relay import Relay, ask

FORM = "harvest_sample"


@pytest.fixture
def project(tmp_path, postgres):
    with Project(tmp_path, location=postgres.new_place()) as project:
        yield project


@pytest.fixture
def serve(project):
    def serve(*options):
        command = [sys.executable, "-m", "fieldapp", "serve", project.central.database.location, *options]
        process = project.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8"))
        project.callback(process.kill)
        first = process.stderr.readline()
        assert first.startswith("Serving at "), first
        return process, first.split()[2].rstrip(".")

    return serve


def test_a_captured_sync_replayed_to_either_process_has_no_effect(project, central, tablet, serve):
    urls = [serve("--port", "0")[1] for _ in range(2)]
    add(tablet, FORM, FISH)
    with Relay(urls[0]) as relay:
        sync_server(tablet, relay.url)
    before = log.headings(central), central.database.query("SELECT * FROM _receipts")
    answers = [ask(url, request) for url in urls for request in relay.passed if request.method == "POST"]
    assert set(answers) == {(401, b'{"detail":"The request has been made before."}')}
    assert (log.headings(central), central.database.query("SELECT * FROM _receipts")) == before
    assert sync_server(tablet, urls[1]).summary() == ["Nothing new to send or receive."]


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux shares a port.")
def test_two_processes_share_a_port_and_one_carries_on_when_the_other_is_killed(project, central, serve):
    port = str(free_port())
    (first, url), _ = (serve("--port", port, "--share-port", "--tls") for _ in range(2))
    tablets = [project.device(f"tablet {number}") for number in range(6)]
    for days in (1, 2):
        for store in (*tablets, central):
            add(store, FORM, FISH)
        with ThreadPoolExecutor(6) as pool:
            outcomes = list(pool.map(lambda store: sync_server(store, url), tablets))
        assert [(outcome.undelivered, outcome.problems) for outcome in outcomes] == [(0, [])] * 6
        assert len(live(central, FORM)) == 7 * days
        first.kill()
        first.wait()
    assert len(log.headings(central, "device = ? AND chain = '2024'", [central.device])) == 2
    assert check(central) == []


def test_the_server_outlasts_a_crash_of_postgresql_and_never_shows_its_password(
    project, tablet, serve, postgres, monkeypatch
):
    monkeypatch.setattr(link, "RETRY_PAUSES", (0, 0))
    process, url = serve("--port", "0")
    add(tablet, FORM, FISH)
    sync_server(tablet, url)
    add(tablet, FORM, FISH)
    postgres.stop()
    try:
        with pytest.raises(Refusal, match="cannot be used just now") as refusal:
            sync_server(tablet, url)
    finally:
        postgres.start()
    assert (undelivered(tablet), sync_server(tablet, url).undelivered) == (1, 0)
    central = project.open(project.central.database.location)
    assert (len(live(central, FORM)), check(central)) == (2, [])
    process.kill()
    said = process.stderr.read(), Path(os.environ["FIELDAPP_HOME"], "fieldapp.log").read_text(encoding="utf-8")
    assert all("cannot be used" in text and "Traceback" not in text for text in said)
    assert "not-secret" not in " ".join([*said, str(refusal.value)])


@pytest.mark.parametrize(
    "rest",
    [
        "me:hunter2@127.0.0.1:{port}/fish",
        "me@127.0.0.1:{port}/fish?password=hunter2",
        "me:hunter2%zz@127.0.0.1:{port}/fish",
        "me:a@hunter2@127.0.0.1:{port}/fish",
        "me:1/hunter2@127.0.0.1:{port}/fish",
        "127.0.0.1:hunter2/fish",
        "me:hunter2@127.0.0.1:{port}/fish?connect_timeout=soon",
        "me:hunter2@127.0.0.1:{port}/fish?sslmode=maybe",
    ],
)
def test_a_faulty_database_address_is_refused_without_its_password(postgres, rest):
    with pytest.raises(Refusal) as refusal:
        Store.open(f"postgresql://{rest.format(port=postgres.port)}")
    assert "hunter2" not in str(refusal.value)
