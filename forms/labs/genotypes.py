"""A genotyped fish, whichever format it came in."""

from collections.abc import Iterable
from dataclasses import dataclass, field

Call = tuple[str, ...]
"""Two alleles, or one at a haploid locus."""


@dataclass(frozen=True)
class Fish:
    name: str
    collection: str
    repunit: str
    """The reporting group. Blank if the file gives none."""
    calls: dict[str, Call]
    """By locus. A missing genotype has no entry."""
    details: dict[str, str] = field(default_factory=dict)
    """The descriptive columns of a rubias table, and its `sample_type`."""
    place: str = field(default="", compare=False)


@dataclass(frozen=True)
class Genotypes:
    loci: list[str]
    fish: list[Fish]
    notes: list[str] = field(default_factory=list, compare=False)

    @property
    def missing(self) -> int:
        return sum(len(self.loci) - len(fish.calls) for fish in self.fish)


def joined(parts: Iterable[Genotypes]) -> Genotypes:
    """Several sets as one. Loci are matched by name."""
    sets = list(parts)
    return Genotypes(
        list(dict.fromkeys(locus for part in sets for locus in part.loci)),
        [fish for part in sets for fish in part.fish],
        [note for part in sets for note in part.notes],
    )
