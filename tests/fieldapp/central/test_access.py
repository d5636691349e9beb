"""Who the server lets in."""

import json
import time
from types import SimpleNamespace

import pytest

from fieldapp.central.estimating import for_the_office
from fieldapp.central.routes import public, signed
from fieldapp.central.server import Server
from forms.errors import Refusal
from sync import enrolment
from sync.keys import Signer, new_secret
from sync.receipts import SERIAL_LIMIT
from sync.store import governing
from sync.store.delivery import undelivered
from sync.store.editing import add
from sync.transport import link, protocol
from sync.transport.client import sync_server
from sync.transport.protocol import Pass
from tests.project import FISH, live
from tests.relay import Request, ask

FORM = "harvest_sample"
GUARDED = [*signed.routes, *for_the_office.routes]


@pytest.fixture
def url(project):
    return project.serve()


def request(store, method, path, body=b"", signer=None):
    header = Pass.header(signer or store.signer, store.project, method, path, int(time.time()), body)
    return Request(method, path, body, {"Authorization": header, "Content-Type": "application/json"})


def test_every_route_but_the_health_check_needs_a_device_in_good_standing(central, tablet, url):
    governing.revoke(central, "tablet")
    stranger = Signer.from_ticket(new_secret())
    assert [route.path for route in public.routes] == ["/health"]
    for route in GUARDED:
        (method,) = route.methods
        tries = (
            Request(method, route.path, b"", {}),
            request(tablet, method, route.path, signer=stranger),
            request(tablet, method, route.path),
        )
        assert [ask(url, one)[0] for one in tries] == [401, 403, 403]
    assert [ask(url, Request("GET", path, b"", {}))[0] for path in ("/health", "/docs", "/redoc")] == [200, 404, 404]


def test_the_description_names_every_route_and_which_need_a_signature(tablet, url):
    paths = json.loads(ask(url, request(tablet, "GET", "/openapi.json"))[1])["paths"]
    guarded = {path: all("security" in one for one in methods.values()) for path, methods in paths.items()}
    assert guarded == {"/health": False} | {route.path: True for route in GUARDED}


def test_an_oversized_request_is_refused(tablet, url):
    for body in (bytes(protocol.LARGEST_BODY + 1), protocol.framed([b"x"] * (protocol.MOST_ITEMS + 1))):
        assert ask(url, request(tablet, "POST", "/v1/batches", body))[0] == 413


def test_a_serial_must_be_a_whole_number(tablet, url):
    bodies = [json.dumps({"serials": {tablet.device: serial}}).encode() for serial in (1, True, "1")]
    assert [ask(url, request(tablet, "POST", "/v1/receipts", body))[0] for body in bodies] == [200, 400, 400]


def test_a_claim_to_hold_the_last_serial_does_not_strand_a_tablet(project, tablet, url):
    other = project.device("other")
    body = json.dumps({"serials": {tablet.device: SERIAL_LIMIT - 1}}).encode()
    assert ask(url, request(other, "POST", "/v1/receipts", body))[0] == 200
    for _ in range(2):
        add(tablet, FORM, FISH)
        assert sync_server(tablet, url).undelivered == 0


@pytest.mark.parametrize("clock", [0.0, 4e9], ids=["1970", "2096"])
def test_a_tablet_whose_clock_is_wrong_syncs_over_tls(project, tablet, monkeypatch, clock):
    monkeypatch.setattr(link, "time", SimpleNamespace(time=lambda: clock, monotonic=time.monotonic, sleep=time.sleep))
    add(tablet, FORM, FISH)
    assert sync_server(tablet, project.serve(tls=True)).undelivered == 0


def test_a_server_with_another_certificate_is_sent_nothing(project, central, tablet, tmp_path):
    with enrolment.create_central(tmp_path / "other.sqlite", "kenai-chinook") as other:
        central.remember("tls_key_and_certificate", other.setting("tls_key_and_certificate"))
    add(tablet, FORM, FISH)
    with Server(central.database.location, tls=True) as server, pytest.raises(Refusal, match="certificate"):
        sync_server(tablet, server.url)
    assert (undelivered(tablet), live(central, FORM)) == (1, [])


@pytest.mark.parametrize("address", ["https://me:hunter2@127.0.0.1:1", "postgresql://me:hunter2@127.0.0.1:1/fish"])
def test_a_password_in_a_servers_address_is_not_repeated(tablet, address):
    with pytest.raises(Refusal, match="not a server's address") as refusal:
        sync_server(tablet, address)
    assert "hunter2" not in str(refusal.value)
