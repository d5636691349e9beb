"""Commands for finding what needs a person, and for moving crew days through review."""

import datetime as dt
import sys
from collections import Counter
from collections.abc import Callable

import click

from fieldapp.cli.shared import on_store, tell
from forms.errors import Refusal
from forms.tables import write_csv
from forms.values import parse_date
from forms.wording import quoted
from sync.store import Store
from sync.store.days import approve, crew_day, crew_days, send_back, submit
from sync.store.flags import all_flags, record_flags

_MOVES: dict[str, Callable[[Store, dt.date, str, str], None]] = {
    "submit": submit,
    "approve": approve,
    "return": send_back,
}


@click.command()
@on_store
def flags(store: Store) -> None:
    """List what needs a person, as CSV."""
    rows = [(flag.kind.value, flag.form, flag.record, flag.field, flag.message) for flag in all_flags(store)]
    write_csv(sys.stdout, ("kind", "form", "record", "field", "message"), rows)


@click.command()
@on_store
def days(store: Store) -> None:
    """List the crew days and their states, as CSV."""
    with store.snapshot():
        flagged = Counter((flag.date, flag.crew) for flag in record_flags(store))
        rows = [(d.date, d.crew, d.state.value, d.records, flagged[str(d.date), d.crew]) for d in crew_days(store)]
    write_csv(sys.stdout, ("date", "crew", "state", "records", "flags"), rows)


@click.command()
@on_store
@click.argument("action", type=click.Choice(list(_MOVES)))
@click.argument("date")
@click.argument("crew")
@click.option("--comment", default="", help="For the crew, or for the reviewer.")
def day(store: Store, action: str, date: str, crew: str, comment: str) -> None:
    """Submit, approve or return one crew's day."""
    try:
        when = parse_date(date.strip())
    except ValueError as reason:
        raise Refusal(f"{quoted(date)} {reason}.") from None
    # A command line can hand over bytes that are not text in any encoding.
    crew = crew.strip().encode(errors="replace").decode()
    _MOVES[action](store, when, crew, comment)
    tell(f"Crew {crew}'s day of {when} is {crew_day(store, when, crew).state}.")
