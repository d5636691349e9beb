"""One device's signed connection to the server. It believes nothing that it cannot parse."""

import io
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

import requests
from pydantic import BaseModel, ValidationError
from requests.adapters import HTTPAdapter
from urllib3.exceptions import HTTPError, ReadTimeoutError

from forms.errors import Refusal
from sync.keys import Signer
from sync.transport.addresses import checked_url, is_loopback
from sync.transport.protocol import LARGEST_BODY, PROTOCOL, Health, Pass

_Answer = TypeVar("_Answer", bound=BaseModel)

CONNECT_SECONDS = 6.0
GREETING_SECONDS = 8.0
ANSWER_SECONDS = 30.0
RETRY_PAUSES = (0.5, 2.0)
_SLOWEST_BYTES_A_SECOND = 500
_SAFE = "Nothing is lost: the records stay on this device until a sync gets through."


class LinkTrouble(Refusal):
    """The server could not be reached or understood. Trying again later may work."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause} {_SAFE}")


class _Limits(NamedTuple):
    seconds: float
    answer_bytes: int


class _Passing(LinkTrouble):
    """Trouble that is worth another try at once."""


class _PinnedCertificate(HTTPAdapter):
    def __init__(self, fingerprint: str) -> None:
        self._fingerprint = fingerprint
        super().__init__()

    def build_connection_pool_key_attributes(self, request: Any, verify: Any, cert: Any = None) -> Any:
        host, pool = super().build_connection_pool_key_attributes(request, False, cert)
        return host, {**pool, "assert_fingerprint": self._fingerprint}

    def cert_verify(self, conn: Any, url: str, verify: Any, cert: Any) -> None:
        """The fingerprint stands in for the authority and the host name."""


class Link:
    def __init__(self, url: str, project: str, signer: Signer, certificate: str | None) -> None:
        self.url = checked_url(url)
        self._project, self._signer, self._certificate = project, signer, certificate
        self._session = requests.Session()
        # Proxies from the environment would catch loopback too.
        self._session.trust_env = not is_loopback(urlsplit(self.url).hostname or "")
        # requests reads the whole of a redirect's body, without limit, even when told not to follow it.
        self._session.get_redirect_target = lambda resp: None  # type: ignore[method-assign]
        self._clock_offset = 0.0

    def close(self) -> None:
        self._session.close()

    def greet(self) -> None:
        """Make sure that this project's server is there, and learn its time."""
        if self._certificate:
            self._session.mount("https://", _PinnedCertificate(self._certificate))
        try:
            body = self._once("GET", "/health", b"", {}, _Limits(GREETING_SECONDS, LARGEST_BODY))
        except _Untrusted:
            # A server behind the agency's own proxy shows a public certificate instead.
            self._session.get_adapter(self.url).close()
            self._session.mount("https://", HTTPAdapter())
            body = self._once("GET", "/health", b"", {}, _Limits(GREETING_SECONDS, LARGEST_BODY))
        health = self.parsed(Health, body)
        if health.project != self._project:
            raise Refusal(f"The server at {self.url} belongs to another project. Nothing was sent.")
        if PROTOCOL not in health.protocols:
            raise Refusal(f"The server at {self.url} needs a newer fieldapp. Upgrade, or sync through a folder.")
        self._clock_offset = health.time - time.monotonic()

    def post(
        self, path: str, content: BaseModel | bytes, patience: float | None = None, largest: int = LARGEST_BODY
    ) -> bytes:
        """Every route is safe to repeat, so passing trouble is tried again."""
        body = content if isinstance(content, bytes) else content.model_dump_json().encode()
        kind = "application/octet-stream" if isinstance(content, bytes) else "application/json"

        def attempt() -> bytes:
            stamp = int(time.monotonic() + self._clock_offset)
            signature = Pass.header(self._signer, self._project, "POST", path, stamp, body)
            headers = {"Authorization": signature, "Content-Type": kind}
            return self._once("POST", path, body, headers, _Limits(patience or ANSWER_SECONDS, largest))

        for pause in RETRY_PAUSES:
            with suppress(_Passing):
                return attempt()
            time.sleep(pause)
        return attempt()

    def parsed(self, model: type[_Answer], body: bytes) -> _Answer:
        try:
            return model.model_validate_json(body)
        except ValidationError:
            raise self.not_the_server() from None

    def not_the_server(self) -> LinkTrouble:
        return LinkTrouble(f"What answered at {self.url} is not the fieldapp server. It may be a Wi-Fi login page.")

    def _once(self, method: str, path: str, body: bytes, headers: dict[str, str], limits: _Limits) -> bytes:
        """requests limits each wait but not their sum, so headers that trickle in are timed from another thread."""
        answer: Future[bytes] = Future()
        answering = threading.Event()

        def ask() -> None:
            try:
                answer.set_result(self._ask(method, path, body, headers, limits, answering))
            except BaseException as error:  # noqa: BLE001
                answer.set_exception(error)
            answering.set()

        threading.Thread(target=ask, name="request", daemon=True).start()
        if not answering.wait(CONNECT_SECONDS + limits.seconds + len(body) / _SLOWEST_BYTES_A_SECOND):
            raise self._too_slow()
        return answer.result()

    def _too_slow(self) -> LinkTrouble:
        return LinkTrouble(f"The server at {self.url} did not answer in time.")

    def _ask(
        self, method: str, path: str, body: bytes, headers: dict[str, str], limits: _Limits, answering: threading.Event
    ) -> bytes:
        started = time.monotonic()
        try:
            with self._session.request(
                method,
                self.url + path,
                # Sent in pieces, each under its own time limit, so that a slow link is not taken for a dead one.
                data=io.BytesIO(body) if body else None,
                headers=headers,
                # Keeps a .netrc entry from replacing the signature.
                auth=lambda request: request,
                timeout=(CONNECT_SECONDS, limits.seconds),
                allow_redirects=False,
                stream=True,
            ) as response:
                answering.set()
                answer = bytearray()
                while piece := response.raw.read1(65_536, decode_content=True):
                    answer += piece
                    if len(answer) > limits.answer_bytes:
                        raise self.not_the_server()
                    carried = len(body) + len(answer)
                    if time.monotonic() - started > limits.seconds + carried / _SLOWEST_BYTES_A_SECOND:
                        raise requests.Timeout
        except requests.exceptions.SSLError:
            raise _Untrusted(
                f"The server at {self.url} did not prove itself with a certificate that this device trusts."
            ) from None
        except (requests.Timeout, ReadTimeoutError):
            raise self._too_slow() from None
        except (requests.RequestException, HTTPError, OSError):
            raise _Passing(f"The server at {self.url} could not be reached, or the link was cut.") from None
        return self._accepted(response.status_code, bytes(answer))

    def _accepted(self, status: int, answer: bytes) -> bytes:
        if status == 200:
            return answer
        try:
            reason = _Detail.model_validate_json(answer).detail
        except ValidationError:
            reason = ""
        if status == 422 and reason:
            raise Refusal(reason[:5000])
        detail = f" {reason[:500]}".rstrip()
        if status >= 500 or status == 429:
            raise _Passing(f"The server at {self.url} reported a fault (status {status}).{detail}")
        if status in (400, 401, 403, 413) and detail:
            raise LinkTrouble(f"The server at {self.url} refused.{detail}")
        raise self.not_the_server()


class _Untrusted(LinkTrouble):
    pass


class _Detail(BaseModel):
    detail: str
