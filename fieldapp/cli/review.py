"""Commands for finding what needs a person, and for moving crew days through review."""

import datetime as dt
import sys
from collections import Counter
from collections.abc import Callable

import click

from fieldapp.cli.shared import asked_for, on_store, tell
from forms.errors import Refusal
from forms.tables import write_csv
from forms.values import parse_date
from forms.wording import quoted
from sync.loads.genetics import genotype_flags
from sync.review.season import RuleUse, rule_use
from sync.roles import Role
from sync.store import Store, editing
from sync.store.days import approve, crew_day, crew_days, send_back, submit
from sync.store.flags import all_flags, record_flags
from sync.store.pin import set_pin
from sync.store.records import Records, date_of, full_id

_MOVES: dict[str, Callable[[Store, dt.date, str, str], None]] = {
    "submit": submit,
    "approve": approve,
    "return": send_back,
}


@click.command()
@on_store
def flags(store: Store) -> None:
    """List what needs a person, as CSV."""
    found = [*all_flags(store), *genotype_flags(store)]
    rows = [(flag.kind.value, flag.form, flag.record, flag.field, flag.message) for flag in found]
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


@click.command()
@on_store
@click.argument("form")
@click.argument("id")
@click.option("--field", help="Only the flags on this field.")
@click.option("--reason", default="", help="Why. It is kept with the record.")
def accept(store: Store, form: str, id: str, field: str | None, reason: str) -> None:
    """Accept a record's flags, for as long as the values that raised them stay the same."""
    store.require(Role.LEADER, "accept a flag")
    form = store.forms.named(form).name
    record = Records(store).get(form, full_id(store, form, id))
    date = date_of(record["date"]) if record else None
    raised = record_flags(store, date, date, forms=[form]) if record else ()
    problems = [
        f.problem for f in raised if record and f.record == record.id and f.problem and field in (None, f.field)
    ]
    if not problems:
        raise Refusal("That record has no such flag to accept. A conflict is settled with `fieldapp edit`.")
    editing.accept(store, form, id, problems, reason)
    tell(*(f"Accepted: {problem.message}" for problem in problems))


@click.command()
@on_store
@click.option("--year", type=click.IntRange(1900, 2199), help="The season. The latest by default.")
def rules(store: Store, year: int | None) -> None:
    """List how often each rule is raised and overridden, as CSV."""
    uses = rule_use(store, year or max(Records(store).seasons(), default=store.study.now().year))
    write_csv(sys.stdout, (*RuleUse._fields, "override_rate"), ((*use, round(use.override_rate, 4)) for use in uses))


@click.command()
@on_store
@click.option("--remove", is_flag=True, help="Stop asking for a PIN.")
def pin(store: Store, remove: bool) -> None:
    """Set the PIN that this device's leader and office actions ask for."""
    store.require(Role.LEADER, "change its PIN")
    new = None if remove else asked_for("new PIN", "No PIN was given.")
    # A slip in unseen typing would lock the device for good.
    if new and sys.stdin.isatty() and asked_for("new PIN again", "") != new:
        raise Refusal("The two new PINs differ. Nothing was changed.")
    set_pin(store, new)
    tell("Removed the PIN." if remove else "Set the PIN. It cannot be recovered, so keep a note of it elsewhere.")
