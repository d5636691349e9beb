"""Small pieces of English that messages share."""

from collections.abc import Iterable
from difflib import get_close_matches


def counted(number: int, singular: str, plural: str | None = None) -> str:
    """`counted(3, "batch", "batches")` is "3 batches"."""
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def listed(items: Iterable[str], joiner: str = "or", most: int = 12) -> str:
    """Join items as a sentence would, cutting a long list short."""
    words = list(items)
    if len(words) > most:
        return f"{', '.join(words[:most])} {joiner} {len(words) - most:,} more"
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def quoted(value: object) -> str:
    """Show a user's value inside a message, on one line and at a readable length."""
    text = str(value)
    shown = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text[:60])
    return f'"{shown}…"' if len(text) > 60 else f'"{shown}"'


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the nearest known word, with a leading space, or nothing."""
    nearest = get_close_matches(word.lower(), list(known), n=1)
    return f" Did you mean {nearest[0]}?" if nearest else ""
