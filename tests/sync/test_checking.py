"""Checking, rebuilding and backing up a store."""

import pytest

from forms.errors import Refusal
from sync.store.backup import back_up
from sync.store.checking import check, rebuild
from sync.store.delivery import undelivered
from sync.store.editing import add, void
from sync.transport.folder import sync_folder
from tests.project import FISH, live

FORM = "harvest_sample"
SEASON = "(SELECT number FROM _batches WHERE chain = '2024')"


@pytest.fixture
def used(project, tablet):
    """A tablet with a sealed record, a sealed void and an unsent record."""
    add(tablet, FORM, FISH)
    void(tablet, FORM, add(tablet, FORM, FISH), "Twice")
    sync_folder(tablet, project.stick)
    add(tablet, FORM, FISH | {"length_mm": 900})
    assert check(tablet) == []
    return tablet


@pytest.mark.parametrize(
    ("sql", "fault"),
    [
        (f"UPDATE {FORM} SET length_mm = 851", "differs from the changes in length_mm"),
        (f"DELETE FROM {FORM}", "lacks the record"),
        (f"INSERT INTO {FORM} (id) VALUES ('x')", "no change accounts for"),
        (f"DROP TABLE {FORM}", "altered by another program"),
        ("DELETE FROM _notable", "voided and disputed"),
        ("UPDATE _changes SET line = replace(line, ':850', ':851')", "not those that were signed"),
        ("UPDATE _changes SET line = '' WHERE form = '_study'", "not those that were signed"),
        (f"DELETE FROM _changes WHERE batch IN {SEASON}", "not those that were signed"),
        ("UPDATE _batches SET sequence = 9", "ledger's entry"),
        ("UPDATE _batches SET verdict = 'refused' WHERE chain = '2024'", "should be applied"),
        ("UPDATE _batches SET delivered = 1", "has no receipt"),
    ],
)
def test_tampering_with_what_is_derived_is_found_and_rebuilt(used, sql, fault):
    before = live(used, FORM), undelivered(used)
    used.database.query(sql)
    assert fault in check(used)[0]
    rebuild(used)
    assert (check(used), live(used, FORM), undelivered(used)) == ([], *before)


@pytest.mark.parametrize(
    ("sql", "fault"),
    [
        (f"UPDATE _batch_files SET content = substr(content, 1, 400) WHERE number IN {SEASON}", "signature"),
        ("DELETE FROM _batches WHERE chain = '2024'", "batch that is missing"),
    ],
)
def test_a_rebuild_never_drops_changes_whose_batch_is_lost(used, sql, fault):
    before = used.database.query("SELECT * FROM _changes")
    used.database.query(sql)
    assert fault in check(used)[0]
    with pytest.raises(Refusal, match="Nothing was changed"):
        rebuild(used)
    assert used.database.query("SELECT * FROM _changes") == before


@pytest.mark.parametrize("damage", ["line = '{'", "chain = NULL", "record = 'x'"])
def test_a_damaged_unsent_change_is_found(used, damage):
    used.database.query(f"UPDATE _changes SET {damage} WHERE batch = 0")
    assert "unsent change" in check(used)[0]


def test_a_damaged_receipt_proves_nothing_and_is_replaced(project, central, used):
    project.sync(used, central)
    used.database.query("UPDATE _receipts SET content = x'00'")
    assert "has no receipt" in check(used)[0]
    project.sync(used)
    assert (check(used), undelivered(used)) == ([], 0)


def test_a_backup_of_an_open_store_is_one_file_with_everything(project, used, tmp_path):
    (tmp_path / "safe").mkdir()
    back_up(used, tmp_path / "safe" / "copy")
    assert [path.name for path in (tmp_path / "safe").iterdir()] == ["copy"]
    copy = project.open(tmp_path / "safe" / "copy")
    assert (copy.device, live(copy, FORM), check(copy)) == (used.device, live(used, FORM), [])


def test_a_backup_replaces_only_an_earlier_backup_with_nothing_of_its_own(project, used, tmp_path):
    copy, notes = tmp_path / "copy", tmp_path / "notes.txt"
    back_up(used, copy)
    add(used, FORM, FISH)
    back_up(used, copy)
    with project.open(copy) as opened:
        assert len(live(opened, FORM)) == 3
        add(opened, FORM, FISH)
    notes.write_text("Mine")
    for path in (copy, notes, project.device("other").database.path, *tmp_path.glob("*.sqlite")):
        with pytest.raises(Refusal, match="already exists"):
            back_up(used, path)
    assert notes.read_text() == "Mine"


def test_a_connection_stops_writing_once_a_newer_app_has_upgraded_its_store(central):
    central.database.set_version(99)
    with pytest.raises(Refusal, match="newer fieldapp has upgraded"):
        add(central, FORM, FISH)
