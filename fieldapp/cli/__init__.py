"""The `fieldapp` command."""

import sys

import click

from fieldapp.cli.estimate import estimate
from forms.errors import Refusal


@click.group(commands=[estimate])
def cli() -> None:
    """Offline fisheries data collection, sync and estimates."""


def main() -> None:
    try:
        cli(prog_name="fieldapp")
    except Refusal as refusal:
        click.echo(refusal, err=True)
        sys.exit(1)
