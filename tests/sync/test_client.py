"""Sync with a real server on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from forms.errors import Refusal
from forms.progress import Cancelled
from sync import enrolment
from sync.store import governing, log
from sync.store.delivery import carried, undelivered
from sync.store.editing import add, edit
from sync.transport import client
from sync.transport.client import sync_server
from sync.transport.folder import sync_folder
from sync.transport.link import LinkTrouble
from tests.project import FISH, live

FORM = "harvest_sample"


@pytest.fixture
def url(project):
    return project.serve()


def test_one_sync_delivers_fetches_and_brings_the_receipt(central, tablet, url):
    id = add(tablet, FORM, FISH)
    add(central, FORM, FISH | {"crew": "CD"})
    outcome = sync_server(tablet, url)
    assert (outcome.sent, outcome.received, outcome.undelivered, outcome.problems) == (1, 1, 0, [])
    edit(tablet, FORM, id, {"length_mm": 860}, "Misread")
    sync_server(tablet)
    assert [fish["length_mm"] for fish in live(central, FORM)] == [860, 850]
    assert live(tablet, FORM) == live(central, FORM)
    assert sync_server(tablet).summary() == ["Nothing new to send or receive."]


def test_a_batch_that_comes_by_stick_and_by_network_is_one_copy(project, central, tablet, url):
    add(tablet, FORM, FISH)
    sync_folder(tablet, project.stick)
    sync_server(tablet, url)
    assert (sync_folder(central, project.stick).received, len(live(central, FORM))) == (0, 1)


def test_a_leader_relays_for_a_crew_that_never_sees_the_network(project, central, tablet, url):
    leader = project.device("leader", "leader", url)
    add(tablet, FORM, FISH)
    project.sync(tablet, leader)
    sync_server(leader)
    project.sync(leader, tablet)
    assert (len(live(central, FORM)), carried(leader), undelivered(tablet)) == (1, 0, 0)


def test_a_replacement_tablet_gets_open_seasons_only(project, central, url):
    for date in ("2023-06-04", "2024-06-04"):
        add(central, FORM, FISH | {"date": date})
    governing.close_season(central, 2023)
    spare = project.device("spare", url=url)
    sync_server(spare, send_only=True)
    assert live(spare, FORM) == []
    sync_server(spare)
    assert [fish["date"] for fish in live(spare, FORM)] == ["2024-06-04"]


def test_a_stopped_sync_resumes_where_it_was(central, tablet, url, monkeypatch):
    def stop_halfway(stage, done, total):
        if (stage, done) == ("Sending", 2):
            raise Cancelled("Stopped.")

    monkeypatch.setattr(log, "CHANGES_A_BATCH", 1)
    monkeypatch.setattr(client, "PIECE_BYTES", 1)
    for _ in range(5):
        add(tablet, FORM, FISH)
    with pytest.raises(Cancelled):
        sync_server(tablet, url, stop_halfway)
    assert (len(live(central, FORM)), undelivered(tablet)) == (2, 5)
    assert (sync_server(tablet, url).sent, len(live(central, FORM)), undelivered(tablet)) == (3, 5, 0)


def test_tls_trusts_only_the_certificate_in_the_set_up_file(project, tablet):
    url = project.serve(tls=True)
    add(tablet, FORM, FISH)
    assert url.startswith("https://")
    assert sync_server(tablet, url).undelivered == 0
    tablet.remember("certificate", "0" * 64)
    with pytest.raises(LinkTrouble, match="certificate"):
        sync_server(tablet, url)


def test_a_revoked_device_and_another_project_are_turned_away(central, tablet, url, tmp_path):
    governing.revoke(central, "tablet")
    with pytest.raises(Refusal, match="revoked"):
        sync_server(tablet, url)
    with (
        enrolment.create_central(tmp_path / "other.sqlite", "kenai-chinook") as other,
        pytest.raises(Refusal, match="another project"),
    ):
        sync_server(other, url)


@pytest.mark.parametrize("status", [200, 302, 500])
def test_no_other_answer_is_taken_for_delivery(tablet, status):
    class LoginPage(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(b"<html>Please log in</html>")

    add(tablet, FORM, FISH)
    with HTTPServer(("127.0.0.1", 0), LoginPage) as server:
        thread = threading.Thread(target=server.handle_request)
        thread.start()
        with pytest.raises(LinkTrouble, match="Nothing is lost"):
            sync_server(tablet, f"http://127.0.0.1:{server.server_port}")
        thread.join()
    assert (undelivered(tablet), tablet.setting("url")) == (1, None)
