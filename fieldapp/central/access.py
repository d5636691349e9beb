"""Who may talk to the server. A request is checked before its body is read."""

import hashlib
import queue
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager

from fastapi import HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from starlette.requests import ClientDisconnect

from sync.office import Device
from sync.store import Store
from sync.transport.protocol import LARGEST_BODY, STAMP_SECONDS, Pass

_CONNECTIONS = 4


class Stores:
    """A few connections to the central store, lent to one request at a time. The server holds no other state."""

    def __init__(self, location: str) -> None:
        self.location = location
        self._idle: queue.LifoQueue[Store | None] = queue.LifoQueue()
        for _ in range(_CONNECTIONS):
            self._idle.put(None)
        with self.borrowed() as store:
            self.project = store.project

    @contextmanager
    def borrowed(self) -> Iterator[Store]:
        store = self._idle.get()
        try:
            store = store or Store.open(self.location, "server")
            yield store
        except HTTPException:
            raise
        except Exception:
            # The connection may be the cause, so the next request gets a new one.
            if store:
                store.close()
            store = None
            raise
        finally:
            self._idle.put(store)

    def close(self) -> None:
        for _ in range(_CONNECTIONS):
            if store := self._idle.get():
                store.close()


class SignedRoute(APIRoute):
    """A route for enrolled devices only."""

    def get_route_handler(self) -> Callable[[Request], Awaitable[Response]]:  # type: ignore[override]
        handle = super().get_route_handler()

        async def handle_if_signed(request: Request) -> Response:
            header = request.headers.get("authorization", "")
            stores = request.app.state.stores
            given, request.state.device = await run_in_threadpool(_admit, stores, header, request.method, self.path)
            body = await _bounded_body(request)
            if hashlib.sha256(body).hexdigest() != given.body_hash:
                raise HTTPException(400, "The request was altered on the way.")
            request._body = body
            return await handle(request)

        return handle_if_signed


def _admit(stores: Stores, header: str, method: str, path: str) -> tuple[Pass, Device]:
    def unauthorised(reason: str) -> HTTPException:
        return HTTPException(401, reason, {"WWW-Authenticate": "Fieldapp"})

    try:
        given = Pass.read(header, stores.project, method, path)
    except ValueError as reason:
        raise unauthorised(f"The request cannot be trusted: {reason}.") from None
    now = int(time.time())
    if abs(now - given.stamp) > STAMP_SECONDS:
        raise unauthorised("The request is too old. Sync again.")
    with stores.borrowed() as store:
        device = store.office.devices.get(given.credentials.device)
        if device is None or device.revoked:
            standing = "has been revoked" if device else "is not enrolled, as far as the server knows"
            raise HTTPException(403, f"This device {standing}. Take its records to the office on a stick.")
        with store.transaction():
            if store.database.query("SELECT 1 FROM _requests WHERE nonce = ?", [given.nonce]):
                raise unauthorised("The request has been made before.")
            store.database.query("DELETE FROM _requests WHERE expires < ?", [now])
            store.database.insert("_requests", ("nonce", "expires"), [(given.nonce, given.stamp + 2 * STAMP_SECONDS)])
    return given, device


async def _bounded_body(request: Request) -> bytes:
    body = bytearray()
    try:
        async for piece in request.stream():
            body += piece
            if len(body) > LARGEST_BODY:
                raise HTTPException(413, f"A request can be at most {LARGEST_BODY:,} bytes.")
    except ClientDisconnect:
        raise HTTPException(400, "The link was cut.") from None
    return bytes(body)
