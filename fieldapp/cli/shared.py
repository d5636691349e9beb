"""What the commands have in common."""

import functools
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, TextIO

import click

from forms.errors import Refusal
from forms.progress import Progress
from sync.files import exporting
from sync.store import Store
from sync.store.pin import unlock
from sync.store.store import PinNeeded

FILE = click.Path(path_type=Path, dir_okay=False)
user_option = click.option("--user", metavar="NAME", help="Who is making changes. The login name by default.")


def user_name(given: str | None) -> str | None:
    """`--user` may come before the command or after it."""
    return given or click.get_current_context().obj


def on_store(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command its STORE argument, opened. List it above the command's other arguments."""

    @click.argument("location", metavar="STORE")
    @user_option
    @functools.wraps(command)
    def opened(location: str, user: str | None, **options: Any) -> None:
        with Store.open(location, user_name(user)) as store:
            try:
                command(store, **options)
            except PinNeeded as needed:
                # Nothing was changed, so the command can simply run again.
                unlock(store, os.environ.get("FIELDAPP_PIN") or asked_for("PIN", str(needed)))
                command(store, **options)

    return opened


def asked_for(secret: str, otherwise: str) -> str:
    """Read a secret from the terminal without showing it, or a line from a script's standard input."""
    if sys.stdin and sys.stdin.isatty():
        return str(click.prompt(secret, hide_input=True, err=True))
    if not (sys.stdin and (line := sys.stdin.readline().strip())):
        raise Refusal(f"{otherwise} Give the {secret} on standard input, or run this in a terminal.")
    return str(line)


def tell(*lines: str) -> None:
    """Messages go to standard error, so that results can be piped."""
    for line in lines:
        click.echo(line, err=True)


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """In a terminal, one line that is rewritten and then cleared. In a log, a line for each stage."""
    is_terminal, stages, width = bool(sys.stderr and sys.stderr.isatty()), set(), 0

    def rewrite(line: str) -> None:
        nonlocal width
        click.echo(f"\r{line:<{width}}\r", nl=False, err=True)
        width = len(line)

    def progress(stage: str, done: int, total: int) -> None:
        if is_terminal:
            rewrite(f"{stage}, {done:,} of {total:,}" if total else stage)
        elif stage not in stages:
            stages.add(stage)
            tell(stage)

    try:
        yield progress
    finally:
        if width:
            rewrite("")


@contextmanager
def output(path: Path | None) -> Iterator[TextIO]:
    """Standard output, or a file that appears only once it is whole."""
    with exporting(path) if path else nullcontext(sys.stdout) as stream:
        yield stream


def write_bytes(path: Path | None, content: bytes, format_name: str) -> None:
    if format_name == "xlsx" and not path and sys.stdout.isatty():
        raise Refusal("A workbook cannot be shown in a terminal. Name a file with --out.")
    with output(path) as stream:
        stream.buffer.write(content)
