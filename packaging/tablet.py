"""Where the tablet bundle starts, and what it leaves out."""

import ctypes
import io
import os
import sys
from collections.abc import Callable

from fieldapp.cli import main as run_command
from forms.errors import Refusal

# Each part, with the words for what a person was asking for when it is needed.
OFFICE_PARTS = {
    "fieldapp.analysis": "Estimates and reports are",
    "fieldapp.central": "The server is",
    "fieldapp.demo": "The demonstration is",
    "sync.database.postgres": "PostgreSQL is",
}
OFFICE_LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels", "matplotlib", "arviz_stats", "PIL", "jinja2")


class LibraryLeftOut(Refusal, ModuleNotFoundError):
    """An ImportError too, since libraries such as openpyxl try for NumPy and do without it."""


class OfficeParts:
    """Turns the import of a part that is left out into a refusal, which every screen and command can show."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        advice = "not in the tablet bundle. Use a computer with the full install of fieldapp, such as the office's."
        if name in OFFICE_PARTS:
            raise Refusal(f"{OFFICE_PARTS[name]} {advice}")
        if name in OFFICE_LIBRARIES:
            raise LibraryLeftOut(f"Statistics and genetics are {advice}", name=name)


def run_windowed(show: Callable[[str], object]) -> None:
    """A windowed program on Windows has no streams, so results and refusals are shown once it ends."""
    results, messages = io.BytesIO(), io.BytesIO()
    sys.stdout, sys.stderr = (io.TextIOWrapper(kept, "utf-8", write_through=True) for kept in (results, messages))
    try:
        run_command()
    except SystemExit as ending:
        if text := (messages if ending.code else results).getvalue().decode(errors="replace").strip():
            show(text[:2000])
        raise


def message_box(text: str) -> None:
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, "fieldapp", 0)


def main() -> None:
    sys.meta_path.insert(0, OfficeParts())
    if sys.platform == "linux":
        # The system's PDF viewer and sound player must not inherit the path to the bundle's libraries.
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original
    if sys.stdout is None or sys.stderr is None:
        run_windowed(message_box)
    else:
        run_command()


if __name__ == "__main__":
    main()
