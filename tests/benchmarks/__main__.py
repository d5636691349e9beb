import os
import pkgutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from tests.benchmarks.measuring import Bench


def main(wanted):
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    names = [module.name.removeprefix("bench_") for module in modules if module.name.startswith("bench_")]
    if unknown := set(wanted) - set(names):
        return f"There is no benchmark named {', '.join(sorted(unknown))}. Choose from: {', '.join(names)}."
    missed = False
    with tempfile.TemporaryDirectory() as folder, Bench(Path(folder)) as bench:
        os.environ["FIELDAPP_HOME"] = str(Path(folder) / "home")
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        for name in wanted or names:
            for figure in import_module(f"tests.benchmarks.bench_{name}").measure(bench):
                print(figure, flush=True)
                missed |= not figure.met
    return int(missed)


sys.exit(main(sys.argv[1:]))
