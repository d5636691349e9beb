import pytest

from forms.errors import Refusal
from sync.store import bulk
from sync.store.backup import back_up
from sync.store.checking import check

COLUMNS = ("fish", "allele", "weight")
ROWS = [(f"K_{number}", None if number % 7 else "01", number / 4) for number in range(50)]


def test_a_load_comes_back_whole_across_several_blobs_and_in_a_backup(project, central, monkeypatch, tmp_path):
    monkeypatch.setattr(bulk, "_CELLS_A_BLOB", 30)
    load = bulk.add_load(central, "genotypes", "lab.csv", COLUMNS, iter(ROWS))
    assert (load.rows, len(load.blobs), load.columns) == (50, 5, list(COLUMNS))
    back_up(central, tmp_path / "copy")
    for store in (central, project.open(tmp_path / "copy")):
        assert list(bulk.rows_of(store, *bulk.loads(store, "genotypes"))) == ROWS
        assert check(store) == []


def test_blobs_never_reach_a_tablet_and_a_tablet_cannot_load(project, central, tablet):
    bulk.add_load(central, "genotypes", "lab.csv", COLUMNS, ROWS)
    project.sync(central, tablet)
    assert tablet.database.value("SELECT count(*) FROM _blobs") == 0
    assert check(tablet) == []
    with pytest.raises(Refusal, match="office"):
        bulk.add_load(tablet, "genotypes", "lab.csv", COLUMNS, ROWS)


def test_a_lost_blob_is_found_by_check_and_can_be_withdrawn(central):
    load = bulk.add_load(central, "genotypes", "lab.csv", COLUMNS, ROWS)
    central.database.query("DELETE FROM _blobs")
    assert "lab.csv is damaged or missing" in check(central)[0]
    bulk.withdraw(central, load.id)
    assert (check(central), bulk.loads(central)) == ([], [])


def test_a_load_that_fails_partway_leaves_nothing(central, monkeypatch):
    def rows():
        yield from ROWS
        raise Refusal("Row 51 is wrong.")

    monkeypatch.setattr(bulk, "_CELLS_A_BLOB", 30)
    with pytest.raises(Refusal, match="Row 51"):
        bulk.add_load(central, "genotypes", "lab.csv", COLUMNS, rows())
    assert (central.database.value("SELECT count(*) FROM _blobs"), bulk.loads(central)) == (0, [])
