"""The probability of each fish's genotype in each collection of the baseline."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fieldapp.estimators.stock_mixture._inputs import Inputs
from forms.progress import Progress, no_progress


def log_likelihoods(
    inputs: Inputs, loci: Sequence[str], collections: Sequence[str], progress: Progress = no_progress
) -> NDArray[np.float64]:
    """By fish and collection. There is no matrix product, whose rounding could depend on the number of cores."""
    columns = {collection: column for column, collection in enumerate(collections)}
    homes = np.array([columns[fish.collection] for fish in inputs.baseline])
    logs = np.zeros((len(inputs.mixture), len(collections)))
    for done, locus in enumerate(loci):
        progress("Comparing with the baseline", done, len(loci))
        known = {row: call for row, fish in enumerate(inputs.baseline) if (call := fish.calls.get(locus))}
        typed = {row: call for row, fish in enumerate(inputs.mixture) if (call := fish.calls.get(locus))}
        alleles, codes = np.unique([*known.values(), *typed.values()], return_inverse=True)
        of_baseline, of_mixture = np.split(codes.reshape(len(known) + len(typed), -1), [len(known)])
        copies = np.full((len(alleles), len(collections)), 1 / len(alleles))
        np.add.at(copies, (of_baseline, homes[list(known), None]), 1)
        total, first = copies.sum(axis=0), of_mixture[:, 0]
        chance = copies[first] / total
        if of_mixture.shape[1] == 2:
            second = of_mixture[:, 1]
            chance *= np.where((first == second)[:, None], copies[second] + 1, 2 * copies[second]) / (total + 1)
        logs[list(typed)] += np.log(chance)
    return logs
