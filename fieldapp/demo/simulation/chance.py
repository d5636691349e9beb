"""Random draws. They come from the standard library, so that a new NumPy cannot change a seed's season."""

import math
import random
from collections.abc import Mapping
from typing import TypeVar

_Option = TypeVar("_Option")


class Chance(random.Random):
    def happens(self, probability: float) -> bool:
        return self.random() < probability

    def weighted(self, weights: Mapping[_Option, float]) -> _Option:
        return self.choices(list(weights), list(weights.values()))[0]

    def poisson(self, mean: float) -> int:
        count, elapsed = 0, self.expovariate(1)
        while elapsed < mean:
            count, elapsed = count + 1, elapsed + self.expovariate(1)
        return count

    def wobble(self, spread: float) -> float:
        """A log-normal factor whose mean is 1."""
        return math.exp(self.gauss(-(spread**2) / 2, spread))
