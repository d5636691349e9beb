"""What benchmarks share: filled stores, fair timing, and the form of a result."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import NamedTuple

from fieldapp.demo.simulation import fill_store
from tests.project import Project

SMALL, LARGE = 1_000, 100_000

# A child's peak memory starts from its parent's, so a small process stands between the benchmark and the command.
_METER = """
import os, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
wall = time.perf_counter() - began
if os.name == "nt":
    print(wall, 0, 0)
else:
    import resource
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(wall, used.ru_utime + used.ru_stime, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


class Unit(NamedTuple):
    name: str
    factor: float = 1

    def text(self, amount):
        return f"{amount * self.factor:,.0f} {self.name}".strip()


TIME, MEMORY, BYTES = Unit("ms", 1000), Unit("MB", 1e-6), Unit("bytes")


class Figure(NamedTuple):
    """An amount divided by a baseline: seconds, unless `unit` says otherwise. With no limit it is only reported."""

    what: str
    amount: float
    baseline: float
    limit: float | None
    unit: Unit = TIME
    baseline_unit: Unit | None = None
    is_floor: bool = False
    """Whether the ratio must reach the limit, and not stay under it."""

    @property
    def met(self):
        ratio = self.amount / self.baseline
        return self.limit is None or (ratio >= self.limit if self.is_floor else ratio <= self.limit)

    def __str__(self):
        ratio = self.amount / self.baseline
        parts = f"{self.unit.text(self.amount)} / {(self.baseline_unit or self.unit).text(self.baseline)}"
        bound = "at least" if self.is_floor else "limit"
        verdict = "no limit" if self.limit is None else f"{bound} {self.limit:g}, {'met' if self.met else 'MISSED'}"
        return f"{self.what}: {ratio:,.{2 if ratio < 100 else 0}f} ({parts}), {verdict}"


class Run(NamedTuple):
    """What a command printed and cost. Windows gives 0 for the last two."""

    printed: str
    wall_seconds: float
    cpu_seconds: float
    peak_bytes: float


class Bench(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self._filled = {}

    def project(self, location=None):
        """A new project in a folder of its own. The caller closes it."""
        return Project(Path(tempfile.mkdtemp(dir=self.folder)), location=location)

    @property
    def environment(self):
        """For a process that runs from compiled bytecode, as an installed program does."""
        return {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(self.folder / "bytecode")}

    def run(self, *arguments):
        """A whole fieldapp command, in a fresh process."""
        command = [sys.executable, "-c", _METER, sys.executable, "-m", "fieldapp", *arguments]
        done = subprocess.run(command, env=self.environment, capture_output=True, check=False)
        assert done.returncode == 0, done.stderr
        *printed, costs = done.stdout.decode().splitlines(keepends=True)
        return Run("".join(printed), *map(float, costs.split()))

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
