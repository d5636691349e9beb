"""Asking for an estimate or a season's report, of this store or of the server. Both keep the runs that they make."""

from contextlib import closing
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from fieldapp.analysis.kept_runs import unpacked, where_kept
from fieldapp.analysis.runs import Run, estimate_from_store
from forms.errors import Refusal
from forms.progress import Progress, no_progress
from sync.roles import Role
from sync.store import Store

ESTIMATE_ROUTE, REPORT_ROUTE = "/v1/estimate", "/v1/report"
_PATIENCE_SECONDS = 3600
_LARGEST_ANSWER = 500_000_000
_Year = Annotated[int | None, Field(description="The season. By default, the latest that has the records.")]


class EstimateRequest(BaseModel):
    method: str
    year: _Year = None
    settings: dict[str, str] = Field({}, description="As text, as they would follow --set")
    approved_only: bool = False


class ReportRequest(BaseModel):
    year: _Year = None
    approved_only: bool = False
    format: Literal["html", "xlsx", "table"] = "html"


def answer_estimate(
    store: Store, request: EstimateRequest, progress: Progress = no_progress, *, on_server: bool = False
) -> Run:
    if on_server:
        return unpacked(_ask_server(store, ESTIMATE_ROUTE, request))
    run = estimate_from_store(
        store,
        request.method,
        year=request.year,
        overrides=request.settings,
        approved_only=request.approved_only,
        progress=progress,
    )
    return replace(run, result=replace(run.result, notes=[*run.result.notes, where_kept(store, run)]))


def answer_report(
    store: Store, request: ReportRequest, progress: Progress = no_progress, *, on_server: bool = False
) -> bytes:
    from fieldapp.analysis.formats import report_file
    from fieldapp.analysis.reports.season import season_report

    if on_server:
        return _ask_server(store, REPORT_ROUTE, request)
    return report_file(season_report(store, request.year, request.approved_only, progress), request.format)


def _ask_server(store: Store, route: str, request: BaseModel) -> bytes:
    from sync.transport.link import Link

    store.require(Role.OFFICE, "ask the server for estimates")
    if not (url := store.setting("url")):
        raise Refusal("This store has no server address. Sync it once with --url, or estimate without the server.")
    with closing(Link(url, store.project, store.signer, store.setting("certificate"))) as link:
        link.greet()
        return link.post(route, request, _PATIENCE_SECONDS, _LARGEST_ANSWER)
