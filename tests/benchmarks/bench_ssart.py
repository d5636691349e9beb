"""SSART's effective draws for each CPU second beside JAGS, and its cost with ten times the fish."""

import csv
import io
import shutil
from statistics import median

from fieldapp.analysis.folders import write_folder
from fieldapp.estimators import ssart
from tests.benchmarks import jags_peer
from tests.benchmarks.measuring import MEMORY, Figure, Unit
from tests.fieldapp.analysis.test_reference_cases import disagreements
from tests.fieldapp.analysis.test_report import REFERENCE
from tests.fieldapp.estimators.ssart_studies import simulated

CASE = REFERENCE / "ssart" / "six-years"
SEEDS = (1, 2, 3)
JAGS_DRAWS = 12_000
RATE = Unit("effective draws an hour", 3600)


def fit(bench, folder, seed=1):
    return bench.run("estimate", "ssart", folder, "--format", "csv", "--set", f"seed={seed}")


def draws_a_second(run):
    rows = csv.DictReader(io.StringIO(run.printed))
    return next(float(row["estimate"]) for row in rows if row["group"] == "of=year") / run.cpu_seconds


def measure(bench):
    if not shutil.which("jags"):
        raise SystemExit("The ssart benchmark needs JAGS. On Debian or Ubuntu: sudo apt-get install jags")
    # The first run only compiles Python's bytecode.
    fit(bench, REFERENCE / "ssart" / "two-years" / "input")
    fits = [fit(bench, CASE / "input", seed) for seed in SEEDS]
    wrong = sum(len(disagreements(CASE, one.printed)) for one in fits)
    yield Figure("SSART's figures outside the reference case's tolerance", wrong, len(fits), 0, Unit(""), Unit("runs"))

    sizes = []
    for fish in (500, 5_000):
        inputs, _ = simulated(years=6, stocks=6, strata=6, loci=38, fish=fish)
        write_folder(ssart.METHOD, bench.folder / f"ssart-{fish}", inputs, ssart.Settings())
        sizes.append(fit(bench, bench.folder / f"ssart-{fish}"))
    yield Figure("SSART on 30,000 fish against 3,000, CPU time", sizes[1].cpu_seconds, sizes[0].cpu_seconds, 10)
    yield Figure("SSART on 30,000 fish, peak memory", sizes[1].peak_bytes, 2e9, 1, MEMORY)

    peer = jags_peer.measure(CASE / "input", 1, JAGS_DRAWS)
    seconds = median(one.cpu_seconds for one in fits)
    yield Figure("SSART's whole run against that of JAGS, CPU time", seconds, peer.cpu_seconds, None)
    rates = median(map(draws_a_second, fits)), peer.ess / peer.cpu_seconds
    yield Figure("SSART's effective draws for each CPU second against JAGS", *rates, 150, RATE, is_floor=True)
