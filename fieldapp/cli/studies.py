"""Starting, checking, reading and publishing a study file."""

from pathlib import Path

import click

from fieldapp.cli.governing import reason_option
from fieldapp.cli.shared import FILE, on_store, output, tell
from forms.catalogue import Catalogue
from forms.errors import Refusal
from forms.study import built_in_studies, read_study_text
from forms.study.files import template_text
from forms.study_checks import checked_study
from forms.study_outline import cautions, outline
from forms.wording import listed
from sync.store import Store, governing


@click.group()
def study() -> None:
    """Start, check, read or publish a study file."""


@study.command()
@click.argument("file", type=FILE)
@click.option("--from", "built_in", metavar="BUILT_IN", help="Copy this built-in study, not the template.")
def new(file: Path, built_in: str | None) -> None:
    """Write a study file to edit for your river."""
    if built_in is not None and built_in not in built_in_studies():
        raise Refusal(f"There is no built-in study {built_in}. There are {listed(built_in_studies(), 'and')}.")
    if file.exists():
        raise Refusal(f"{file} already exists, and will not be overwritten. Choose another name.")
    with output(file) as stream:
        stream.write(read_study_text(built_in) if built_in else template_text())
    tell(f"Wrote {file}. Edit it, then run: fieldapp study check {file}")


@study.command()
@click.argument("file")
def check(file: str) -> None:
    """Report a study file's mistakes, or say what it sets up."""
    forms = Catalogue(checked_study(read_study_text(file), file))
    click.echo("\n".join([f"{file} has no mistakes.", *outline(forms), *(f"Note: {c}" for c in cautions(forms))]))


@study.command()
@on_store
@click.option("--out", type=FILE, help="Write to this file, not to standard output.")
def show(store: Store, out: Path | None) -> None:
    """Write the study file that is in force, to edit it."""
    with output(out) as stream:
        stream.write(store.office.study_text)


@study.command()
@on_store
@click.argument("name_or_file")
@reason_option
def publish(store: Store, name_or_file: str, reason: str) -> None:
    """Make this the study on every device, from its next sync."""
    published = governing.publish_study(store, name_or_file, reason)
    tell("Published. Each device takes it up at its next sync." if published else "That study is already in force.")
