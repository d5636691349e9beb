import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from sync.database import sqlite

COMMANDS = ["status s", "flags s", "days s", "check s", "export s day_note", "sync s --folder stick", "backup s b"]


@pytest.fixture
def store(run):
    run("init", "s", "--study", "kenai-chinook")
    return Path("s")


def alter(path, sql):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(sql)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (Path.unlink, "There is no store at s"),
        (lambda path: path.write_bytes(b""), "not a fieldapp store"),
        (lambda path: path.write_text("date,crew\n" * 100), "not a fieldapp store"),
        (lambda path: (path.unlink(), alter(path, "CREATE TABLE fish (id)")), "not a fieldapp store"),
        (lambda path: alter(path, "PRAGMA user_version = 99"), "newer fieldapp"),
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "is damaged"),
        (lambda path: alter(path, "DELETE FROM _settings"), "lost its key"),
        (lambda path: alter(path, "UPDATE _settings SET value = '{}'"), "lost its key"),
        (lambda path: alter(path, "UPDATE _settings SET value = '{'"), "is damaged"),
        (lambda path: alter(path, "UPDATE _settings SET value = CAST(x'ff' AS TEXT)"), "is damaged"),
    ],
    ids=["missing", "empty", "text", "foreign", "newer", "cut short", "keyless", "bad key", "garbled", "not text"],
)
def test_an_unusable_store_gets_a_plain_message_and_is_left_as_it_is(run, store, spoil, message):
    spoil(store)
    before = store.exists() and store.read_bytes()
    for command in [*COMMANDS, "serve s --port 0"]:
        result = run(*command.split())
        assert (result.code, result.out, result.err.count("\n")) == (1, "", 1)
        assert message in result.err
    assert (store.exists() and store.read_bytes()) == before


def test_a_damaged_log_points_to_check_which_points_to_rebuild(run, store):
    alter(store, "UPDATE _changes SET line = 'x'")
    assert "fieldapp check" in run("status", store).err
    found = run("check", store)
    assert (found.code, "fieldapp rebuild" in found.err) == (1, True)
    assert run("rebuild", store).code == run("check", store).code == run("status", store).code == 0


def test_a_locked_store_can_be_read_and_refuses_a_write_plainly(run, store, monkeypatch):
    monkeypatch.setattr(sqlite, "_PATIENCE_SECONDS", 0)
    Path("note.csv").write_text("date,crew\n2024-06-04,AB\n")
    with closing(sqlite3.connect(store, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert run("status", store).code == 0
        result = run("import", store, "day_note", "note.csv")
    assert (result.code, "locked by another program" in result.err) == (1, True)
