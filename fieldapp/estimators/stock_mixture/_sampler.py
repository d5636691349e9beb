"""A Gibbs sampler for one mixture. Each sweep allocates every fish to a collection, and keeps only the counts."""

import numpy as np
from numpy.typing import NDArray


class Chains:
    """They advance together from one generator, in one process, so that the seed alone decides the draws."""

    def __init__(self, log_likelihoods: NDArray[np.float64], chains: int, rng: np.random.Generator) -> None:
        self._likelihoods = np.exp(log_likelihoods - log_likelihoods.max(axis=1, keepdims=True))
        self._rng = rng
        # A collection that starts empty is slow to fill, so every one starts with a share.
        self._shares: NDArray[np.float64] = rng.dirichlet(np.ones(log_likelihoods.shape[1]), chains)
        self._running = np.empty((chains, *log_likelihoods.shape))
        self._odds = np.zeros_like(self._likelihoods)

    def sweep(self, *, is_kept: bool) -> NDArray[np.float64]:
        """The next shares, by chain and collection."""
        chains, fish, collections = self._running.shape
        running = np.multiply(self._likelihoods, self._shares[:, None], out=self._running)
        totals = np.cumsum(running, axis=2, out=running)[:, :, -1]
        if is_kept:
            self._odds += np.einsum("kf,kc->fc", 1 / totals, self._shares)
        homes = (running >= (totals * (1 - self._rng.random((chains, fish))))[:, :, None]).argmax(axis=2)
        cells = homes + collections * np.arange(chains)[:, None]
        counts = np.bincount(cells.ravel(), minlength=chains * collections).reshape(chains, collections)
        gammas = self._rng.standard_gamma(counts + 1 / collections)
        self._shares = np.asarray(gammas / gammas.sum(axis=1, keepdims=True), np.float64)
        return self._shares

    def memberships(self) -> NDArray[np.float64]:
        """Each fish's chance of each collection, averaged over the kept sweeps."""
        weights = self._odds * self._likelihoods
        chances: NDArray[np.float64] = weights / weights.sum(axis=1, keepdims=True)
        return chances
