"""The import command's options for a receiver's download."""

import functools
import re
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from forms.receivers.downloads import ReceiverOptions


def _two_digits(context: click.Context, parameter: click.Parameter, text: str | None) -> str | None:
    if text is not None and not re.fullmatch(r"[1-9][0-9]", text):
        raise click.BadParameter("give two digits, such as 15 for 151205 kHz.")
    return text


def receiver_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these options as one argument, `receiver`."""

    @click.option("--station", metavar="NAME", help="Where an ATS or Lotek download is from.")
    @click.option("--river-mile", metavar="MILE", help="That station's river mile.")
    @click.option("--mortality-offset", type=click.IntRange(1, 997), help="Lotek: what a dead tag adds to its ID.")
    @click.option("--frequency-prefix", metavar="DIGITS", callback=_two_digits, help="ATS: 15 makes 1205 151205 kHz.")
    @functools.wraps(command)
    def gathered(*arguments: Any, **options: Any) -> None:
        receiver = ReceiverOptions(**{field.name: options.pop(field.name) for field in fields(ReceiverOptions)})
        command(*arguments, receiver=receiver, **options)

    return gathered
