"""Opening the desktop app."""

import sys

import click


@click.command("open")
@click.argument("location", metavar="[STORE]", required=False)
@click.option("--user", metavar="NAME", help="The name to start with.")
@click.pass_obj
def open_app(earlier_user: str | None, location: str | None = None, user: str | None = None) -> None:
    """Open the desktop app, on STORE or on the last store used."""
    from fieldapp.desktop.launch import run

    sys.exit(run(location, user or earlier_user))
