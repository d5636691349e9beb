"""Commands that write records to files."""

from pathlib import Path

import click

from fieldapp.cli.shared import FILE, on_store, output
from forms.tables import write_csv
from sync.store import Store
from sync.store.exporting import export_columns, export_rows


@click.command()
@on_store
@click.argument("form")
@click.option("--format", "format_name", type=click.Choice(["csv"]), default="csv", show_default=True)
@click.option("--out", type=FILE, help="Write to this file, not to standard output.")
@click.option("--year", type=click.IntRange(1900, 2199), help="Only this season.")
def export(store: Store, form: str, format_name: str, out: Path | None, year: int | None) -> None:
    """Write one form's live records."""
    with store.snapshot():
        columns = export_columns(store, form)
        with output(out) as stream:
            write_csv(stream, columns, export_rows(store, form, year))
