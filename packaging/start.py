"""Set fieldapp up and start it. Needs only Python 3.11 or later.

python3 packaging/start.py run [FOLDER]      open the app on the demonstration; with no display, print its results
python3 packaging/start.py test [ARGUMENTS]  run every test; the arguments go to pytest
"""

from __future__ import annotations

import ctypes
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "fieldapp-installed"
OLDEST_PYTHON = (3, 11)

# Each library that Qt loads on Linux, with the Debian or Ubuntu package that holds it.
QT_LIBRARIES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libdbus-1.so.3": "libdbus-1-3",
}
WINDOW_LIBRARIES = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
FONTS = Path("/usr/share/fonts")
FONT_PACKAGE = "fonts-dejavu-core"


class CannotStart(Exception):
    """The message says what a person must do first."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: str | Path, quiet: bool = False) -> bool:
    """Run a set-up step. What it prints goes to standard error, which keeps standard output for results."""
    output = subprocess.DEVNULL if quiet else 2
    try:
        return subprocess.call(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=output, stderr=output) == 0
    except OSError:
        return False


def wanted_stamp() -> str:
    # The folder counts too, since an editable install points at it.
    parts = [os.fsencode(ROOT), *((ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.lock"))]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def prepare_environment() -> None:
    is_current = STAMP.is_file() and STAMP.read_text(encoding="ascii", errors="replace") == wanted_stamp()
    if is_current and succeeds(PYTHON, "-c", "", quiet=True):
        return
    STAMP.unlink(missing_ok=True)
    if not succeeds(PYTHON, "-m", "pip", "--version", quiet=True):
        make_environment()
    say("Installing fieldapp and its packages. The first time takes a few minutes.")
    install = ("install", "--quiet", "--disable-pip-version-check", "-c", "requirements.lock", "-e", ".[dev]")
    if not succeeds(PYTHON, "-m", "pip", *install):
        raise CannotStart("The packages could not be installed; pip says why above. Check the network and try again.")
    STAMP.write_text(wanted_stamp(), encoding="ascii")


def make_environment() -> None:
    if not all(map(importlib.util.find_spec, ("venv", "ensurepip"))):
        package = f"python{sys.version_info.major}.{sys.version_info.minor}-venv"
        if not install_system_packages([package]):
            raise CannotStart(f"This Python lacks its venv or ensurepip module. {how_to_install([package])}")
    say(f"Making an environment in {ENVIRONMENT}.")
    # Only a folder that is known to be an environment is emptied first.
    clear = ["--clear"] if (ENVIRONMENT / "pyvenv.cfg").is_file() and Path(sys.prefix) != ENVIRONMENT else []
    if not succeeds(sys.executable, "-m", "venv", *clear, ENVIRONMENT):
        raise CannotStart(f"The environment {ENVIRONMENT} could not be made. Check the disk and the folder's rights.")


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_qt_packages(*, window: bool) -> list[str]:
    if sys.platform != "linux":
        return []
    libraries = {**QT_LIBRARIES, **(WINDOW_LIBRARIES if window else {})}
    has_font = any(FONTS.rglob("*.[ot]tf"))
    return [package for name, package in libraries.items() if not can_load(name)] + ([] if has_font else [FONT_PACKAGE])


def install_system_packages(packages: list[str]) -> bool:
    """Install with apt, if that needs no password."""
    if sys.platform != "linux" or not shutil.which("apt-get"):
        return False
    sudo = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if sudo and not succeeds(*sudo, "true", quiet=True):
        return False
    say(f"Installing system packages: {' '.join(packages)}")
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    # One unreachable source fails the update, though the packages may still be had.
    succeeds(*apt, "update")
    return succeeds(*apt, "install", "-y", "--no-install-recommends", *packages)


def how_to_install(packages: list[str]) -> str:
    return f"On Debian or Ubuntu, run this and then try again:\n  sudo apt-get install {' '.join(packages)}"


def prepare_qt(*, window: bool) -> None:
    missing = missing_qt_packages(window=window)
    if missing and not install_system_packages(missing):
        raise CannotStart(f"Qt needs system libraries that this computer lacks. {how_to_install(missing)}")


def prepare_postgres() -> None:
    """The tests start a throw-away server of their own. Without one they skip, except in CI, where they fail."""
    if any(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or shutil.which("initdb"):
        return
    if not install_system_packages(["postgresql"]):
        say(f"PostgreSQL is not installed, so its tests cannot run. {how_to_install(['postgresql'])}")


def has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal")):
        return False
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def run(arguments: list[str]) -> int:
    window = has_display()
    if window:
        prepare_qt(window=True)
    prepare_environment()
    if not window:
        say("There is no display, so the demonstration runs without the app.")
    return subprocess.call([PYTHON, "-m", "fieldapp", "demo", *(["--open"] if window else []), *arguments])


def test(arguments: list[str]) -> int:
    prepare_qt(window=False)
    prepare_postgres()
    prepare_environment()
    return subprocess.call([PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses", "4", *arguments], cwd=ROOT)


def main(arguments: list[str]) -> int:
    command = {"run": run, "test": test}.get(arguments[0]) if arguments else None
    if command is None:
        say(__doc__.strip())
        return 0 if arguments in (["-h"], ["--help"]) else 2
    try:
        if sys.version_info < OLDEST_PYTHON:
            raise CannotStart(f"fieldapp needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
        return command(arguments[1:])
    except CannotStart as reason:
        say(str(reason))
    except OSError as error:
        say(f"{error.filename or ENVIRONMENT} could not be used: {error.strerror}.")
    except KeyboardInterrupt:
        say("Stopped.")
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
