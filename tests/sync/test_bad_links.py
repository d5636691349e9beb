"""A real server behind a link that fails."""

from collections import Counter

import pytest

from fieldapp.central.server import Server
from sync.database import StoreTrouble
from sync.store import governing, log, tables
from sync.store.backup import back_up
from sync.store.checking import check
from sync.store.delivery import carried, undelivered
from sync.store.editing import add, edit
from sync.store.moving import restore
from sync.transport import client, link
from sync.transport.client import sync_server
from sync.transport.folder import sync_folder
from sync.transport.link import LinkTrouble
from sync.transport.protocol import unframed
from tests.project import FISH, flagged, live
from tests.relay import Relay, reply

FORM = "harvest_sample"
PAGE = b"<html>Please log in</html>"


@pytest.fixture
def relay(project, monkeypatch):
    monkeypatch.setattr(link, "RETRY_PAUSES", (0, 0))
    return project.enter_context(Relay(project.serve()))


def lengths(store):
    return sorted(fish["length_mm"] for fish in live(store, FORM))


def test_a_lost_reply_then_a_retry_then_the_same_batch_by_stick_is_one_copy(project, central, tablet, relay):
    add(tablet, FORM, FISH)
    relay.faults["/v1/batches"] = relay.lose_reply
    with pytest.raises(LinkTrouble, match="link was cut"):
        sync_server(tablet, relay.url)
    assert (len(relay.bodies("/v1/batches")), lengths(central), undelivered(tablet)) == (3, [850], 1)
    sync_folder(tablet, project.stick)
    assert sync_folder(central, project.stick).received == 0
    outcome = sync_server(tablet, relay.url)
    assert (outcome.sent, outcome.undelivered, lengths(central), check(central)) == (0, 0, [850], [])


def test_a_correction_made_after_a_lost_receipt_arrives(central, tablet, relay):
    id = add(tablet, FORM, FISH)
    relay.faults["/v1/receipts"] = relay.lose_reply
    with pytest.raises(LinkTrouble):
        sync_server(tablet, relay.url)
    edit(tablet, FORM, id, {"length_mm": 860}, "Misread")
    relay.faults.clear()
    assert (sync_server(tablet, relay.url).undelivered, lengths(central), flagged(central)) == (0, [860], [])


@pytest.mark.parametrize("error", [StoreTrouble("The disk is full."), RuntimeError("A bug.")], ids=["disk", "bug"])
def test_a_merge_that_fails_after_the_upload_leaves_the_records_undelivered(central, tablet, relay, monkeypatch, error):
    def fail(*_, **__):
        raise error

    add(tablet, FORM, FISH)
    log.seal_unsent(tablet)
    before = log.headings(central)
    with monkeypatch.context() as patch:
        patch.setattr(tables, "refresh", fail)
        with pytest.raises(LinkTrouble, match="reported a fault"):
            sync_server(tablet, relay.url)
    assert (undelivered(tablet), log.headings(central), check(central)) == (1, before, [])
    assert (sync_server(tablet, relay.url).undelivered, lengths(central)) == (0, [850])


@pytest.mark.parametrize("backend", ["sqlite"])
@pytest.mark.parametrize("path", ["/health", "/v1/compare", "/v1/batches", "/v1/receipts"])
def test_no_wrong_answer_at_any_step_is_taken_for_delivery(tablet, relay, path):
    answers = [
        (reply(500, PAGE), "status 500"),
        (reply(200, PAGE), "login page"),
        (reply(200, b"{}"), "login page"),
        (reply(403, PAGE), "login page"),
        (reply(302, headers=f"Location: {relay.url}/login\r\n"), "login page"),
        (reply(302, headers="Location: http://[\r\n"), "login page"),
        (reply(200, bytes(link.LARGEST_BODY + 1)), "login page"),
        (reply(200, b"", length=500), "link was cut"),
        (b"not HTTP at all", "link was cut"),
    ]
    for count, (answer, words) in enumerate(answers, 1):
        add(tablet, FORM, FISH)
        relay.faults[path] = lambda _, answer=answer: [answer]
        with pytest.raises(LinkTrouble, match=f"{words}.*Nothing is lost"):
            sync_server(tablet, relay.url)
        assert (undelivered(tablet), tablet.setting("last_sync")) == (count, None)
    assert relay.bodies("/login") == []


@pytest.mark.parametrize("backend", ["sqlite"])
def test_an_upload_that_a_proxy_only_claims_to_have_passed_on_is_not_delivered(tablet, relay):
    add(tablet, FORM, FISH)
    relay.faults["/v1/batches"] = lambda _: [reply(200, b'{"new": 1, "refused": {}}')]
    assert sync_server(tablet, relay.url).undelivered == 1


