"""What benchmarks share: filled stores, fair timing, and the form of a result."""

import time
from contextlib import ExitStack
from statistics import median
from typing import NamedTuple

from fieldapp.demo.simulation import fill_store
from tests.project import Project

SMALL, LARGE = 1_000, 100_000


class Figure(NamedTuple):
    what: str
    seconds: float
    baseline_seconds: float
    limit: float

    @property
    def met(self):
        return self.seconds / self.baseline_seconds <= self.limit

    def __str__(self):
        return (
            f"{self.what}: {self.seconds / self.baseline_seconds:.2f} "
            f"({self.seconds * 1000:,.0f} ms / {self.baseline_seconds * 1000:,.0f} ms), "
            f"limit {self.limit:g}, {'met' if self.met else 'MISSED'}"
        )


class Bench(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self._filled = {}

    def filled(self, records):
        """A project, and its tablet that has made this many records. It is built once in a run."""
        if records not in self._filled:
            (folder := self.folder / str(records)).mkdir()
            project = self.enter_context(Project(folder))
            fill_store(tablet := project.device("tablet"), records)
            self._filled[records] = project, tablet
        return self._filled[records]


def timed(action):
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def medians(rounds, *sides):
    """Each side returns its seconds. They take turns, so that a busy machine slows all alike."""
    _warming_up, *results = ([side() for side in sides] for _ in range(rounds + 1))
    return [median(times) for times in zip(*results, strict=True)]
