"""The set-up script's decisions. The programs that it would run are recorded, not run."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "packaging" / "start.py"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux needs system packages")


@pytest.fixture
def start(tmp_path, monkeypatch):
    """The script in a project of its own. `ran` lists its commands, and those with a word of `failing` fail."""
    copy = tmp_path / "packaging" / "start.py"
    copy.parent.mkdir()
    copy.write_bytes(SCRIPT.read_bytes())
    for name in ("pyproject.toml", "requirements.lock"):
        (tmp_path / name).write_text("first")
    spec = importlib.util.spec_from_file_location("start", copy)
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)
    script.ran, script.failing = [], set()

    def call(command, **options):
        if command[0] == script.PYTHON and not script.ENVIRONMENT.is_dir():
            raise FileNotFoundError
        script.ran.append(" ".join(map(str, command)))
        if "venv" in command:
            script.ENVIRONMENT.mkdir(exist_ok=True)
        return int(not script.failing.isdisjoint(command))

    monkeypatch.setattr(subprocess, "call", call)
    script.can_load = lambda library: True
    script.FONTS = tmp_path
    (tmp_path / "any.ttf").touch()
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    return script


def times(start, words):
    return sum(words in command for command in start.ran)


def test_the_first_start_makes_an_environment_and_installs_the_locked_packages(start):
    assert start.main(["test", "-k", "creel"]) == 0
    assert times(start, "-m venv") == times(start, "-c requirements.lock -e .[dev]") == 1
    assert "-m pytest" in start.ran[-1]
    assert start.ran[-1].endswith("-k creel")


@pytest.mark.parametrize("name", ["pyproject.toml", "requirements.lock"])
def test_packages_are_installed_again_only_when_their_list_changes(start, name):
    start.main(["test"])
    start.main(["run"])
    assert times(start, "pip install") == 1
    (start.ROOT / name).write_text("second")
    start.main(["test"])
    assert (times(start, "pip install"), times(start, "-m venv")) == (2, 1)


def test_an_environment_made_by_hand_is_kept(start):
    start.ENVIRONMENT.mkdir()
    start.main(["test"])
    assert (times(start, "pip install"), times(start, "-m venv")) == (1, 0)


def test_a_failed_install_is_explained_and_tried_again(start, capsys):
    start.failing = {"install"}
    assert start.main(["test"]) == 1
    assert "could not be installed" in capsys.readouterr().err
    assert times(start, "-m pytest") == 0
    start.failing = set()
    assert start.main(["test"]) == 0
    assert times(start, "pip install") == 2


def test_failing_tests_fail_the_command(start):
    start.failing = {"pytest"}
    assert start.main(["test"]) == 1


@on_linux
def test_the_app_opens_only_where_there_is_a_display(start, monkeypatch):
    start.main(["run"])
    assert start.ran[-1].endswith("-m fieldapp demo")
    monkeypatch.setenv("DISPLAY", ":0")
    start.main(["run"])
    assert start.ran[-1].endswith("-m fieldapp demo --open")


@on_linux
@pytest.mark.parametrize(("user", "prefix"), [(0, "env "), (1000, "sudo -n env ")])
def test_missing_libraries_are_installed_when_no_password_is_needed(start, monkeypatch, user, prefix):
    start.can_load = lambda library: "EGL" not in library
    monkeypatch.setattr(os, "geteuid", lambda: user)
    monkeypatch.setattr(start.shutil, "which", lambda name: name)
    assert start.main(["test"]) == 0
    assert any(command.startswith(prefix) and command.endswith("recommends libegl1") for command in start.ran)


@on_linux
def test_missing_libraries_are_named_exactly_when_they_cannot_be_installed(start, monkeypatch, capsys):
    start.can_load, start.failing = lambda library: "EGL" not in library and "cursor" not in library, {"sudo"}
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setenv("DISPLAY", ":0")
    assert start.main(["run"]) == 1
    assert capsys.readouterr().err.endswith("sudo apt-get install libegl1 libxcb-cursor0\n")


def test_a_python_without_ensurepip_is_told_what_to_install(start, monkeypatch, capsys):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: name != "ensurepip")
    start.install_system_packages = lambda packages: False
    assert start.main(["test"]) == 1
    assert f"python3.{sys.version_info.minor}-venv" in capsys.readouterr().err


def test_the_script_explains_itself_using_only_the_standard_library():
    run = subprocess.run([sys.executable, "-I", "-S", SCRIPT], capture_output=True, text=True, check=False)
    assert run.returncode == 2
    assert "start.py run" in run.stderr
    assert not (SCRIPT.parent / "__init__.py").exists()


def test_the_manual_names_every_system_package_that_the_app_needs(start):
    words = set((SCRIPT.parents[1] / "docs" / "install.md").read_text(encoding="utf-8").split())
    assert {*start.QT_LIBRARIES.values(), *start.WINDOW_LIBRARIES.values(), start.FONT_PACKAGE} <= words
