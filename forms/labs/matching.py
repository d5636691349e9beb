"""Finding fish whose genotypes match, which usually means that one fish was sampled twice."""

from forms.labs.genotypes import Call, Genotypes

FEWEST_LOCI = 10
AGREEING_PERCENT = 95
_FISH_A_BLOCK = 512


def matching_groups(genotypes: Genotypes) -> list[list[int]]:
    """The positions of fish that match, in groups of two or more.

    Two fish are compared at the loci called in both, which must be at least half of those called in either one.
    """
    import numpy as np

    fish = genotypes.fish
    loci = {locus: index for index, locus in enumerate(genotypes.loci)}
    kinds: dict[tuple[str, Call], int] = {}
    held = [
        [kinds.setdefault((locus, (min(call), max(call))), len(kinds)) for locus, call in one.calls.items()]
        for one in fish
    ]
    # With a column for each locus, and for each genotype, matrix products count what two fish share.
    called = np.zeros((len(fish), len(loci)), np.float32)
    has = np.zeros((len(fish), len(kinds)), np.float32)
    for index, one in enumerate(fish):
        called[index, [loci[locus] for locus in one.calls]] = 1
        has[index, held[index]] = 1
    counts = called.sum(axis=1)

    group = np.arange(len(fish))
    for start in range(0, len(fish), _FISH_A_BLOCK):
        block = slice(start, start + _FISH_A_BLOCK)
        compared, same = called[block] @ called[start:].T, has[block] @ has[start:].T
        enough = compared >= np.maximum(np.maximum.outer(counts[block], counts[start:]) / 2, FEWEST_LOCI)
        match = enough & (100 * same >= AGREEING_PERCENT * compared)
        for row in np.flatnonzero(match.sum(axis=1) > 1):
            linked = group[start:][match[row]]
            group[np.isin(group, linked)] = linked.min()
    return [np.flatnonzero(group == label).tolist() for label in np.flatnonzero(np.bincount(group) > 1)]
