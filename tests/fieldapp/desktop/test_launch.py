import logging
import subprocess
import sys
from types import SimpleNamespace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.launcher import Launcher
from fieldapp.desktop.pages.welcome import WelcomeWindow
from fieldapp.desktop.widgets.basics import Button
from fieldapp.desktop.widgets.overlay import Overlay
from fieldapp.desktop.window import MainWindow
from fieldapp.support_log import data_folder
from sync import enrolment
from sync.roles import Role
from tests.project import fieldapp


@pytest.fixture
def launcher(qtbot, project):
    root = logging.getLogger()
    handlers, level = list(root.handlers), root.level
    with Launcher() as launcher:
        yield launcher
        launcher.window.close()
        launcher.window.deleteLater()
    for handler in set(root.handlers) - set(handlers):
        root.removeHandler(handler)
        handler.close()
    root.setLevel(level)


@pytest.fixture
def choose(launcher, qtbot, monkeypatch):
    """Press a button of the first-run screen, pick a file if asked, and wait for what comes of it."""

    def choose(button, file=""):
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_, **__: (str(file), ""))
        welcome = launcher.window
        qtbot.mouseClick(button(welcome), Qt.MouseButton.LeftButton)
        qtbot.waitUntil(lambda: launcher.window is not welcome or "✕" in welcome.message.text(), timeout=60_000)
        return launcher.window

    launcher.start(None)
    return choose


def test_a_set_up_file_makes_this_the_enrolled_device(choose, project):
    enrolment.enroll(project.central, "skiff", Role.TECHNICIAN, None).write(file := project.folder / "skiff.setup")
    assert choose(lambda welcome: welcome.join_button, file).session.store.name == "skiff"


def test_a_new_study_makes_a_central_store_that_opens_again_next_time(choose, launcher):
    location = choose(lambda welcome: welcome.study_buttons["kenai-chinook"]).session.store.database.location
    launcher.window.other_store_wanted.emit()
    assert isinstance(launcher.window, WelcomeWindow)
    launcher.start(None)
    store = launcher.window.session.store
    assert (store.database.location, store.is_central) == (location, True)


def test_the_demonstration_opens_its_first_tablet(choose, tablet, monkeypatch):
    run = SimpleNamespace(tablets=[tablet.database.location])
    monkeypatch.setattr("fieldapp.demo.run_demonstration", lambda: run)
    assert choose(lambda welcome: welcome.demo_button).session.store.name == "tablet"


def test_a_store_can_be_opened_from_the_first_run_screen(choose, tablet):
    assert isinstance(choose(lambda welcome: welcome.open_button, tablet.database.location), MainWindow)


@pytest.mark.parametrize("button", ["join_button", "study_file_button", "open_button"])
def test_a_wrong_file_is_refused_by_name_and_left_as_it_was(choose, tmp_path, button):
    (file := tmp_path / "photo.jpg").write_bytes(content := b"\xff\xd8 not ours" * 50)
    window = choose(lambda welcome: getattr(welcome, button), file)
    assert "photo.jpg" in window.message.text()
    assert window.join_button.isEnabled()
    assert (file.read_bytes(), list(data_folder().glob("*.sqlite"))) == (content, [])


@pytest.mark.parametrize("full_screen", [False, True])
def test_the_window_fills_a_small_screen_and_is_styled_for_it_from_the_start(
    launcher, tablet, monkeypatch, full_screen
):
    tablet.remember("preferences", {"full_screen": full_screen})
    scales, show = [], MainWindow.show_page
    monkeypatch.setattr(MainWindow, "show_page", lambda self, name: (scales.append(self.scale), show(self, name)))
    launcher.start(tablet.database.location)
    window = launcher.window
    assert (window.isVisible(), window.isFullScreen(), window.isMaximized()) == (True, full_screen, not full_screen)
    assert scales == [window.scale]
    assert window.scale < 1


def test_a_fault_is_told_plainly_and_logged_in_full(launcher, tablet, monkeypatch):
    launcher.start(tablet.database.location)
    monkeypatch.setattr(sys, "excepthook", launcher.report)
    Button("Faulty", lambda: 1 / 0).click()
    told = launcher.window.findChild(Overlay).text
    assert "fieldapp.log" in told
    assert "Traceback" not in told
    assert "Traceback" in (data_folder() / "fieldapp.log").read_text(encoding="utf-8")


@pytest.mark.qt_log_ignore("This plugin does not support raise")
def test_a_second_copy_raises_the_first_and_leaves(launcher, tablet, qtbot):
    launcher.start(tablet.database.location)
    launcher.window.showMinimized()
    second = fieldapp(tablet.database.location)
    assert (second.returncode, "already open" in second.stderr) == (0, True)
    qtbot.waitUntil(lambda: not launcher.window.isMinimized())


def test_the_entry_screens_start_without_the_heavy_libraries(tablet):
    program = """
import datetime, sys
from PySide6.QtWidgets import QApplication
from fieldapp.cli import main
from fieldapp.desktop.shift import Shift

def work(_):
    window, now = next(w for w in QApplication.topLevelWidgets() if w.isVisible()), datetime.datetime(2024, 6, 4, 9)
    for programme in ("creel", "harvest", "gillnet", "vials"):
        window.begin(Shift("Tech 1", "01", programme, now.date(), now))
        for tab in list(window.bar.tabs):
            window.show_page(tab)
    print(*sys.modules)

QApplication.exec = work
main()
"""
    run = subprocess.run([sys.executable, "-c", program, tablet.database.location], capture_output=True, check=True)
    modules = set(run.stdout.decode().split())
    assert "fieldapp.desktop.entry.screen" in modules
    assert modules & {"scipy", "numpy", "matplotlib", "requests", "fastapi", "fieldapp.central.server"} == set()