@pytest.mark.parametrize("backend", ["sqlite"])
@pytest.mark.parametrize(
    "opening",
    [None, b"HTTP/1.0 200 X\r\nSlow: ", reply(200, length=9999), reply(302, headers="Location: /\r\n", length=9999)],
    ids=["hang", "headers", "body", "redirect"],
)
def test_a_link_that_hangs_or_trickles_is_given_up(tablet, relay, monkeypatch, opening):
    monkeypatch.setattr(link, "CONNECT_SECONDS", 0.5)
    monkeypatch.setattr(link, "GREETING_SECONDS", 0.3)
    add(tablet, FORM, FISH)
    relay.faults["/health"] = relay.trickle(opening) if opening else relay.hang
    with pytest.raises(LinkTrouble, match="did not answer in time"):
        sync_server(tablet, relay.url)
    assert undelivered(tablet) == 1


def cut_after(relay, path, count):
    relay.faults[path] = lambda request: relay.pass_on(request) if len(relay.bodies(path)) < count else []


def test_a_backlog_cut_halfway_resumes_without_sending_or_fetching_twice(project, central, tablet, relay, monkeypatch):
    monkeypatch.setattr(log, "CHANGES_A_BATCH", 2)
    monkeypatch.setattr(client, "PIECE_BYTES", 1)
    monkeypatch.setattr("sync.transport.protocol.PIECE_BYTES", 1)
    spare = project.device("spare")
    for length in range(800, 816):
        add(tablet, FORM, FISH | {"length_mm": length})
    for store, path, other in ((tablet, "/v1/batches", central), (spare, "/v1/fetch", spare)):
        cut_after(relay, path, len(relay.bodies(path)) + 5)
        with pytest.raises(LinkTrouble):
            sync_server(store, relay.url)
        assert len(lengths(other)) == 10
        relay.faults.clear()
        before = len(relay.bodies(path))
        assert sync_server(store, relay.url).undelivered == 0
        assert (len(relay.bodies(path)) - before, lengths(other)) == (3, list(range(800, 816)))
    assert set(Counter(batch for body in relay.bodies("/v1/batches") for batch in unframed(body)).values()) == {1}


@pytest.mark.parametrize("way", ["usual", "send only", "closed season"])
def test_a_restored_central_store_gets_back_all_it_lacks_in_one_sync(project, central, tablet, backend, request, way):
    other, url = project.device("other"), project.serve()
    back_up(central, project.folder / "old.backup")
    for store, length in ((other, 800), (central, 825), (tablet, 850)):
        add(store, FORM, FISH | {"length_mm": length})
    for store in (other, tablet):
        sync_server(store, url)
    if way == "closed season":
        governing.close_season(central, 2024)
        sync_server(tablet, url)
    place = request.getfixturevalue("postgres").new_place() if backend == "postgres" else project.folder / "new.sqlite"
    restore(project.folder / "old.backup", place)
    restored, url = project.open(place), project.enter_context(Server(place)).url
    assert sync_server(tablet, url, send_only=way == "send only").undelivered == 0
    assert (lengths(restored), check(restored), check(tablet)) == ([800, 825, 850], [], [])


def test_a_restored_central_store_takes_back_its_receipt_until_it_has_the_records(project, central, tablet, relay):
    back_up(central, project.folder / "old.backup")
    add(tablet, FORM, FISH)
    assert sync_server(tablet, relay.url).undelivered == 0
    relay.target = project.enter_context(Server(project.folder / "old.backup")).url
    relay.faults["/v1/batches"] = lambda _: [reply(200, b'{"new": 1, "refused": {}}')]
    assert sync_server(tablet, relay.url).undelivered == 1


def test_a_leader_relays_records_up_and_corrections_and_receipts_down(project, central, tablet):
    leader = project.device("leader", "leader", project.serve())
    id = add(tablet, FORM, FISH)
    project.sync(tablet, leader)
    sync_server(leader)
    edit(central, FORM, id, {"length_mm": 860}, "From the paper sheet")
    sync_server(leader)
    project.sync(leader, tablet)
    assert (lengths(tablet), undelivered(tablet), carried(leader)) == ([860], 0, 0)


def test_a_leader_brings_the_receipt_for_records_that_went_to_the_office_another_way(project, central, tablet):
    leader = project.device("leader", "leader", project.serve())
    add(tablet, FORM, FISH)
    for store in (tablet, central):
        sync_folder(store, project.folder / "posted")
    sync_server(leader)
    project.sync(leader, tablet)
    assert undelivered(tablet) == 0
