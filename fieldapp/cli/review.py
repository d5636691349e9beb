"""Commands for finding what needs a person."""

import sys

import click

from fieldapp.cli.shared import on_store
from forms.tables import write_csv
from sync.store import Store
from sync.store.flags import all_flags


@click.command()
@on_store
def flags(store: Store) -> None:
    """List what needs a person, as CSV."""
    rows = [(flag.kind.value, flag.form, flag.record, flag.field, flag.message) for flag in all_flags(store)]
    write_csv(sys.stdout, ("kind", "form", "record", "field", "message"), rows)
