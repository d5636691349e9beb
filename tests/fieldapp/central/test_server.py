import time

import pytest
import requests

from fieldapp.central.server import Server
from forms.errors import Refusal
from sync.keys import Signer, new_secret
from sync.transport.protocol import Pass, framed


@pytest.fixture
def url(project):
    return project.serve()


@pytest.fixture
def post(url, tablet):
    def post(path, body, header=None):
        header = signed(tablet, path, body) if header is None else header
        headers = {"Authorization": header, "Content-Type": "application/json"}
        with requests.Session() as session:
            session.trust_env = False
            return session.post(url + path, data=body, headers=headers, timeout=60)

    return post


def signed(store, path, body, age=0, signer=None):
    return Pass.header(signer or store.signer, store.project, "POST", path, int(time.time()) - age, body)


def test_a_request_counts_only_once_fresh_unaltered_and_from_an_enrolled_device(post, tablet):
    path, body = "/v1/compare", b'{"branches": [[]]}'
    once = signed(tablet, path, body)
    answers = {
        "sound": post(path, body, once),
        "repeated": post(path, body, once),
        "unsigned": post(path, body, ""),
        "old": post(path, body, signed(tablet, path, body, age=3600)),
        "for another route": post(path, body, signed(tablet, "/v1/fetch", body)),
        "altered": post(path, body, signed(tablet, path, b"{}")),
        "unknown": post(path, body, signed(tablet, path, body, signer=Signer.from_ticket(new_secret()))),
    }
    assert [answer.status_code for answer in answers.values()] == [200, 401, 401, 401, 401, 400, 403]


def test_a_garbled_request_gets_a_plain_reason(post):
    for path, body in (("/v1/compare", b"{"), ("/v1/fetch", b'{"ids": ["x"]}'), ("/v1/batches", b"\0\0\0\x09ab")):
        answer = post(path, body)
        assert (answer.status_code, answer.json()["detail"][:26]) == (400, "The request cannot be read")
    answer = post("/v1/batches", framed([b"rubbish"])).json()
    assert (answer["new"], list(answer["refused"].values())) == (0, ["it is not a fieldapp batch"])


def test_only_the_central_store_is_served(tablet):
    with pytest.raises(Refusal, match="Only the central store"):
        Server(tablet.database.location)


def test_a_port_in_use_is_named(central, url):
    port = int(url.rpartition(":")[2])
    with pytest.raises(Refusal, match=f"port {port}"):
        Server(central.database.location, port=port)
