"""Sampled fish, arranged for a mixture of stocks. A cell is a place and time whose fish share one mixture."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fieldapp.estimators._bayes.genetics import Alleles

UNKNOWN = -1
_BLOCK = 32
_ROUGH_ROUNDS = 30

Floats = NDArray[np.float64]


class Samples(NamedTuple):
    """Fish of unknown stock lie in blocks of one cell each, so that the model looks up a mixture for each block."""

    baseline: Floats
    """By stock and allele: the prior's half, the baseline's copies, and those of fish of known stock."""
    known: Floats
    """Fish of known stock, by cell and stock."""
    copies: NDArray[np.float32]
    """By allele and place in the blocks."""
    fit: NDArray[np.float32]
    """By stock and place: the log likelihood at the baseline's frequencies, less that of the best stock."""
    is_fish: NDArray[np.float32]
    """By block and place. A cell's last block is filled out with blanks."""
    cell_of_block: NDArray[np.int32]

    def rough_counts(self) -> Floats:
        """Fish by cell and stock, by expectation and maximisation. They only help the sampler start."""
        likelihood = np.exp(self.fit).reshape(len(self.fit), *self.is_fish.shape)
        counts = self.known
        for _ in range(_ROUGH_ROUNDS):
            weighted = likelihood * (counts + 0.01)[self.cell_of_block].T[:, :, None]
            counts = self.known.copy()
            np.add.at(counts, self.cell_of_block, (weighted / weighted.sum(0) * self.is_fish).sum(2).T)
        return counts


def arranged(alleles: Alleles, cells: int, cell_of: NDArray[np.intp], stock_of: NDArray[np.intp]) -> Samples:
    """`stock_of` is `UNKNOWN` for a fish that only its genotype can place."""
    is_known = stock_of != UNKNOWN
    baseline, known = alleles.of_stocks + 0.5, np.zeros((cells, len(alleles.of_stocks)))
    np.add.at(baseline, stock_of[is_known], alleles.of_fish[is_known])
    np.add.at(known, (cell_of[is_known], stock_of[is_known]), 1)

    telling = ~is_known & alleles.of_fish.any(axis=1)
    members = [np.flatnonzero(telling & (cell_of == cell)) for cell in range(cells)]
    padded = [np.pad(own, (0, -len(own) % _BLOCK), constant_values=-1) for own in members]
    places = np.concatenate(padded)
    copies = (alleles.of_fish[places] * (places >= 0)[:, None]).T.astype(np.float32)
    fit = log_frequencies(baseline) @ copies
    return Samples(
        baseline,
        known,
        np.ascontiguousarray(copies),
        (fit - fit.max(axis=0)).astype(np.float32),
        (places >= 0).reshape(-1, _BLOCK).astype(np.float32),
        np.repeat(np.arange(cells, dtype=np.int32), [len(own) // _BLOCK for own in padded]),
    )


def log_frequencies(baseline: Floats) -> Floats:
    counted, other = np.hsplit(baseline, 2)
    return np.log(baseline / np.tile(counted + other, 2))
