"""Opening a store with a version of the app whose format is one step on."""

import pytest

from sync.database import StoreTrouble
from sync.store import Store, moving, schema
from sync.store.backup import back_up
from sync.store.checking import check
from sync.store.editing import add
from tests.project import FISH, live

FORM = "harvest_sample"
TODAY = list(schema.MIGRATIONS)


def add_a_table(database):
    database.create_table("_otters", {"name": str}, ["name"])


def fail_half_way(database):
    add_a_table(database)
    database.query("DELETE FROM _changes")
    raise StoreTrouble("The disk is full.")


@pytest.fixture
def upgrade(central, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    add(central, FORM, FISH)
    return lambda *steps: monkeypatch.setattr(schema, "MIGRATIONS", [*TODAY, *steps])


def test_a_store_is_backed_up_and_then_migrated_once(project, central, upgrade, tmp_path):
    before = live(central, FORM)
    upgrade(add_a_table)
    for _ in range(2):
        store = project.open(central.database.location)
        assert (store.database.stored_version(), live(store, FORM), check(store)) == (len(TODAY) + 1, before, [])
        assert "_otters" in store.database.table_names()
    upgrade()
    (path,) = tmp_path.glob(f"*.format-{len(TODAY)}.backup")
    backup = project.open(path)
    assert (live(backup, FORM), check(backup), "_otters" in backup.database.table_names()) == (before, [], False)


def test_steps_that_fail_leave_the_store_as_it_was(central, upgrade):
    upgrade(lambda database: database.query("DELETE FROM _batches"), fail_half_way)
    with pytest.raises(StoreTrouble, match="could not be upgraded, and is as it was"):
        Store.open(central.database.location)
    assert (central.database.stored_version(), len(live(central, FORM)), check(central)) == (len(TODAY), 1, [])
    assert "_otters" not in central.database.table_names()


def test_an_older_app_refuses_a_migrated_store(project, central, upgrade):
    upgrade(add_a_table)
    project.open(central.database.location)
    upgrade()
    with pytest.raises(StoreTrouble, match="newer fieldapp"):
        Store.open(central.database.location)


def test_restoring_an_older_backup_leaves_it_as_it_is(project, central, upgrade, tmp_path):
    (tmp_path / "safe").mkdir()
    back_up(central, backup := tmp_path / "safe" / "backup")
    before = backup.read_bytes()
    upgrade(add_a_table)
    moving.restore(backup, tmp_path / "restored")
    assert (backup.read_bytes(), list(backup.parent.iterdir())) == (before, [backup])
    assert live(project.open(tmp_path / "restored"), FORM) == live(central, FORM)
