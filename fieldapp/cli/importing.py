"""Commands that load files, and undo a load."""

import sys
from dataclasses import astuple, fields
from pathlib import Path

import click

from fieldapp.cli.progress import progress_bar
from fieldapp.cli.receivers import receiver_options
from fieldapp.cli.shared import on_store, tell
from forms.errors import Refusal
from forms.mappings import read_mapping
from forms.receivers.downloads import ReceiverOptions
from forms.tables import column_key, write_csv
from forms.values import DateOrder
from forms.wording import counted
from sync.loads.detection_files import import_detection_file
from sync.loads.detections import KIND
from sync.store import Store
from sync.store.import_files import FORMATS, import_file
from sync.store.past_imports import PastImport, corrected_records, past_imports, undo_import


@click.command("import")
@on_store
@click.argument("form")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--format", "format_name", type=click.Choice(FORMATS), help="By default a .dta file is a data map.")
@click.option("--mapping", type=click.Path(path_type=Path), metavar="FILE", help="A saved mapping of its columns.")
@click.option("--allow-clashes", is_flag=True, help="Load and flag rows whose vial, tag or number is already used.")
@click.option("--ignore", multiple=True, metavar="COLUMN", help="Leave a column out. May be repeated.")
@click.option("--date-order", type=click.Choice(["mdy", "dmy"]), help="How to read dates such as 6/7/2024.")
@click.option("--encoding", help="The file's encoding, if it is not UTF-8, UTF-16 or Western European.")
@click.option("--sheet", metavar="NAME", help="Which sheet of a workbook to read.")
@receiver_options
def import_(
    store: Store,
    form: str,
    file: Path,
    format_name: str | None,
    mapping: Path | None,
    allow_clashes: bool,
    ignore: tuple[str, ...],
    date_order: DateOrder | None,
    encoding: str | None,
    sheet: str | None,
    receiver: ReceiverOptions,
) -> None:
    """Load a file of one form's records: all rows or none."""
    if column_key(form) == KIND:
        if mapping:
            raise Refusal(f"A mapping cannot load {KIND}. Give the file's columns their standard names.")
        with progress_bar() as progress:
            loaded = import_detection_file(
                store,
                file,
                receiver,
                format=format_name,
                sheet=sheet,
                ignore=ignore,
                date_order=date_order,
                encoding=encoding,
                progress=progress,
            )
        tell(*loaded.summary())
        return
    if given := receiver.given():
        raise Refusal(f"{given[0]} is only for a receiver's download, loaded as {KIND}.")
    form = store.forms.named(form).name
    result = import_file(
        store,
        form,
        file,
        mapping=read_mapping(mapping) if mapping else None,
        format=format_name,
        allow_clashes=allow_clashes,
        ignore=ignore,
        date_order=date_order,
        encoding=encoding,
        sheet=sheet,
    )
    tell(*result.notes, f"Imported {counted(len(result.added), f'{form} record')}.")
    if result.skipped:
        tell(f"Skipped {counted(result.skipped, 'row')} that the store already has.")
    if result.flagged:
        tell(f"{counted(result.flagged, 'record has', 'records have')} a warning. `fieldapp flags` lists them.")


@click.command()
@on_store
@click.option("--undo", metavar="ID", help="Void every record of this import.")
@click.option("--reason", default="", help="Why it is undone. It is kept with each record.")
def imports(store: Store, undo: str | None, reason: str) -> None:
    """List past imports, or undo one as a whole."""
    if (undo is None) == bool(reason.strip()):
        raise Refusal("To undo an import, give both --undo ID and --reason TEXT.")
    if undo is None:
        write_csv(sys.stdout, [field.name for field in fields(PastImport)], map(astuple, past_imports(store)))
        return
    with store.transaction():
        corrected = corrected_records(store, undo)
        voided = undo_import(store, undo, reason)
    tell(f"Voided {counted(voided, 'record')}. Importing the file again brings its rows back.")
    if corrected:
        tell(f"{counted(len(corrected), 'record was', 'records were')} corrected since the import, and voided too:")
        tell(*(f"  {form} {id}" for form, id in corrected))
