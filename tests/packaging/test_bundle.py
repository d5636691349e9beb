"""What can be known of the tablet bundle without building it. packaging/smoke_test.py uses a built one."""

import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import click
import openpyxl
import pytest
from PIL import Image

from fieldapp.cli import cli

ROOT = Path(__file__).parents[2]
PACKAGING = ROOT / "packaging"
LEFT_OUT = "not in the tablet bundle"


def as_bundled(program, *arguments):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, (PACKAGING, ROOT)))}
    command = [sys.executable, program, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", timeout=120, check=False)


def command(*arguments):
    return as_bundled(PACKAGING / "tablet.py", *arguments)


def test_every_screen_opens_and_only_the_office_s_work_is_refused(central):
    ended = as_bundled(Path(__file__).with_name("as_a_tablet.py"), central.database.location)
    assert ended.returncode == 0, ended.stderr
    said = json.loads(ended.stdout)
    assert {"board", "harvest_sample", "sync"} < set(said)
    refused = {page for page, words in said.items() if LEFT_OUT in words}
    assert refused == {"asking estimates", "asking devices", "asking demonstration"}
    assert [page for page, words in said.items() if "fault of its own" in words] == []


def test_every_command_is_listed():
    listed = command("--help").stdout.split()
    assert set(cli.list_commands(click.Context(cli))) <= set(listed)


@pytest.mark.parametrize("asking", ["demo", "estimate creel --help", "estimate creel --store", "report", "serve"])
def test_a_command_that_is_left_out_says_so_in_one_line(central, asking):
    store = [] if asking in ("demo", "estimate creel --help") else [central.database.location]
    ended = command(*asking.split(), *store)
    assert (ended.returncode, len(ended.stderr.splitlines())) == (1, 1)
    assert LEFT_OUT in ended.stderr


def test_workbooks_are_read_and_written_without_numpy(tablet, tmp_path):
    book, store = openpyxl.Workbook(), tablet.database.location
    book.active.append(["date", "crew", "location", "species", "length_mm"])
    book.active.append(["2024-06-04", "01", "03", "410", 850])
    book.save(tmp_path / "in.xlsx")
    assert command("import", store, "harvest_sample", tmp_path / "in.xlsx").returncode == 0
    assert command("export", store, "harvest_sample", "--out", tmp_path / "out.xlsx").returncode == 0
    assert any(850 in row for row in openpyxl.load_workbook(tmp_path / "out.xlsx").worksheets[0].values)


@pytest.mark.parametrize(("argument", "status", "words"), [("--version", 0, "version"), ("no.sqlite", 1, "no.sqlite")])
def test_a_windowed_program_shows_what_it_cannot_print(script, monkeypatch, tmp_path, argument, status, words):
    shown, tablet = [], script("tablet")
    monkeypatch.chdir(tmp_path)
    with monkeypatch.context() as windowed, pytest.raises(SystemExit) as ending:
        windowed.setattr(sys, "argv", ["fieldapp", *["status"] * status, argument])
        for stream in ("stdin", "stdout", "stderr"):
            windowed.setattr(sys, stream, None)
        tablet.run_windowed(shown.append)
    assert ending.value.code == status
    assert len(shown) == 1
    assert words in shown[0]


def test_modules_that_are_imported_by_name_are_bundled(script):
    paths = [
        "fieldapp/cli/__init__.py",
        "fieldapp/cli/demo.py",
        "fieldapp/demo/running.py",
        "sync/database/postgres.py",
    ]
    assert script("contents").own_modules(paths) == ["fieldapp.cli", "fieldapp.cli.demo"]


@pytest.mark.parametrize(
    ("path", "is_wanted"),
    [
        (r"PySide6\plugins\platforms\qwindows.dll", True),
        (r"PySide6\Qt6Widgets.dll", True),
        (r"PySide6\Qt6VirtualKeyboard.dll", False),
        (r"PySide6\opengl32sw.dll", False),
        ("PySide6/Qt/plugins/iconengines/libqsvgicon.so", True),
        ("PySide6/Qt/plugins/platforminputcontexts/libqtvirtualkeyboardplugin.so", False),
        ("libQt6Quick.so.6", False),
        ("tzdata/zoneinfo/America/Anchorage", True),
    ],
)
def test_only_the_parts_of_qt_in_use_are_bundled(script, path, is_wanted):
    assert script("contents").is_wanted(path) == is_wanted


def test_the_windows_icon_has_the_drawing_in_every_size(script, qapp):
    icon = Image.open(io.BytesIO(script("contents").windows_icon(ROOT / "resources" / "icons" / "fieldapp.svg")))
    assert {(16, 16), (48, 48), (256, 256)} <= icon.info["sizes"]
    assert icon.getpixel((110, 112)) == (255, 255, 255, 255)


def test_notices_name_what_was_bundled_and_hold_its_licence(script, monkeypatch, tmp_path):
    import PySide6.QtCore
    import serial

    notices = script("notices")
    monkeypatch.setattr(notices, "FREEZER", "pytest")
    notices.write_notices([click.__file__, serial.__file__, PySide6.QtCore.__file__], tmp_path)
    text, licences = (tmp_path / "THIRD-PARTY-NOTICES.txt").read_text(encoding="utf-8"), tmp_path / "licences"
    assert f"PySide6_Essentials {PySide6.__version__}: LGPL-3.0" in text
    assert {path.name for path in licences.iterdir()} == {"Python", "click", "pyserial", "PySide6_Essentials", "pytest"}
    assert {"LGPL-3.0.txt", "GPL-3.0.txt"} <= {path.name for path in (licences / "PySide6_Essentials").iterdir()}
    assert "Pallets" in (licences / "click" / "LICENSE.txt").read_text(encoding="utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="On Windows, such a file is taken for Microsoft's runtime")
def test_a_file_of_unknown_origin_stops_the_build(script, tmp_path):
    with pytest.raises(SystemExit, match=r"mystery\.so is unknown"):
        script("notices").write_notices([str(tmp_path / "mystery.so")], tmp_path)


def test_a_build_never_replaces_a_folder_that_is_no_bundle(script, tmp_path):
    (tmp_path / "fieldapp").mkdir()
    with pytest.raises(SystemExit, match="not an earlier bundle"):
        script("build_bundle").build(tmp_path)


def complaints_of(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed.")
    ended = subprocess.run([program, *arguments], capture_output=True, text=True, check=False)
    return ended.returncode, ended.stdout + ended.stderr


def test_the_desktop_entry_is_valid():
    assert complaints_of("desktop-file-validate", PACKAGING / "fieldapp.desktop") == (0, "")


def test_the_service_unit_is_valid(tmp_path):
    unit, text = tmp_path / "fieldapp.service", (PACKAGING / "fieldapp.service").read_text(encoding="utf-8")
    # The check wants the program to exist.
    unit.write_text(text.replace("/opt/fieldapp-server/bin/fieldapp", sys.executable), encoding="utf-8")
    status, complaints = complaints_of("systemd-analyze", "verify", unit)
    assert (status, "fieldapp" in complaints) == (0, False), complaints
