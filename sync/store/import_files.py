"""Loading a file of any kind. The import command and the import screen both come through here."""

from collections.abc import Collection
from pathlib import Path

from forms.errors import Refusal
from forms.mappings import Mapping, apply_mapping
from forms.mappings.checking import column_problems, forms_of
from forms.progress import Progress, no_progress
from forms.tables import Table, column_key, read_table
from forms.values import DateOrder
from forms.wording import counted, listed, quoted
from sync.store.data_maps import import_data_map, is_data_map
from sync.store.importing import Imported, ImportRefused, RowProblem, import_table
from sync.store.past_imports import new_import_id
from sync.store.store import Store

FORMATS = ("table", "datamap")


def import_file(
    store: Store,
    form: str,
    path: Path,
    *,
    mapping: Mapping | None = None,
    format: str | None = None,
    allow_clashes: bool = False,
    ignore: Collection[str] = (),
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    progress: Progress = no_progress,
) -> Imported:
    """Add all that the file holds and the store lacks, or nothing."""
    form = store.forms.named(form).name
    if format and format not in FORMATS:
        raise Refusal(f"There is no import format {quoted(format)}. Use {listed(FORMATS)}.")
    if is_data_map(path, format):
        if mapping:
            raise Refusal(f"{path.name} is read as a data map, which has no column names for a mapping to use.")
        left_out = [column_key(column) for column in ignore]
        return import_data_map(
            store, form, path, allow_clashes=allow_clashes, ignore=left_out, encoding=encoding, progress=progress
        )
    if mapping and (mapped := forms_of(mapping, store.forms)[0].name) != form:
        raise mapping.mistake("form", f"is {mapped}, so it cannot load {form} records.")
    table, ignored = read_table(path, encoding=encoding, sheet=sheet), [column_key(column) for column in ignore]
    if mapping:
        return _import_mapped(store, mapping, table, allow_clashes, ignored, date_order or mapping.date_order, progress)
    return import_table(
        store, form, table, allow_clashes=allow_clashes, ignore=ignored, date_order=date_order, progress=progress
    )


def _import_mapped(
    store: Store,
    mapping: Mapping,
    table: Table,
    allow_clashes: bool,
    ignore: Collection[str],
    order: DateOrder | None,
    progress: Progress,
) -> Imported:
    if problems := [RowProblem(0, column, "", why) for column, why in column_problems(mapping, table, ignore)]:
        raise ImportRefused(table.name, problems)
    tables, id = apply_mapping(mapping, store.forms, table), new_import_id()
    with store.transaction():
        result, *children = [
            import_table(
                store, form.name, rows, allow_clashes=allow_clashes, date_order=order, progress=progress, import_id=id
            )
            for form, rows in tables
        ]
    for (form, _), child in zip(tables[1:], children, strict=True):
        had = f", and {child.skipped:,} that the store already has" if child.skipped else ""
        result.notes += [note for note in child.notes if note not in result.notes]
        result.notes.append(f"The wide columns gave {counted(len(child.added), f'new {form.name} record')}{had}.")
        result.flagged += child.flagged
    return result
