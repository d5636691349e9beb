"""What the build and its checks have in common. Needs only the standard library."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LOCK = ROOT / "requirements.lock"
Word = str | Path


class Failed(SystemExit):
    """Ends the script with this message and no traceback."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Failed(otherwise)


def _finished(command: tuple[Word, ...], *, succeeds: bool) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace", check=False
    )
    require(
        (done.returncode == 0) == succeeds,
        f"{' '.join(map(str, command))} ended with status {done.returncode}:\n{done.stdout}{done.stderr}",
    )
    return done


def run(*command: Word) -> str:
    """The standard output of a command that must succeed."""
    return _finished(command, succeeds=True).stdout


def refusal(*command: Word) -> str:
    """The message of a command that must fail, in one line."""
    message = _finished(command, succeeds=False).stderr.strip()
    require(len(message.splitlines()) == 1, f"{' '.join(map(str, command))} did not refuse plainly:\n{message}")
    return message


@contextmanager
def running(*command: Word, output: Path) -> Iterator[subprocess.Popen[bytes]]:
    with (
        output.open("wb") as file,
        subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file) as process,
    ):
        try:
            yield process
        finally:
            process.terminate()


def wait_until(happened: Callable[[], object], what: str, seconds: float = 60) -> None:
    end = time.monotonic() + seconds
    while not happened():
        require(time.monotonic() < end, f"Waited {seconds:.0f} seconds in vain for {what}.")
        time.sleep(0.3)


def text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def app_log() -> str:
    return text_of(Path(os.environ["FIELDAPP_HOME"], "fieldapp.log"))


@contextmanager
def open_app(program: Path, *arguments: Word) -> Iterator[subprocess.Popen[bytes]]:
    """The desktop app with a store open. It must last to the end, and log no fault."""
    before, output = app_log().count("Opened "), Path("app-output.txt")
    with running(program, *arguments, output=output) as app:
        wait_until(lambda: app_log().count("Opened ") > before or app.poll() is not None, "the app to open its store")
        if app.poll() is None:
            yield app
        require(app.poll() is None, f"The app ended by itself:\n{text_of(output)}")
    require(" ERROR " not in app_log(), f"The app logged a fault:\n{app_log()}")


def fingerprint(folder: Path) -> dict[Path, tuple[int, int]]:
    """Differs once anything has been written in the folder, even a file that was then removed."""
    return {path: (path.lstat().st_size, path.lstat().st_mtime_ns) for path in (folder, *folder.rglob("*"))}


class Environment:
    """A new virtual environment, in which every package takes its locked version."""

    def __init__(self, folder: Path) -> None:
        run(sys.executable, "-m", "venv", folder)
        self.folder = folder
        self.python = self.program("python")

    def program(self, name: str) -> Path:
        return self.folder / (f"Scripts/{name}.exe" if os.name == "nt" else f"bin/{name}")

    def install(self, *requirements: Word) -> None:
        run(self.python, "-m", "pip", "install", "--no-compile", "-c", LOCK, *requirements)

    def build_wheel(self, folder: Path) -> Path:
        self.install("hatchling")
        run(self.python, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", folder, ROOT)
        return next(folder.glob("fieldapp-*.whl"))
