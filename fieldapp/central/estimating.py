"""The routes by which an office device has the server estimate."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from fastapi import APIRouter, HTTPException, Request, Response

from fieldapp.analysis import asking
from fieldapp.analysis.kept_runs import packed
from fieldapp.central.access import SignedRoute
from forms.errors import Refusal
from sync.database import StoreTrouble
from sync.roles import Role
from sync.store import Store

_BYTES = "application/octet-stream"
_REPORT_TYPES = {
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "table": "text/plain",
}
_ONE_AT_A_TIME = threading.Lock()

for_the_office = APIRouter(route_class=SignedRoute, responses={422: {"description": "The data give no estimate"}})


@for_the_office.post(asking.ESTIMATE_ROUTE, response_class=Response, responses={200: {"content": {_BYTES: {}}}})
def estimate(asked: asking.EstimateRequest, request: Request) -> Response:
    """Runs one method and keeps the run. The answer is that run, with its inputs. For office devices."""
    with _store_for(request) as store:
        return Response(packed(asking.answer_estimate(store, asked)), media_type=_BYTES)


@for_the_office.post(
    asking.REPORT_ROUTE,
    response_class=Response,
    responses={200: {"content": {kind: {} for kind in _REPORT_TYPES.values()}}},
)
def report(asked: asking.ReportRequest, request: Request) -> Response:
    """A season's report. For office devices."""
    with _store_for(request) as store:
        return Response(asking.answer_report(store, asked), media_type=_REPORT_TYPES[asked.format])


@contextmanager
def _store_for(request: Request) -> Iterator[Store]:
    """A connection of its own, so that a long run never keeps a tablet from syncing."""
    device = request.state.device
    if device.role is not Role.OFFICE:
        raise HTTPException(403, f"Only an office device may ask for estimates, and this is a {device.role}'s.")
    with _ONE_AT_A_TIME, Store.open(request.app.state.stores.location, device.name) as store:
        try:
            yield store
        except StoreTrouble:
            raise
        except Refusal as refusal:
            raise HTTPException(422, str(refusal)) from None
