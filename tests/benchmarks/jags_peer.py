"""The ssart model in JAGS, written as a biologist would write it, for comparing effective draws per CPU second.

    python -m tests.benchmarks.jags_peer tests/reference/ssart/six-years/input CHAINS ITERATIONS

The yearly totals of `six-years` gain about one effective draw in 300, so an effective size from fewer than some
15,000 kept draws is rough.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fieldapp.analysis.folders import read_folder
from fieldapp.estimators import ssart
from fieldapp.estimators._bayes.genetics import alleles
from fieldapp.estimators._bayes.posterior import Mixing

MODEL = Path(__file__).with_name("ssart.jags")
WARM_UP = 1000
"""JAGS adapts for these iterations, as it does by default, and they are the only ones discarded."""


class Measured(NamedTuple):
    ess: float
    cpu_seconds: float
    means: dict[str, float]
    """Of the abundance rows for `year` and `year;stock`, by group as expected.csv writes it."""


def measure(folder, chains, iterations):
    """Keep `iterations` draws of each chain. The time is all that JAGS used, from start-up and compiling on."""
    draws, seconds = sample(folder, chains, iterations)
    mixing = Mixing.of(values for group, values in draws.items() if ";" not in group)
    return Measured(mixing.ess, seconds, {group: float(values.mean()) for group, values in draws.items()})


def sample(folder, chains, iterations, warm_up=WARM_UP):
    """Each abundance's draws, by chain and draw, and the CPU seconds."""
    read = read_folder(ssart.METHOD, Path(folder))
    years, stocks = sorted({row.year for row in read.inputs.strata}), [row.stock for row in read.inputs.stocks]
    data = _data(read.inputs, read.settings, years, stocks)
    rng, numbers = np.random.default_rng(read.settings.seed), range(1, chains + 1)
    script = [
        f'model in "{MODEL.name}"',
        'data in "data.R"',
        f"compile, nchains({chains})",
        *(f'parameters in "start{chain}.R", chain({chain})' for chain in numbers),
        "initialize",
        f"adapt {warm_up}",
        "monitor N.stock",
        f"update {iterations}",
        "coda *",
        "exit",
    ]
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        (work / MODEL.name).write_bytes(MODEL.read_bytes())
        (work / "script").write_text("\n".join(script) + "\n")
        (work / "data.R").write_text(_dumped(data))
        for chain in numbers:
            generator = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {rng.integers(2**31)}\n'
            (work / f"start{chain}.R").write_text(_dumped(_start(data, rng)) + generator)
        before = _children_cpu()
        done = subprocess.run(["jags", "script"], cwd=work, capture_output=True, text=True, check=False)
        seconds = _children_cpu() - before
        if done.returncode or not (work / "CODAchain1.txt").exists():
            raise RuntimeError(f"JAGS failed:\n{done.stdout}{done.stderr}")
        columns = np.array([np.loadtxt(work / f"CODAchain{chain}.txt", usecols=1) for chain in numbers])
    # JAGS writes one node after another, with the first index running fastest.
    by_stock = columns.reshape(chains, len(stocks), len(years), iterations)
    draws = {}
    for y, year in enumerate(years):
        draws[f"year={year}"] = by_stock[:, :, y].sum(axis=1)
        draws |= {f"year={year};stock={stock}": by_stock[:, i, y] for i, stock in enumerate(stocks)}
    return draws, seconds


def _children_cpu():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _data(inputs, settings, years, stocks):
    harvests = sorted(inputs.harvest, key=lambda row: row.year)
    effective = np.zeros((len(years), len(stocks)))
    for row in inputs.harvest_composition or []:
        effective[years.index(row.year), stocks.index(row.stock)] = row.effective_count
    timing = {row.timing_group: row for row in inputs.stocks}
    spread = {row.spread_group: row for row in inputs.stocks}
    harvested = list(dict.fromkeys(row.harvest_group for row in inputs.stocks))
    return {
        "Y": len(years),
        "C": len(stocks),
        "kappa": 1 if settings.as_published else 0.5,
        "timing.group": [list(timing).index(row.timing_group) + 1 for row in inputs.stocks],
        "timing.mean": [row.timing_mean for row in timing.values()],
        "spread.group": [list(spread).index(row.spread_group) + 1 for row in inputs.stocks],
        "spread.shape": [row.spread_shape for row in spread.values()],
        "spread.rate": [row.spread_rate for row in spread.values()],
        "harvest.group": [harvested.index(row.harvest_group) + 1 for row in inputs.stocks],
        "log.cpue": np.log([row.cpue for row in inputs.cpue]),
        "cpue.year": [years.index(row.year) + 1 for row in inputs.cpue],
        "cpue.stratum": [row.stratum for row in inputs.cpue],
        "log.harvest": np.log([row.harvest for row in harvests]),
        "harvest.precision": 1 / np.log1p([(row.se / row.harvest) ** 2 for row in harvests]),
        "effective.count": effective,
        **_weirs(inputs, years, stocks),
        **_fish(inputs, years, stocks),
    }


