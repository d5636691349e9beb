"""How often the 95% intervals hold the truth, over simulated seasons that go through a real store.

python -m tests.coverage [NAME]... [--seeds N]
"""

import argparse
import statistics
import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path

from scipy.stats import binomtest

from fieldapp.analysis.presenting.drawing import limits

TRIALS = sorted(path.stem for path in Path(__file__).parent.glob("[!_]*.py") if not path.stem.startswith("test_"))


def one_trial(name, seed):
    with tempfile.TemporaryDirectory() as folder:
        return import_module(f"tests.coverage.{name}").trial(seed, Path(folder))


def measure(name, seeds, processes):
    outcomes = defaultdict(list)
    with ProcessPoolExecutor(processes) as pool:
        for trial in pool.map(partial(one_trial, name), range(1, seeds + 1)):
            for figure_name, outcome in trial.items():
                outcomes[figure_name].append(outcome)
    for figure_name, pairs in outcomes.items():
        held = sum(limits(figure)[0] <= truth <= limits(figure)[1] for figure, truth in pairs)
        low, high = binomtest(held, len(pairs)).proportion_ci()
        bias = statistics.fmean(figure.estimate / truth - 1 for figure, truth in pairs)
        share = f"{held / len(pairs):.1%} ({low:.0%} to {high:.0%})"
        print(f"| {figure_name} | {held} of {len(pairs)} | {share} | {bias:+.1%} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"Any of {', '.join(TRIALS)}. By default, all.")
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--processes", type=int)
    options = parser.parse_args()
    print("| Estimate | Intervals that held | Coverage (95% limits) | Mean error |\n|---|---|---|---|")
    for trial_name in options.names or TRIALS:
        measure(trial_name, options.seeds, options.processes)
