"""Counts of which each is a part of the one before, as in all the wire-tag methods."""

from collections.abc import Mapping
from itertools import pairwise

from forms.wording import listed


def require_nested(counts: Mapping[str, float | None]) -> None:
    """Raise `ValueError`, in words that can follow a row's name, if a part exceeds its whole. Blank is 0."""
    filled = [(name, count or 0) for name, count in counts.items()]
    faults = [
        f"{part} ({some:,.10g}) above {whole} ({total:,.10g})"
        for (whole, total), (part, some) in pairwise(filled)
        if some > total
    ]
    if faults:
        raise ValueError(f"has {listed(faults, 'and')}, which cannot be")
