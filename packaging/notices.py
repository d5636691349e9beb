"""The bundle's third-party notices, from the metadata of whatever its files came from."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path

from steps import Failed, require

LICENCES = Path(__file__).parent / "licences"
# Its start-up code is in every program that it makes.
FREEZER = "pyinstaller"
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|authors", re.IGNORECASE)
# These wheels name a licence but do not hold it. The LGPL builds on the GPL, so Qt needs both texts.
_LGPL = ("LGPL-3.0.txt", "GPL-3.0.txt")
_TEXTS_NOT_IN_WHEELS = {"pyside6_essentials": _LGPL, "shiboken6": _LGPL, "pyserial": ("pyserial.txt",)}
_INTRODUCTION = """\
fieldapp is under the MIT licence, in LICENSE.txt. This bundle also holds the software below.
The folder "licences" has each one's own licence texts and lists of components.

Qt, PySide6 and Shiboken6 are copyright The Qt Company Ltd. and other contributors, and are used
unchanged under the GNU Lesser General Public License, version 3. They are separate files in the
folder "_internal". You may replace them with your own builds, and reverse engineer this program
to debug such changes.

  Source of Qt:       https://download.qt.io/archive/qt/
  Source of PySide6:  https://code.qt.io/cgit/pyside/pyside-setup.git/
  Code within Qt:     https://doc.qt.io/qt-6/licenses-used-in-qt.html

PyInstaller's licence has an exception that lets the programs it makes be under any licence.
"""


def licence_of(package: Distribution) -> str:
    about = package.metadata
    classified = [line.rpartition(":: ")[2] for line in about.get_all("Classifier", []) if line.startswith("License")]
    stated = [*about.get_all("License-Expression", []), *classified, *about.get_all("License", [])]
    require(stated, f"{package.name} states no licence, so it cannot be bundled.")
    return str(stated[0]).splitlines()[0]


def copy_texts(package: Distribution, folder: Path) -> None:
    folder.mkdir(parents=True)
    for name in _TEXTS_NOT_IN_WHEELS.get(package.name.lower(), ()):
        shutil.copy(LICENCES / name, folder)
    for path in package.files or ():
        inside = "-".join(part for part in path.parts[1:] if part != "licenses")
        is_components = "sboms" in path.parts and not path.name.endswith((".spdx", ".spdx.json"))
        if path.parts[0].endswith(".dist-info") and (_LICENCE_FILE.search(inside) or is_components):
            shutil.copyfile(str(path.locate()), folder / inside)
    has_text = any(not path.name.startswith("sboms") for path in folder.iterdir())
    require(has_text, f"{package.name} holds no licence text. Add it to {LICENCES}, and to the list in notices.py.")
    (folder / "METADATA.txt").write_text(package.read_text("METADATA") or "", encoding="utf-8")


def system_package(library: Path) -> str:
    """The Debian package that holds a library. It may list the file under /lib or under /usr/lib."""
    if shutil.which("dpkg-query"):
        search = ["dpkg-query", "--search", f"*/{library.parent.name}/{library.name}"]
        if found := subprocess.run(search, capture_output=True, text=True, check=False).stdout:
            return found.partition(":")[0]
    raise Failed(f"The licence of {library} is unknown. On Linux, build on Debian or Ubuntu.")


def write_notices(sources: Iterable[str], bundle: Path) -> None:
    """`sources` are the files that went into the bundle. One whose origin is unknown stops the build."""
    owners = {os.path.realpath(str(path.locate())): one.name for one in distributions() for path in one.files or ()}
    packages, system = {FREEZER}, set()
    python = Path(sys.base_prefix).resolve()
    for source in map(Path, map(os.path.realpath, sources)):
        if name := owners.get(str(source)):
            packages.add(name)
        elif sys.platform == "linux" and ".so" in source.suffixes and source.is_relative_to("/usr/lib"):
            system.add(system_package(source))
        elif sys.platform != "win32":  # There, the rest is Microsoft's runtime, which Python's licence covers.
            require(source.is_relative_to(python), f"The licence of {source} is unknown.")

    texts, rows = bundle / "licences", [f"Python {sys.version.split()[0]}: PSF-2.0"]
    (texts / "Python").mkdir(parents=True)
    shutil.copy(Path(python if os.name == "nt" else sysconfig.get_path("stdlib"), "LICENSE.txt"), texts / "Python")
    for name in sorted(packages - {"fieldapp"}, key=str.lower):
        package = distribution(name)
        copy_texts(package, texts / name)
        rows.append(f"{name} {package.version}: {licence_of(package)}")
    for name in sorted(system):
        (texts / name).mkdir()
        shutil.copy(Path("/usr/share/doc", name, "copyright"), texts / name)
        rows.append(f"{name}: see licences/{name}/copyright")
    (bundle / "THIRD-PARTY-NOTICES.txt").write_text("\n".join([_INTRODUCTION, *rows, ""]), encoding="utf-8")
