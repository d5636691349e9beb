"""Commands that write records to files."""

import sys
from pathlib import Path

import click

from fieldapp.cli.shared import FILE, on_store, output, tell
from forms.errors import Refusal
from forms.receivers.sources import COLUMNS, FIELDS
from forms.tables import column_key
from sync.loads.detections import KIND, UNREADABLE, detections
from sync.store import Store, bulk
from sync.store.archiving import archive_season
from sync.store.data_maps import export_data_map, is_data_map
from sync.store.export_formats import FORMAT_OF_SUFFIX, WRITERS, Extract
from sync.store.exporting import export_columns, export_rows

_YEAR = click.IntRange(1900, 2199)


@click.command()
@on_store
@click.argument("form")
@click.option(
    "--format", "format_name", type=click.Choice([*WRITERS, "datamap"]), help="By the file's ending, or else CSV."
)
@click.option("--out", type=FILE, help="Write to this file, not to standard output.")
@click.option("--year", type=_YEAR, help="Only this season.")
def export(store: Store, form: str, format_name: str | None, out: Path | None, year: int | None) -> None:
    """Write one form's live records."""
    if is_data_map(out, format_name):
        with store.snapshot(), output(out) as stream:
            notes = export_data_map(store, form, stream.buffer, year)
        tell(*notes)
        return
    format_name = format_name or FORMAT_OF_SUFFIX.get(out.suffix.lower() if out else "", "csv")
    if format_name == "xlsx" and not out and sys.stdout.isatty():
        raise Refusal("A workbook cannot be shown in a terminal. Name a file with --out.")
    with store.snapshot():
        extract = _extract(store, form, year)
        with output(out) as stream:
            notes = WRITERS[format_name](stream.buffer, extract)
    tell(*notes)


def _extract(store: Store, name: str, year: int | None) -> Extract:
    if (kind := column_key(name)) in (KIND, UNREADABLE):
        bulk.require_central(store, "export detections")
        return Extract(kind, COLUMNS, detections(store, year, unreadable=kind == UNREADABLE), FIELDS)
    form = store.forms.named(name)
    return Extract(form.name, export_columns(store, form.name), export_rows(store, form.name, year), form.fields)


@click.command()
@on_store
@click.option("--year", type=_YEAR, required=True, help="The season.")
@click.option("--out", type=FILE, required=True, help="The zip file to write.")
def archive(store: Store, year: int, out: Path) -> None:
    """Write a season's records as CSV files in one zip, with a data dictionary."""
    tell(*archive_season(store, year, out))
