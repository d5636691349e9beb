"""The server's routes."""

import logging
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from itertools import islice
from typing import Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import APIKeyHeader

from fieldapp.central.access import SignedRoute, Stores
from fieldapp.central.estimating import for_the_office
from forms.errors import Refusal
from sync.batches import BadBatch, batch_id, open_batch
from sync.store import delivery, log
from sync.transport import protocol
from sync.transport.holdings import children_of
from sync.transport.intake import Intake
from sync.transport.outcome import Outcome

_BYTES = "application/octet-stream"
_FRAMES: dict[str, Any] = {"content": {_BYTES: {"schema": {"type": "string", "format": "binary"}}}}
_REFUSALS: dict[int | str, dict[str, Any]] = {
    400: {"description": "The request is garbled"},
    401: {"description": "The request is unsigned, old or repeated"},
    403: {"description": "The device is unknown or revoked"},
    413: {"description": "The request is too large"},
    503: {"description": "The store cannot be used just now"},
}
_SIGNATURE = APIKeyHeader(name="Authorization", scheme_name="device_signature", auto_error=False)

logger = logging.getLogger(__name__)
public = APIRouter()
signed = APIRouter(route_class=SignedRoute, responses=_REFUSALS, dependencies=[Depends(_SIGNATURE)])


async def _stores(request: Request) -> Stores:
    stores: Stores = request.app.state.stores
    return stores


async def _body(request: Request) -> bytes:
    return await request.body()


Central = Annotated[Stores, Depends(_stores)]


@public.get("/health")
async def health(stores: Central) -> protocol.Health:
    """Says that the server is up, whose it is, and its time."""
    return protocol.Health(
        service="fieldapp", protocols=[protocol.PROTOCOL], project=stores.project, time=int(time.time())
    )


@signed.post("/v1/compare")
def compare(asked: protocol.CompareRequest, stores: Central) -> protocol.CompareAnswer:
    """The digests under each branch of the tree of batches: chain, device, bucket, batch."""
    with stores.borrowed() as store:
        if () in asked.branches:
            # The central store takes entries too, and they travel like any others.
            log.seal_unsent(store)
        return protocol.CompareAnswer(children=[children_of(store, branch) for branch in asked.branches])


@signed.post("/v1/batches", openapi_extra={"requestBody": _FRAMES})
def deliver(body: Annotated[bytes, Depends(_body)], stores: Central) -> protocol.DeliverAnswer:
    """Takes framed batches. Sending one again does nothing."""
    try:
        contents = list(islice(protocol.unframed(body), protocol.MOST_ITEMS + 1))
    except ValueError as reason:
        raise HTTPException(400, f"The request cannot be read: {reason}.") from None
    if len(contents) > protocol.MOST_ITEMS:
        raise HTTPException(413, f"A request can hold at most {protocol.MOST_ITEMS} batches.")
    outcome, refused = Outcome(), {}
    with stores.borrowed() as store:
        intake = Intake(store, log.Route.SERVER, outcome)
        for content in contents:
            try:
                intake.add(open_batch(content, store.project))
            except BadBatch as reason:
                refused[batch_id(content)] = str(reason)
        intake.flush()
    return protocol.DeliverAnswer(new=outcome.received, refused=refused)


@signed.post("/v1/fetch", response_class=Response, responses={200: _FRAMES, 404: {"description": "No such batch"}})
def fetch(asked: protocol.FetchRequest, stores: Central) -> Response:
    """The first of these batches, framed and in order: as many as fit in one piece, and at least one."""
    contents: list[bytes] = []
    with stores.borrowed() as store:
        for id in asked.ids:
            if (content := log.content_of(store, id)) is None:
                raise HTTPException(404, f"There is no batch {id}.")
            if contents and sum(map(len, contents)) + len(content) > protocol.PIECE_BYTES:
                break
            contents.append(content)
    return Response(protocol.framed(contents), media_type=_BYTES)


@signed.post("/v1/receipts", response_class=Response, responses={200: _FRAMES})
def receipts(asked: protocol.ReceiptsRequest, stores: Central) -> Response:
    """Framed receipts, for those of these devices that have a newer one than the caller holds."""
    newer = []
    with stores.borrowed() as store:
        for device, serial in asked.serials.items():
            if device in store.office.devices or log.headings(store, "device = ?", [device]):
                receipt = delivery.current_receipt(store, device, above=serial)
                newer += [receipt.content] if receipt and receipt.serial > serial else []
    return Response(protocol.framed(newer), media_type=_BYTES)


@signed.get("/openapi.json")
def description(request: Request) -> dict[str, Any]:
    """This description. `fieldapp serve --describe` prints it too."""
    app: FastAPI = request.app
    return app.openapi()


def create_app(location: str) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        app.state.stores = Stores(location)
        yield
        app.state.stores.close()

    app = FastAPI(title="fieldapp central store", version=str(protocol.PROTOCOL), lifespan=lifespan, openapi_url=None)
    app.include_router(public)
    app.include_router(signed)
    app.include_router(for_the_office, responses=_REFUSALS, dependencies=[Depends(_SIGNATURE)])

    @app.exception_handler(Refusal)
    def store_unavailable(request: Request, refusal: Refusal) -> JSONResponse:
        logger.error("%s", refusal)
        return JSONResponse({"detail": "The central store cannot be used just now. The server's log says why."}, 503)

    @app.exception_handler(RequestValidationError)
    def garbled(request: Request, error: RequestValidationError) -> JSONResponse:
        return JSONResponse({"detail": f"The request cannot be read: {error.errors()[0]['msg']}."}, 400)

    return app
