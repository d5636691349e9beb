"""Commands that load, list and correct records."""

import sys
from pathlib import Path

import click

from fieldapp.cli.shared import on_store, tell
from forms.errors import Refusal
from forms.tables import column_key, read_table, write_csv
from forms.values import DateOrder
from forms.wording import counted, quoted
from sync.store import Store, editing
from sync.store.history import Step, history_of
from sync.store.importing import import_table


def _not_blank(context: click.Context, parameter: click.Parameter, text: str) -> str:
    if not text.strip():
        raise click.BadParameter("say why, for whoever reviews the record.")
    return text


reason_option = click.option("--reason", required=True, callback=_not_blank, help="Why. It is kept with the change.")


@click.command("import")
@on_store
@click.argument("form")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--allow-clashes", is_flag=True, help="Load and flag rows whose vial, tag or number is already used.")
@click.option("--ignore", multiple=True, metavar="COLUMN", help="Leave a column out. May be repeated.")
@click.option("--date-order", type=click.Choice(["mdy", "dmy"]), help="How to read dates such as 6/7/2024.")
@click.option("--encoding", help="The file's encoding, if it is not UTF-8, UTF-16 or Western European.")
def import_(
    store: Store,
    form: str,
    file: Path,
    allow_clashes: bool,
    ignore: tuple[str, ...],
    date_order: DateOrder | None,
    encoding: str | None,
) -> None:
    """Load a CSV file of one form's records: all rows or none."""
    form = store.forms.named(form).name
    table = read_table(file, encoding=encoding)
    ignored = [column_key(column) for column in ignore]
    result = import_table(store, form, table, allow_clashes=allow_clashes, ignore=ignored, date_order=date_order)
    tell(*result.notes, f"Imported {counted(len(result.added), f'{form} record')}.")
    if result.skipped:
        tell(f"Skipped {counted(result.skipped, 'row')} that the store already has.")
    if result.flagged:
        tell(f"{counted(result.flagged, 'record has', 'records have')} a warning. `fieldapp flags` lists them.")


@click.command()
@on_store
@click.argument("form")
@click.argument("id")
@click.argument("assignments", metavar="FIELD=VALUE...", nargs=-1, required=True)
@reason_option
def edit(store: Store, form: str, id: str, assignments: tuple[str, ...], reason: str) -> None:
    """Correct a record. Setting a field that is in conflict settles it; FIELD= blanks it."""
    typed: dict[str, str] = {}
    for assignment in assignments:
        field, equals, value = assignment.partition("=")
        if not equals:
            raise Refusal(f"{quoted(assignment)} is not of the form FIELD=VALUE, such as length_mm=845.")
        if typed.setdefault(field.strip(), value) != value:
            raise Refusal(f"{field} is given two values. Give one.")
    result = editing.edit(store, form, id, typed, reason)
    if result is None:
        tell("The record already has those values. Nothing was changed.")
    else:
        tell("Corrected.", *(f"Flagged, {problem.field}: {problem.message}" for problem in result.problems))


@click.command()
@on_store
@click.argument("form")
@click.argument("id")
@reason_option
def void(store: Store, form: str, id: str, reason: str) -> None:
    """Take a record out of tables and estimates. It is kept, and can be restored."""
    tell("Voided." if editing.void(store, form, id, reason) else "The record was already voided.")


@click.command()
@on_store
@click.argument("form")
@click.argument("id")
@reason_option
def restore(store: Store, form: str, id: str, reason: str) -> None:
    """Bring back a voided record."""
    tell("Restored." if editing.restore(store, form, id, reason) else "The record is not voided.")


@click.command()
@on_store
@click.argument("form")
@click.argument("id")
def history(store: Store, form: str, id: str) -> None:
    """List every change to a record: who, when, on which device, old and new value, and why."""
    write_csv(sys.stdout, Step._fields, history_of(store, form, id))
