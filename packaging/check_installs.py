"""Install fieldapp outside the checkout, from a wheel and from the last commit's git URL, and use each install.

python3 packaging/check_installs.py
"""

import os
import re
import tempfile
import time
from contextlib import chdir
from pathlib import Path

from steps import LOCK, ROOT, Environment, Word, fingerprint, open_app, refusal, require, run, say

MODEL = "harvest-stock-composition"
ORIGIN = "import importlib.metadata as m; print(m.distribution('fieldapp').read_text('direct_url.json'))"


def add_extra(environment: Environment, extra: str, *asking: Word) -> None:
    """Ask for what the extra provides, and run the very command that the refusal names."""
    message = refusal(environment.program("fieldapp"), *asking)
    named = re.search(rf'run: "?(.+?)"? -m pip install "(fieldapp\[{extra}\])"$', message)
    require(named, f"The refusal does not say how to add {extra}: {message}")
    assert named
    origin = run(environment.python, "-c", ORIGIN)
    run(named[1], "-m", "pip", "install", named[2])
    require(run(environment.python, "-c", ORIGIN) == origin, f"Adding {extra} replaced fieldapp itself.")


def check(source: Word, work: Path) -> None:
    home = work / "data"
    os.environ["FIELDAPP_HOME"] = str(home)
    environment = Environment(work / "environment")
    environment.install(source)
    fieldapp, installed = environment.program("fieldapp"), fingerprint(environment.folder)

    places = dict(re.findall(r"^(Report|Tablet 1): +(.+)$", run(fieldapp, "demo"), re.MULTILINE))
    require(Path(places["Report"]).stat().st_size, "The demonstration's report is empty.")
    with open_app(fieldapp, places["Tablet 1"]):
        time.sleep(5)  # Backups and sync start a few seconds after the first screen.
    require(fingerprint(environment.folder) == installed, "The app wrote beside the program.")
    say("  The demonstration and the app run, and write nothing beside the program.")

    add_extra(environment, "postgres", "status", f"postgresql:///none?host={work.as_posix()}")
    run(environment.python, "-c", "import sync.database.postgres")
    run(fieldapp, "estimate", MODEL, "--example", work / "example")
    add_extra(environment, "bayes", "estimate", MODEL, work / "example")
    run(fieldapp, "estimate", MODEL, work / "example", "--save-draws", work / "draws.nc")
    say("  Each missing extra names a command that adds it.")

    data = fingerprint(home)
    environment.install("--force-reinstall", "--no-deps", source)
    run(environment.python, "-m", "pip", "uninstall", "--yes", "fieldapp")
    require(not fieldapp.exists() and fingerprint(home) == data, "Uninstalling kept the program or touched the data.")
    say("  Reinstalling and uninstalling leave the data folder alone.")


def main() -> None:
    os.environ.pop("PYTHONPATH", None)
    # Pip splits this variable at spaces, which a URL does not have.
    os.environ.update(PIP_CONSTRAINT=LOCK.as_uri(), PIP_COMPILE="false")
    # Python's own cache would count as writing beside the program.
    os.environ.update(PYTHONDONTWRITEBYTECODE="1", QT_QPA_PLATFORM="offscreen")
    with tempfile.TemporaryDirectory() as folder:
        wheel = Environment(Path(folder, "builder")).build_wheel(Path(folder))
        for source in (wheel, f"git+{ROOT.as_uri()}"):
            say(f"Installing {source}")
            with tempfile.TemporaryDirectory() as work, chdir(work):
                check(source, Path(work))
    say("Both installs work.")


if __name__ == "__main__":
    main()
