"""The office's commands for laboratory results and other people's figures."""

import sys
from pathlib import Path

import click

from fieldapp.cli.shared import FILE, on_store, tell
from forms.tables import write_csv
from forms.values import DateOrder
from sync.loads.kinds import LOADERS
from sync.loads.outcome import Files, Finding
from sync.store import Store, bulk


@click.command()
@on_store
@click.argument("kind", type=click.Choice(list(LOADERS)))
@click.argument("files", metavar="FILE...", type=FILE, nargs=-1, required=True)
@click.option("--date-order", type=click.Choice(["mdy", "dmy"]), help="How to read a date such as 6/7/2024.")
@click.option("--encoding", metavar="NAME", help="The files' encoding, if it cannot be told.")
@click.option("--first-locus", metavar="COLUMN", help="Where a rubias table's loci start, if it cannot be told.")
@click.option("--sheet", metavar="NAME", help="Which sheet of a workbook to read.")
def load(
    store: Store,
    kind: str,
    files: tuple[Path, ...],
    date_order: DateOrder | None,
    encoding: str | None,
    first_locus: str | None,
    sheet: str | None,
) -> None:
    """Load office files, all or none, and list what did not match as CSV."""
    outcome = LOADERS[kind](store, Files(files, encoding, date_order, first_locus, sheet))
    write_csv(sys.stdout, Finding._fields, outcome.findings)
    tell(*outcome.summary())


@click.command()
@on_store
@click.option("--withdraw", metavar="ID", help="Stop using this load. It is kept.")
@click.option("--reason", default="", help="Why. It is kept with the withdrawal.")
def loads(store: Store, withdraw: str | None, reason: str) -> None:
    """List the office's loads as CSV, or withdraw one."""
    if withdraw is not None:
        gone = bulk.withdraw(store, withdraw, reason)
        tell(f"Withdrew the {gone.kind} from {gone.name}.")
        return
    columns = ("id", "kind", "name", "rows", "loaded_at", "loaded_by", "withdrawn")
    write_csv(sys.stdout, columns, map(vars, bulk.loads(store, withdrawn_too=True)))
