"""Loading and writing a store's records as legacy data maps."""

import datetime as dt
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from forms.data_maps.layouts import map_of
from forms.data_maps.reading import MOST_PROBLEMS, data_map_rows, read_data_map, refusal
from forms.data_maps.writing import LineWriter
from forms.progress import Progress, no_progress
from forms.receivers.sources import PIECE_ROWS, Piece, Source
from forms.tables import Table
from forms.text_files import read_text
from forms.wording import counted, listed
from sync.loads.detections import KIND, Loaded, detections, import_detections
from sync.store.exporting import export_rows
from sync.store.importing import OFFICE_CREW, Imported, import_table
from sync.store.past_imports import new_import_id
from sync.store.store import Store

FORMAT = "datamap"
_Values = Mapping[str, Any]


def is_data_map(path: Path | None, format: str | None) -> bool:
    return format == FORMAT if format else path is not None and path.suffix.lower() == ".dta"


def import_detection_map(
    store: Store,
    path: Path,
    *,
    ignore: Collection[str] = (),
    encoding: str | None = None,
    progress: Progress = no_progress,
) -> Loaded:
    """A season has millions of lines, so they are read a piece at a time."""
    data_map, (text, notes) = map_of(KIND), read_text(path, encoding=encoding)

    def pieces() -> Iterator[Piece]:
        rows = data_map_rows(text, path.name, data_map, store.study, notes)
        while piece := list(islice(rows, PIECE_ROWS)):
            texts: dict[str, Sequence[str]] = {name: [row.cells[name] for row in piece] for name in data_map.fields}
            yield Piece([row.number for row in piece], texts, piece[-1].number)

    source = Source(Table(path.name, data_map.fields, [], notes), pieces, text.count("\n", 0, -1) + 1)
    return import_detections(store, source, progress, ignore=ignore)


def import_data_map(
    store: Store,
    form_name: str,
    path: Path,
    *,
    allow_clashes: bool = False,
    ignore: Collection[str] = (),
    encoding: str | None = None,
    progress: Progress = no_progress,
) -> Imported:
    """Add all that the file holds and the store lacks, or nothing. Notes tell of the second form of a map with two."""
    tables = read_data_map(path, map_of(form_name), store.study, encoding=encoding)
    with store.transaction():
        id = new_import_id()
        results = {
            form: import_table(
                store, form, table, allow_clashes=allow_clashes, ignore=ignore, progress=progress, import_id=id
            )
            for form, table in tables.items()
        }
    result = results.pop(store.forms.named(form_name).name)
    for form, other in results.items():
        had = f", and {other.skipped:,} that the store already has" if other.skipped else ""
        result.notes += [*other.notes, f"The lines gave {counted(len(other.added), f'new {form} record')}{had}."]
        result.flagged += other.flagged
    return result


def export_data_map(store: Store, form_name: str, stream: BinaryIO, year: int | None = None) -> list[str]:
    """Write every live record or none, and return notes on what the map has no place for. Use inside a snapshot."""
    writer = LineWriter(map_of(form_name), store.study)
    # Standard output cannot be taken back, so it gets nothing until the last record is known to fit.
    with tempfile.SpooledTemporaryFile(2**24) as whole:
        for line in _lines(store, writer, year):
            if len(writer.problems) >= MOST_PROBLEMS:
                break
            whole.write(f"{line}\n".encode())
        if writer.problems:
            raise refusal(f"The export to the {writer.data_map.title}", writer.problems, "nothing was written")
        whole.seek(0)
        shutil.copyfileobj(whole, stream)
    parts = [f"{part} ({counted(number, 'record')})" for part, number in writer.left_out.items()]
    return [f"The map has no place for {listed(parts, 'or', len(parts))}. A CSV export has everything."] * bool(parts)


def _lines(store: Store, writer: LineWriter, year: int | None) -> Iterator[str]:
    data_map = writer.data_map
    if data_map.form == KIND:
        for seen in detections(store, year):
            tag = f"{seen['radio_frequency']}-{seen['pulse_code']}"
            yield writer.line(seen, f"the detection of {tag} at {seen['station']} on {seen['date']} {seen['time']}")
        if unreadable := sum(1 for _ in detections(store, year, unreadable=True)):
            writer.left_out["detections with an unreadable code"] = unreadable
    elif data_map.parent:
        yield from _lines_by_parent(store, writer, year)
    else:
        for row in _rows(store, writer, data_map.form, data_map.fields, year):
            yield writer.line(row, _named(data_map.form, row))


def _lines_by_parent(store: Store, writer: LineWriter, year: int | None) -> Iterator[str]:
    data_map = writer.data_map
    parent = store.forms[data_map.form].parent
    assert parent
    children = defaultdict(list)
    for row in _rows(store, writer, data_map.form, (*data_map.own_fields, parent.link), year):
        children[row.get(parent.link)].append(row)
    repeated = data_map.parent_key + data_map.parent_fields
    seen: dict[tuple[Any, ...], str] = {}
    for row in _rows(store, writer, parent.form, repeated, year):
        name, shared = _named(parent.form, row), {field: row.get(field) for field in repeated}
        if (twin := seen.setdefault(tuple(row.get(field) for field in data_map.parent_key), row["id"])) != row["id"]:
            key = listed(data_map.parent_key, "and")
            writer.problems.append(f"{name}: it has the {key} of {twin}, and the map could not tell them apart.")
        if row["id"] not in children:
            yield writer.line(shared, name)
        for child in children.pop(row["id"], []):
            yield writer.line({**child, **shared}, _named(data_map.form, child), name)
    writer.problems += [
        f"{_named(data_map.form, child)}: its {parent.form} is voided or has not arrived, and each line needs one."
        for orphans in children.values()
        for child in orphans
    ]


def _rows(store: Store, writer: LineWriter, form: str, placed: Collection[str], year: int | None) -> Iterator[_Values]:
    """A form's records, counting each filled field that an import of the map would not bring back."""
    for row in export_rows(store, form, year):
        kept = {name: row[name] for name in placed if row.get(name) is not None}
        restored = {"id": row["id"], "crew": OFFICE_CREW, **_implied(store, form, kept)}
        for name, value in row.items():
            if name not in placed and value is not None and value != restored.get(name):
                writer.left_out[f"{name} of {form}" if writer.data_map.parent else name] += 1
        yield row


def _implied(store: Store, form: str, values: dict[str, Any]) -> _Values:
    try:
        dt.date.fromisoformat(values.get("date", ""))
    except (TypeError, ValueError):
        return {}
    return store.forms[form].implied(values)


def _named(form: str, row: _Values) -> str:
    return f"{form} {row['id']} ({row.get('date') or 'no date'}, crew {row.get('crew')})"