def _weirs(inputs, years, stocks):
    kinds = [None, *dict.fromkeys(row.stock for row in inputs.weirs if row.coverage == "partial")]
    tags = np.zeros((2, len(years), len(kinds)))
    for row in inputs.weir_tags or []:
        if row.stock in kinds:
            tags[:, years.index(row.year), kinds.index(row.stock)] = row.tags, row.tags_above_weir
    return {
        "W": len(kinds),
        "tags": tags[0],
        "tags.above": tags[1],
        "log.count": np.log([row.count for row in inputs.weirs]),
        "weir.precision": 1 / np.log1p([row.cv**2 for row in inputs.weirs]),
        "weir.year": [years.index(row.year) + 1 for row in inputs.weirs],
        "weir.stock": [stocks.index(row.stock) + 1 for row in inputs.weirs],
        "weir.kind": [kinds.index(row.stock) + 1 if row.coverage == "partial" else 1 for row in inputs.weirs],
    }


def _fish(inputs, years, stocks):
    count, fish = max(row.stratum for row in inputs.strata), inputs.fish
    caught = [next(row for row in inputs.strata if row.start_date <= one.date <= row.end_date) for one in fish]
    travel = np.tri(count)
    for row in inputs.travel or []:
        travel[row.upriver_stratum - 1, row.index_stratum - 1] += row.fish

    of_stocks, of_fish, _ = alleles(stocks, inputs.baseline, [one.fish_id for one in fish], inputs.genotypes)
    known = np.array([[one.known_stock == stock for one in fish] for stock in stocks], float)
    copies = (0.5 + of_stocks + known @ of_fish).reshape(len(stocks), 2, -1)
    logs = of_fish @ np.log(copies / copies.sum(axis=1, keepdims=True)).reshape(len(stocks), -1).T
    return {
        "S": count,
        "F": len(fish),
        "fish.year": [years.index(row.year) + 1 for row in caught],
        "route": [row.stratum for row in caught],
        "P": travel / travel.sum(axis=1, keepdims=True),
        "entry": [row.stratum if one.site == "index" else np.nan for one, row in zip(fish, caught, strict=True)],
        "z": [stocks.index(one.known_stock) + 1 if one.known_stock else np.nan for one in fish],
        "L": np.exp(logs - logs.max(axis=1, keepdims=True)),
    }


def _start(data, rng):
    """Rough values that anyone could read off the data. Drawn from these vague priors, a chain does not start."""
    years, stocks, strata = data["Y"], data["C"], data["S"]
    log_n = data["log.harvest"].mean() + np.log(5) + rng.normal(0, 0.3, years)
    peaks = np.array(data["timing.mean"])[np.array(data["timing.group"]) - 1]
    likeliest = data["L"].argmax(axis=1)
    shares = (np.bincount(likeliest, minlength=stocks) + 1) / (len(likeliest) + stocks)
    return {
        "mu": log_n.mean(),
        "log.N": log_n,
        "tau.N": 1,
        "s": 0.2,
        "g": np.tile(shares / 0.2**2, (years, 1)),
        "peak": data["timing.mean"],
        "m": np.tile(peaks, (years, 1)),
        "log.r": np.tile(-data["kappa"] * (np.arange(1, strata + 1) - peaks[:, None]) ** 2, (years, 1, 1)),
        "tau1": np.ones(len(data["spread.shape"])),
        "tau3": 1,
        "q": np.exp(data["log.cpue"].mean() - log_n) * strata,
        "h": np.full((years, max(data["harvest.group"])), 0.2),
        "z": np.where(np.isnan(data["z"]), likeliest + 1, np.nan),
    }


def _dumped(values):
    """In R's dump format, which lists an array with its first index running fastest."""
    lines = []
    for name, value in values.items():
        array = np.asarray(value, float)
        cells = ", ".join("NA" if np.isnan(cell) else repr(cell) for cell in array.ravel("F").tolist())
        shape = ", ".join(map(str, array.shape))
        text = f"structure(c({cells}), .Dim = c({shape}))" if array.ndim > 1 else f"c({cells})"
        lines.append(f'"{name}" <- {text}\n')
    return "".join(lines)


if __name__ == "__main__":
    ess, seconds, means = measure(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
    print(f"ESS {ess:.1f} in {seconds:.0f} CPU seconds: {ess / seconds:.3f} a second")
    print(*(f"{group}: {mean:,.0f}" for group, mean in means.items() if ";" not in group), sep="\n")
