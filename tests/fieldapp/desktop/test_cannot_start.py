"""What a user is told when the desktop app cannot start."""

import os
import sys

import pytest

from tests.project import fieldapp


def test_a_qt_that_cannot_load_is_refused_in_plain_words(tmp_path):
    (tmp_path / "PySide6.py").write_text("raise ImportError('libEGL.so.1 is not there')", encoding="ascii")
    run = fieldapp(env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert run.returncode
    assert "needs a system library" in run.stderr
    assert "Traceback" not in run.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can lack a display.")
def test_a_missing_display_is_refused_in_plain_words():
    run = fieldapp(env=os.environ | {"DISPLAY": "", "WAYLAND_DISPLAY": "", "QT_QPA_PLATFORM": ""})
    assert run.returncode
    assert "There is no display" in run.stderr
    assert "Traceback" not in run.stderr
