import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.project import fieldapp

FORM = "harvest_sample"
FISH = "date,crew,location,species,length_mm,age,already_sampled\n2024-06-04,Zoë,03,410,1300,1.0,no\n"


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def fish(run):
    """The id of the one fish in the store `c`."""
    Path("fish.csv").write_text(FISH, encoding="utf-8")
    assert run("init", "c", "--study", "kenai-chinook")[:2] == (0, "")
    assert run("import", "c", FORM, "fish.csv")[:2] == (0, "")
    return rows(run("export", "c", FORM).out)[0]["id"]


def test_export_writes_iso_dates_codes_and_booleans(run, fish):
    result = run("export", "c", FORM)
    (row,) = rows(result.out)
    assert [row[name] for name in ("date", "location", "age", "already_sampled")] == [
        "2024-06-04",
        "03",
        "1.0",
        "false",
    ]
    assert result.err == ""
    assert run("export", "c", FORM, "--out", "out.csv") == (0, "", "")
    assert Path("out.csv").read_text(encoding="utf-8") == result.out
    assert rows(run("export", "c", FORM, "--year", 2023).out) == []


def test_import_says_what_it_skipped_and_lists_problems_on_standard_error(run, fish):
    assert "Skipped 1 row" in run("import", "c", FORM, "fish.csv").err
    Path("bad.csv").write_text(FISH.replace("1300", "13000"), encoding="utf-8")
    result = run("import", "c", FORM, "bad.csv")
    assert result[:2] == (1, "")
    assert 'row 2, column length_mm, value "13000"' in result.err


def test_edit_void_and_restore_are_kept_with_who_and_why(run, fish):
    assert run("--user", "Ann", "edit", "c", FORM, fish, "length_mm=900", "--reason", "Misread")[:2] == (0, "")
    assert run("void", "c", FORM, fish, "--reason", "Practice", "--user", "Bo")[:2] == (0, "")
    assert rows(run("export", "c", FORM).out) == []
    assert run("restore", "c", FORM, fish, "--reason", "Real", "--user", "Cy")[:2] == (0, "")
    assert rows(run("export", "c", FORM).out)[0]["length_mm"] == "900"
    story = [(row["author"], row["action"], row["reason"]) for row in rows(run("history", "c", FORM, fish).out)]
    assert story[-3:] == [("Ann", "corrected", "Misread"), ("Bo", "voided", "Practice"), ("Cy", "restored", "Real")]


def test_flags_exits_zero_with_a_csv(run, fish):
    result = run("flags", "c")
    assert (result.code, result.err, result.out.splitlines()[0]) == (0, "", "kind,form,record,field,message")
    assert [list(row.values())[:4] for row in rows(result.out)] == [["warning", FORM, fish, "length_mm"]]


def test_day_moves_a_crew_day_and_days_lists_it(run, fish):
    assert run("days", "c").out == "date,crew,state,records,flags\n2024-06-04,Zoë,open,1,1\n"
    for action, state in (("submit", "submitted"), ("return", "returned"), ("approve", "approved")):
        assert run("day", "c", action, "2024-06-04", "Zoë", "--comment", "Seen")[:2] == (0, "")
        assert rows(run("days", "c").out)[0]["state"] == state


def test_a_backup_checks_out_as_a_store(run, fish):
    assert run("backup", "c", "copy")[:2] == (0, "")
    assert run("check", "copy") == (0, "ok\n", "")
    assert run("export", "copy", FORM) == run("export", "c", FORM)


def test_a_folder_sync_names_a_damaged_file_merges_the_rest_and_fails(run, fish):
    run("enroll", "c", "--name", "skiff", "--role", "technician", "--out", "setup")
    run("init", "t", "--setup", "setup")
    assert run("sync", "c", "--folder", "stick")[:2] == (0, "")
    Path("stick", "torn.batch").write_bytes(b"fieldapp-batch 1\n{")
    result = run("sync", "t", "--folder", "stick")
    assert (result.code, "torn.batch is damaged" in result.err) == (1, True)
    status = json.loads(run("status", "t", "--format", "json").out)
    assert [status[key] for key in ("device", "role", "records", "undelivered")] == ["skiff", "technician", 1, 0]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("init c --study kenai-chinook", "already exists"),
        ("init new", "one of --study"),
        ("init new --study nowhere", "no study file"),
        ("init new --study fish.csv", "not valid TOML"),
        ("init new --setup fish.csv", "not a fieldapp set-up file"),
        ("init mysql://ann:secret@localhost/fish --study kenai-chinook", "not a mysql address"),
        ("status postgresql://ann:secret@[localhost/fish", "not a PostgreSQL address"),
        ("status password=secret", "not a list of connection settings"),
        ("enroll c --name x --role leader --out fish.csv", "already exists"),
        ("enroll c --name x --role leader --out setup --url office", "not a server's address"),
        ("import c harvest fish.csv", "Did you mean harvest_sample?"),
        (f"import c {FORM} none.csv", "no file none.csv"),
        (f"import c {FORM} c", "is a database"),
        (f"export c {FORM} --out c", "will not be overwritten"),
        (f"export c {FORM} --out no/out.csv", "could not be written"),
        (f"edit c {FORM} ID length_mm --reason x", "FIELD=VALUE"),
        (f"edit c {FORM} ID length_mm=1 --reason x", "impossible"),
        (f"edit c {FORM} ID sex=M sex=F --reason x", "two values"),
        (f"edit c {FORM} ID id=1 --reason x", "no field"),
        (f"void c {FORM} 12 --reason x", "There is no harvest_sample"),
        ("void c day_note ID --reason x", "There is no day_note"),
        ("day c submit June AB", "not a date"),
        ("day c submit 2024-06-04 AB", "no records"),
        ("sync c", "no server address"),
        ("sync c --folder fish.csv", "cannot be used"),
        ("backup c fish.csv", "already exists"),
    ],
)
def test_bad_input_gets_one_plain_message_and_changes_nothing(run, fish, command, message):
    before = run("export", "c", FORM), sorted(Path().iterdir())
    result = run(*command.replace("ID", fish).split())
    assert result[:2] == (1, "")
    assert message in result.err
    assert "secret" not in result.err
    assert (run("export", "c", FORM), sorted(Path().iterdir())) == before


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="Windows has no named pipes in folders")
def test_a_pipe_is_written_to_and_never_replaced(run, fish):
    os.mkfifo("pipe")
    assert "not a file" in run("init", "pipe", "--study", "kenai-chinook").err
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), encoding="utf-8") as reader:
        assert run("export", "c", FORM, "--out", "pipe").code == 0
        assert rows(reader.read())[0]["id"] == fish
    assert Path("pipe").is_fifo()


def test_the_real_command_takes_a_fish_from_a_tablet_through_the_server(run, tmp_path):
    Path("fish.csv").write_text(FISH, encoding="utf-8")
    run("init", "c", "--study", "kenai-chinook")
    command = [sys.executable, "-m", "fieldapp", "serve", "c", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            url = server.stderr.readline().split()[2].rstrip(".")
            run("enroll", "c", "--name", "skiff", "--role", "technician", "--out", "setup", "--url", url)
            for arguments in (("init", "t", "--setup", "setup"), ("import", "t", FORM, "fish.csv"), ("sync", "t")):
                result = fieldapp(*arguments)
                assert (result.returncode, result.stdout) == (0, "")
        finally:
            server.terminate()
    assert json.loads(run("status", "t", "--format", "json").out)["undelivered"] == 0
    legacy_console = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert [row["crew"] for row in rows(fieldapp("export", "c", FORM, env=legacy_console).stdout)] == ["Zoë"]
