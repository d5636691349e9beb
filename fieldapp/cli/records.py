"""Commands that correct and list records."""

import sys

import click

from fieldapp.cli.shared import on_store, tell
from forms.errors import Refusal
from forms.tables import write_csv
from forms.wording import quoted
from sync.store import Store, editing
from sync.store.history import Step, history_of


def _not_blank(context: click.Context, parameter: click.Parameter, text: str) -> str:
    if not text.strip():
        raise click.BadParameter("say why, for whoever reviews the record.")
    return text


reason_option = click.option("--reason", required=True, callback=_not_blank, help="Why. It is kept with the change.")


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
