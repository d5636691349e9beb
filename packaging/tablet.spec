"""PyInstaller's recipe for the tablet bundle. build_bundle.py runs it in a clean environment."""

import shutil
import subprocess
import sys
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.config import CONF
from PyInstaller.utils.hooks import copy_metadata

HERE, WORK, BUNDLE = Path(CONF["specpath"]), Path(CONF["workpath"]), Path(CONF["distpath"], "fieldapp")
sys.path.insert(0, str(HERE))

import contents  # noqa: E402
from notices import write_notices  # noqa: E402

# What Python itself needs. Graphics and font libraries must be the tablet's own, to match its drivers and settings.
SYSTEM_LIBRARIES = ["libssl*", "libcrypto*", "libsqlite3*", "libffi*", "libbz2*", "liblzma*", "libexpat*", "libuuid*"]

installed = contents.installed_files()
resources = [(installed[path], str(Path(path).parent)) for path in contents.own_resources(list(installed))]
analysis = Analysis(
    [str(HERE / "tablet.py")],
    # The time zones go along everywhere, since not every system has them.
    hiddenimports=[*contents.own_modules(list(installed)), "tzdata"],
    datas=resources + copy_metadata("fieldapp"),
    excludes=contents.EXCLUDED,
)
if sys.platform == "linux":
    analysis.exclude_system_libraries(SYSTEM_LIBRARIES)
files = [entry for entry in analysis.binaries + analysis.datas if contents.is_wanted(entry[0])]
modules = PYZ(analysis.pure)

drawing, icon = Path(installed["resources/icons/fieldapp.svg"]), WORK / "fieldapp.ico"
icon.write_bytes(contents.windows_icon(drawing))
# A Windows program either opens a console or can never write to one, so commands get a program of their own.
has_console = {"fieldapp": False, "fieldapp-cli": True} if sys.platform == "win32" else {"fieldapp": True}
programs = [
    EXE(
        modules,
        analysis.scripts,
        name=name,
        console=console,
        icon=str(icon) if sys.platform == "win32" else None,
        exclude_binaries=True,
    )
    for name, console in has_console.items()
]
COLLECT(*programs, files, name=BUNDLE.name)

sources = [Path(source) for _, source, _ in [*files, *analysis.pure, *analysis.scripts] if Path(source).is_absolute()]
write_notices([str(source) for source in sources if source.parent not in (HERE, WORK)], BUNDLE)
shutil.copy(HERE.parent / "LICENSE", BUNDLE / "LICENSE.txt")
if sys.platform == "linux":
    # A Python built from source carries its debugging symbols. Qt's libraries are left exactly as they came.
    for pattern in ("libpython*", "python3*/lib-dynload/*.so"):
        for library in (BUNDLE / "_internal").glob(pattern):
            subprocess.run(["strip", "--strip-debug", library], check=True)
    shutil.copy(drawing, BUNDLE)
    shutil.copy(HERE / "fieldapp.desktop", BUNDLE)
