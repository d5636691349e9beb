import csv

import pytest

from forms.tables import read_table
from sync.store import editing
from tests.fieldapp.desktop.desk_tour import go
from tests.fieldapp.desktop.office.office_steps import fill, press
from tests.project import FISH


@pytest.fixture
def fish(central):
    for date, length, age in (("2024-06-04", 800, "1.3"), ("2024-06-04", 950, "1.4"), ("2023-06-04", 990, "1.4")):
        editing.add(central, "harvest_sample", FISH | {"date": date, "length_mm": length, "age": age})


def test_a_filter_narrows_the_table_and_the_export_alike(fish, office, project, choose):
    go(office, "browse")
    fill(office, "Filter", "length_mm>900")
    press(office, "Find")
    assert len(office.page.table.keys()) == 1
    office.choose(office.page.season, "all")
    office.settle()
    choose(file := project.folder / "long.csv")
    assert "Wrote 2 records" in press(office, "Export…")
    rows = csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines())
    assert sorted(row["id"] for row in rows) == sorted(office.page.table.keys())
    choose(file := project.folder / "long.xlsx")
    assert "Wrote 2 records" in press(office, "Export…")
    assert file.read_bytes().startswith(b"PK")
    assert sorted(row.cells["id"] for row in read_table(file).rows) == sorted(office.page.table.keys())


@pytest.mark.parametrize(("terms", "words"), [("zzz=1", "length_mm"), ("length_mm > 900", "no spaces")])
def test_a_mistaken_filter_is_explained_and_leaves_no_earlier_answer(fish, office, terms, words):
    go(office, "browse")
    fill(office, "Filter", terms)
    assert words in press(office, "Find")
    assert office.page.table.keys() == []


def test_every_form_can_be_exported(office, project, choose):
    go(office, "browse")
    for form in office.store.forms:
        office.choose(office.page.form, form)
        office.settle()
        choose(file := project.folder / f"{form}.csv")
        press(office, "Export…")
        assert "id" in file.read_text(encoding="utf-8-sig").strip().split(",")
