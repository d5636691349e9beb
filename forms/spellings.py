"""Telling when two texts are one thing, spelled two ways."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from forms.fields import Plain


def plainly(value: Plain) -> Plain:
    """A value without what retyping or a spreadsheet changes: case, spacing, and the zero of crew 01.

    Imported records' ids derive from this, so it must never change.
    """
    if not isinstance(value, str):
        return value
    text = " ".join(unicodedata.normalize("NFKC", value).casefold().split())
    return (text.lstrip("0") or "0") if text.isdecimal() else text


def rival_spellings(new: Iterable[str], known: Iterable[str]) -> list[list[str]]:
    """The groups of spellings that seem to name one thing, where a new spelling is among them."""
    known = set(known)
    groups = defaultdict(list)
    for text in sorted({*new, *known}):
        groups[plainly(text.rstrip("."))].append(text)
    return [group for group in groups.values() if len(group) > 1 and not known.issuperset(group)]
