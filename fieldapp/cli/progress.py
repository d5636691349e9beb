"""A progress bar for long commands."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

from forms.progress import Progress, no_progress

_WIDTH = 30


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Drawn on standard error if that is a terminal, and wiped at the end so that messages start on a clean line."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield no_progress
        return
    shown = ""

    def draw(stage: str, done: int, total: int) -> None:
        nonlocal shown
        share = min(done / total, 1) if total else 0
        if (line := f"{stage} [{'#' * int(share * _WIDTH):-<{_WIDTH}}] {share:4.0%}") != shown:
            click.echo(f"\r{line:<{len(shown)}}", nl=False, err=True)
            shown = line

    try:
        yield draw
    finally:
        if shown:
            click.echo(f"\r{' ' * len(shown)}\r", nl=False, err=True)
