"""The office's commands: devices, held batches and seasons."""

import sys

import click

from fieldapp.cli.shared import on_store, tell
from forms.errors import Refusal
from forms.tables import write_csv
from sync.store import Store, governing
from sync.store.ledger import Entry, Standing, ledger, standings

reason_option = click.option("--reason", default="", help="Why. It is kept with the decision.")


@click.command()
@on_store
def devices(store: Store) -> None:
    """List the project's devices, when each was last heard from, and any gaps, as CSV."""
    write_csv(sys.stdout, Standing._fields, standings(store))


@click.command()
@on_store
@click.argument("device")
@reason_option
def revoke(store: Store, device: str, reason: str) -> None:
    """Stop trusting a device, given by name or id. What this store already has from it stays."""
    tell(f"Revoked {governing.revoke(store, device, reason).name}. Anything more that it sends will be held.")


@click.command()
@on_store
def batches(store: Store) -> None:
    """List every batch, with its device, dates, route and result, as CSV."""
    write_csv(sys.stdout, Entry._fields, ledger(store))


@click.command()
@on_store
@click.option("--accept", multiple=True, metavar="BATCH", help="Apply a held batch. May be repeated.")
@click.option("--refuse", multiple=True, metavar="BATCH", help="Keep a held batch unapplied. May be repeated.")
@reason_option
def held(store: Store, accept: tuple[str, ...], refuse: tuple[str, ...], reason: str) -> None:
    """List the batches that are kept but not applied, as CSV, or decide on them."""
    if not (accept or refuse):
        write_csv(sys.stdout, Entry._fields, ledger(store, held_only=True))
        return
    with store.transaction():
        accepted = [governing.decide_on_batch(store, batch, accept=True, reason=reason) for batch in accept]
        refused = [governing.decide_on_batch(store, batch, accept=False, reason=reason) for batch in refuse]
        if both := set(accepted) & set(refused):
            raise Refusal(f"The batch {min(both)} cannot be both accepted and refused. Nothing was changed.")
    tell(*(f"Accepted {id}." for id in accepted), *(f"Refused {id}." for id in refused))


@click.command()
@on_store
@click.argument("action", type=click.Choice(["close", "reopen"]))
@click.argument("year", type=click.IntRange(1900, 2199))
@reason_option
def season(store: Store, action: str, year: int, reason: str) -> None:
    """Close a finished season, or reopen one."""
    if action == "close":
        governing.close_season(store, year, reason)
        tell(f"Closed {year}. Anything more that arrives for it will be held.")
    else:
        governing.reopen_season(store, year, reason)
        tell(f"Reopened {year}.")
