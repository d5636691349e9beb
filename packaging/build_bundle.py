"""Build the tablet bundle for this operating system, in a clean environment.

python3 packaging/build_bundle.py [FOLDER]    writes FOLDER/fieldapp and an archive of it; FOLDER is dist by default
"""

import argparse
import os
import platform
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from steps import ROOT, Environment, require, run, say

HERE = ROOT / "packaging"


def build(folder: Path) -> None:
    bundle = folder / "fieldapp"
    is_replaceable = not bundle.exists() or (bundle / "_internal").is_dir()
    require(is_replaceable, f"{bundle} is not an earlier bundle, and would be replaced. Name another folder.")
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as work, chdir(work):
        say("Installing the locked packages in a clean environment.")
        environment = Environment(Path(work, "environment"))
        wheel = environment.build_wheel(Path(work))
        environment.install(wheel, "-r", HERE / "pyinstaller.lock")
        say("Freezing.")
        run(environment.program("pyinstaller"), "--noconfirm", "--clean", "--distpath", folder, HERE / "tablet.spec")
    name = f"fieldapp-{wheel.name.split('-')[1]}-{platform.system()}-{platform.machine()}".lower()
    archive = Path(shutil.make_archive(str(folder / name), "zip" if os.name == "nt" else "gztar", folder, bundle.name))
    for path, size in (
        (bundle, sum(one.lstat().st_size for one in bundle.rglob("*"))),
        (archive, archive.stat().st_size),
    ):
        print(f"{path}  {size / 1e6:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "dist")
    build(parser.parse_args().folder.resolve())
