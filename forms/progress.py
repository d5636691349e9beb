"""How long work reports its progress, and how a person stops it."""

from collections.abc import Callable

from forms.errors import Refusal

Progress = Callable[[str, int, int], None]
"""Told the stage, how much of it is done, and its size, which is 0 if unknown. It may raise `Cancelled`."""


class Cancelled(Refusal):
    """A person stopped the work. What was finished stays, and nothing is half done."""


def no_progress(stage: str, done: int, total: int) -> None:
    pass
