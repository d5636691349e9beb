import csv
import io
import shutil

import pytest

from tests.project import DATA_MAPS


@pytest.fixture
def store(run):
    assert run("init", "c.sqlite", "--study", "kenai-chinook").code == 0
    return "c.sqlite"


@pytest.mark.parametrize("form", ["harvest_sample", "station_detection", "telemetry_fix", "gillnet_catch"])
def test_a_data_map_goes_in_and_comes_out_the_same(run, store, tmp_path, form):
    path = DATA_MAPS / f"{form}.dta"
    first = run("import", store, form, path)
    assert first.code == 0
    assert f"{form} records." in first.err
    again = run("import", store, form, shutil.copy(path, tmp_path / "OLD.TXT"), "--format", "datamap")
    assert "Imported 0" in again.err
    assert run("export", store, form, "--format", "datamap") == (0, path.read_text(encoding="ascii"), "")
    assert run("export", store, form, "--out", "OUT.DTA").code == 0
    assert (tmp_path / "OUT.DTA").read_bytes() == path.read_bytes()


def test_drifts_and_catches_are_undone_as_one_import(run, store):
    assert "14 new gillnet_drift records" in run("import", store, "gillnet_catch", DATA_MAPS / "gillnet_catch.dta").err
    (past,) = csv.DictReader(io.StringIO(run("imports", store).out))
    assert run("imports", store, "--undo", past["id"], "--reason", "Wrong file").code == 0
    assert run("export", store, "gillnet_drift", "--format", "datamap") == (0, "", "")


def test_a_form_with_no_map_is_refused(run, store, tmp_path):
    for result in (
        run("export", store, "creel_count", "--out", "a.dta"),
        run("import", store, "creel_count", DATA_MAPS / "harvest_sample.dta"),
    ):
        assert result.code != 0
        assert "There is no data map for creel_count" in result.err
    assert not (tmp_path / "a.dta").exists()
