"""Runs kept in the store with their settings and inputs, so that each can be repeated after later edits."""

import hashlib
import zlib
from dataclasses import replace
from importlib.metadata import version
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure, Result, find_method
from forms.errors import Refusal
from forms.progress import Progress, no_progress
from forms.wording import quoted
from sync.changes import device_time
from sync.store import Store

RUN_FORMAT = 1
_HEADING = f"fieldapp-run {RUN_FORMAT}".encode()
_SHORTEST_ID = 6
_Inputs = TypeVar("_Inputs")
_Settings = TypeVar("_Settings")


class KeptRun(NamedTuple):
    id: str
    method: str
    year: int
    subject: str
    ran_at: str
    ran_by: str
    app_version: str


class _Content(BaseModel, Generic[_Inputs, _Settings]):
    year: int | None
    subject: str
    chosen: dict[str, Any]
    settings: _Settings
    figures: list[Figure]
    notes: list[str]
    inputs: _Inputs
    labels: dict[str, str] = {}


def packed(run: Run) -> bytes:
    """A run as a store keeps it and the server sends it. The notes of the runs that fed it become its own."""
    return _packed(run, _body(run))


def unpacked(content: bytes) -> Run:
    try:
        heading, name, body = content.split(b"\n", 2)
        if heading != _HEADING and heading.startswith(b"fieldapp-run "):
            raise Refusal("This run was kept by a newer fieldapp. Upgrade fieldapp to read it.")
        method = find_method(name.decode())
        model: Any = _Content[method.inputs, method.settings]  # type: ignore[name-defined]
        kept = model.model_validate_json(zlib.decompress(body))
    except (ValueError, zlib.error, ValidationError):
        raise Refusal("This run is damaged, and cannot be read. Look for it in a backup.") from None
    return Run(
        method,
        kept.inputs,
        kept.settings,
        Result(kept.figures, kept.notes),
        kept.year,
        kept.subject,
        kept.chosen,
        labels=kept.labels,
    )


def keep_run(store: Store, run: Run) -> str:
    """Returns the run's id. A run that is the same in every input, figure and note is kept only once."""
    body = _body(run)
    id = hashlib.sha256(run.method.name.encode() + body).hexdigest()[:12]
    if not _is_kept(store, id):
        about = KeptRun(id, run.method.name, run.year or 0, run.subject, device_time(), store.user, version("fieldapp"))
        row = (*about, _packed(run, body))
        with store.transaction():
            if not _is_kept(store, id):
                store.database.insert("_runs", (*KeptRun._fields, "content"), [row])
    return id


def where_kept(store: Store, run: Run) -> str:
    """Keep a run and say where, or say why it could not be kept. An estimate is still worth having then."""
    try:
        return f"Kept as run {keep_run(store, run)}."
    except Refusal as refusal:
        return f"This run could not be kept. {refusal}"


def kept_runs(store: Store) -> list[KeptRun]:
    """Oldest first."""
    rows = store.database.query(f"SELECT {', '.join(KeptRun._fields)} FROM _runs ORDER BY ran_at, id")
    return [KeptRun(*row) for row in rows]


def kept_run(store: Store, id: str) -> Run:
    """The run whose id is or starts with this."""
    start = id.strip().lower()
    matches = [run.id for run in kept_runs(store) if len(start) >= _SHORTEST_ID and run.id.startswith(start)]
    if len(matches) != 1:
        raise Refusal(f"{quoted(id)} is not the id of exactly one run. `fieldapp runs` lists them.")
    return unpacked(bytes(store.database.value("SELECT content FROM _runs WHERE id = ?", matches)))


def repeated(run: Run, progress: Progress = no_progress) -> Run:
    """Estimate again from a kept run's own inputs. Its first note says whether the figures are the same."""
    again = run.method.run(run.inputs, run.settings, progress)
    figures = again.figures
    if figures == run.result.figures:
        verdict = f"Repeated from the kept inputs: all {len(figures):,} figures are exactly as they were."
    else:
        differing = len(set(figures) - set(run.result.figures))
        verdict = (
            f"Repeated from the kept inputs: {differing:,} of {len(figures):,} figures differ from those kept. "
            "The method has been corrected since, or this computer rounds differently."
        )
    return replace(run, result=replace(again, notes=[verdict, *run.result.notes]))


def _body(run: Run) -> bytes:
    model: Any = _Content[run.method.inputs, run.method.settings]  # type: ignore[name-defined]
    content: BaseModel = model.model_construct(
        year=run.year,
        subject=run.subject,
        chosen=dict(run.chosen or {}),
        settings=run.settings,
        figures=run.result.figures,
        notes=run.all_notes(),
        inputs=run.inputs,
        labels=dict(run.labels),
    )
    return content.model_dump_json().encode()


def _packed(run: Run, body: bytes) -> bytes:
    return b"\n".join([_HEADING, run.method.name.encode(), zlib.compress(body, 1)])


def _is_kept(store: Store, id: str) -> bool:
    return bool(store.database.query("SELECT 1 FROM _runs WHERE id = ?", [id]))
