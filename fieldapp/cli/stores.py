"""Commands that make, describe and look after a store."""

import json
from pathlib import Path
from typing import cast

import click

from fieldapp.cli.shared import FILE, on_store, tell, user_name, user_option
from forms.errors import Refusal
from forms.wording import counted
from sync import enrolment
from sync.loads.detections import detection_counts
from sync.roles import Role
from sync.store import Store, checking, delivery, moving
from sync.store.backup import back_up


@click.command()
@click.argument("location", metavar="STORE")
@click.option("--study", metavar="NAME_OR_FILE", help="Start a project: a built-in study, or a study file.")
@click.option("--setup", type=FILE, help="Join a project with a set-up file from `fieldapp enroll`.")
@click.option("--backup", type=FILE, help="Restore a store from this backup.")
@user_option
def init(location: str, study: str | None, setup: Path | None, backup: Path | None, user: str | None) -> None:
    """Make a central store from a study, a device's store from a set-up file, or either from a backup."""
    if sum(map(bool, (study, setup, backup))) != 1:
        raise Refusal("Give one of --study, to start a project, --setup, to join one, or --backup, to restore a store.")
    if study:
        with enrolment.create_central(location, study, user_name(user)) as store:
            tell(f"Made the central store {store.database.name} for the study {store.study.name}.")
    elif setup:
        with enrolment.create_device(location, enrolment.Setup.read(setup), user_name(user)) as store:
            tell(f"Made the store {location} for {store.name} ({store.role}). Delete {setup}: it is for one use.")
    elif backup:
        moving.restore(backup, location)
        with Store.open(location) as store:
            tell(f"Restored the store of {store.name} as {store.database.name}. Sync it before entering anything.")


@click.command()
@on_store
@click.option("--name", required=True, help="What people call the device.")
@click.option("--role", required=True, type=click.Choice([role.value for role in Role], case_sensitive=False))
@click.option("--out", required=True, type=FILE, help="The set-up file to write.")
@click.option("--url", help="The server's address, for the device to sync with.")
def enroll(store: Store, name: str, role: str, out: Path, url: str | None) -> None:
    """Write a one-use set-up file for a device."""
    setup = enrolment.enroll(store, name, Role(role), url, out)
    tell(f"Enrolled {setup.name} as {setup.role}. On that device, run: fieldapp init STORE --setup {out.name}")


@click.command()
@on_store
@click.option("--format", "format_name", type=click.Choice(["table", "json"]), default="table", show_default=True)
def status(store: Store, format_name: str) -> None:
    """Say whose store this is, what it holds, and what is undelivered."""
    with store.snapshot():
        facts = delivery.status(store)
        facts["forms"] = cast(dict[str, int], facts["forms"]) | detection_counts(store)
    if format_name == "json":
        click.echo(json.dumps(facts, indent=2, ensure_ascii=False))
        return
    for name, value in facts.items():
        if isinstance(value, dict):
            click.echo("".join(f"  {form:<19} {count:,}\n" for form, count in value.items()), nl=False)
        elif value is not None:
            click.echo(
                f"{name.replace('_', ' '):<22}{('yes' if value else 'no') if isinstance(value, bool) else value}"
            )


@click.command()
@on_store
@click.argument("file", type=FILE)
def backup(store: Store, file: Path) -> None:
    """Write one verified file that opens as a store."""
    back_up(store, file)
    tell(f"Wrote and verified {file}. It holds this device's key, so keep it safe.")


@click.command()
@click.argument("location", metavar="STORE")
def check(location: str) -> None:
    """Verify the database, the signatures, and the tables against the changes."""
    with Store.open(location, repair=True) as store:
        if faults := checking.check(store):
            advice = "`fieldapp rebuild` makes the log and the tables again from the signed batches."
            raise Refusal("\n".join([f"Found {counted(len(faults), 'fault')}:", *(f"  {f}" for f in faults), advice]))
    click.echo("ok")


@click.command()
@click.argument("location", metavar="STORE")
def rebuild(location: str) -> None:
    """Make the tables again from the signed batches and unsent changes."""
    with Store.open(location, repair=True) as store:
        checking.rebuild(store)
    tell("Rebuilt the tables.")


@click.command()
@on_store
@click.argument("new_location", metavar="NEW_STORE")
def move(store: Store, new_location: str) -> None:
    """Move a central store into PostgreSQL, or back into a file. The old one then takes no more changes."""
    moving.move(store, new_location)
    tell(f"Moved and verified. Serve the new store from now on: {store.database.name} can only be read.")
