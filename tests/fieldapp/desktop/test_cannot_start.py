"""What a user is told when the desktop app cannot start."""

import os
import subprocess
import sys

import pytest


def start(preamble="", **changes):
    program = f"import sys\n{preamble}\nfrom fieldapp.cli import main\nmain()"
    return subprocess.run(
        [sys.executable, "-c", program],
        env=os.environ | changes,
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )


def test_a_qt_that_cannot_load_is_refused_in_plain_words():
    run = start("sys.modules['PySide6.QtWidgets'] = None")
    assert run.returncode
    assert "needs a system library" in run.stderr
    assert "Traceback" not in run.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can lack a display.")
def test_a_missing_display_is_refused_in_plain_words():
    run = start(DISPLAY="", WAYLAND_DISPLAY="", QT_QPA_PLATFORM="")
    assert run.returncode
    assert "There is no display" in run.stderr
    assert "Traceback" not in run.stderr
