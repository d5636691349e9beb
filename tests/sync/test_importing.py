import csv
import io

import pytest

from forms.tables import read_table, write_csv
from sync import enrolment
from sync.changes import new_change
from sync.store import governing, log
from sync.store.checking import check
from sync.store.editing import edit, void
from sync.store.exporting import export_columns, export_rows
from sync.store.importing import ImportRefused, import_table
from tests.project import DATA_MAPS, flagged, live

FORM = "harvest_sample"
HEADER = "date,crew,location,species,length_mm,vial_number\n"
TWO = HEADER + "2024-06-04,01,03,410,850,\n2024-06-04,01,03,410,900,\n"


@pytest.fixture
def load(tmp_path):
    def load(store, text, form=FORM, **options):
        (tmp_path / "rows.csv").write_text(text, encoding="utf-8")
        return import_table(store, form, read_table(tmp_path / "rows.csv"), **options)

    return load


@pytest.fixture
def refused(load, central):
    def refused(text, form=FORM):
        before = central.database.query("SELECT * FROM _changes"), live(central, form)
        with pytest.raises(ImportRefused) as refusal:
            load(central, text, form)
        assert (central.database.query("SELECT * FROM _changes"), live(central, form)) == before
        return refusal.value

    return refused


def exported(store, form):
    stream = io.StringIO()
    write_csv(stream, export_columns(store, form), export_rows(store, form))
    return stream.getvalue()


def lengths(store):
    return [fish["length_mm"] for fish in live(store, FORM)]


def test_any_error_stores_nothing_and_every_problem_is_listed_by_row_column_and_value(refused):
    refusal = refused(TWO + "2024-06-05,01,99,410,85,\n2024-06-31,01,03,,8x0,\n")
    assert [problem[:3] for problem in refusal.problems] == [
        (4, "location", "99"),
        (4, "length_mm", "85"),
        (5, "date", "2024-06-31"),
        (5, "length_mm", "8x0"),
        (5, "species", ""),
    ]
    assert 'row 4, column length_mm, value "85"' in str(refusal)


def test_an_unknown_or_missing_column_is_reported_once(refused, load, central):
    refusal = refused("date,species,lenght_mm\n2024-06-04,410,850\n2024-06-04,410,900\n")
    assert [problem[:2] for problem in refusal.problems] == [(0, "lenght_mm"), (0, "location")]
    load(central, "date,species,location,boat\n2024-06-04,410,03,Ann\n", ignore=["boat"])
    assert [fish["crew"] for fish in live(central, FORM)] == ["office"]


def test_a_clash_is_an_error_unless_allowed_and_a_warning_is_a_flag(refused, load, central):
    text = HEADER + "2024-06-04,AB,03,410,850,1\n2024-06-05,AB,03,410,1300,1\n"
    assert "Vial KKENH24 1 is also on row 3" in str(refused(text))
    assert load(central, text, allow_clashes=True).flagged == 2
    assert flagged(central) == [("duplicate", "vial_number")] * 2 + [("warning", "length_mm")]


def test_day_and_month_are_never_guessed(refused, load, central):
    text = HEADER + "6/7/2024,AB,03,410,850,\n"
    assert "--date-order" in str(refused(text))
    load(central, text, date_order="dmy")
    load(central, text + "6/17/2024,AB,03,410,850,\n")
    assert [fish["date"] for fish in live(central, FORM)] == ["2024-06-07", "2024-06-17", "2024-07-06"]


@pytest.mark.parametrize(
    "again",
    [
        TWO,
        "Length (mm);Species;Location;Crew;Date;Comment\n900.0;Chinook;3;01;4 Jun 2024;\n850;410;3;01;20240604;\n",
        TWO.replace(",01,03,", ",1,3,"),
    ],
    ids=["unchanged", "rearranged", "zeros lost"],
)
def test_a_file_that_is_loaded_again_or_resaved_adds_nothing(load, central, again):
    load(central, TWO)
    result = load(central, again)
    assert (result.added, result.skipped, lengths(central)) == ([], 2, [850, 900])


def test_an_extended_file_adds_its_new_rows_even_if_they_repeat_old_ones(load, central):
    load(central, TWO)
    result = load(central, TWO + "2024-06-04,01,03,410,850,\n2024-06-04,1,03,410,850,\n")
    assert (len(result.added), result.skipped, lengths(central)) == (2, 2, [850, 900, 850, 850])


def test_case_and_spacing_do_not_make_a_row_new(load, central):
    text = "date,crew,comment\n2024-06-04,AB,High wind\n"
    load(central, text, "day_note")
    assert load(central, text.replace("AB", "ab").replace(" ", "\u00a0"), "day_note").skipped == 1


def test_a_second_spelling_of_a_crew_is_kept_and_pointed_out(load, central):
    assert load(central, TWO).notes == []
    (note,) = load(central, HEADER + "2024-06-05,1,03,410,850,\n").notes
    assert 'In crew, "01" and "1" count as different' in note
    assert [fish["crew"] for fish in live(central, FORM)] == ["01", "01", "1"]


def test_loading_again_undoes_neither_a_correction_nor_a_void(load, central):
    first, second = load(central, TWO).added
    earlier_export = exported(central, FORM)
    edit(central, FORM, first, {"length_mm": 860}, "Misread")
    void(central, FORM, second, "Practice")
    assert (load(central, TWO).skipped, load(central, earlier_export).skipped, lengths(central)) == (2, 2, [860])


def test_an_edited_export_changes_nothing_and_says_so(load, central):
    load(central, TWO)
    result = load(central, exported(central, FORM).replace(",900,", ",910,"))
    assert lengths(central) == [850, 900]
    assert "differ from row 3" in result.notes[-1]


def test_one_file_loaded_on_two_devices_is_one_set_of_records(project, load, central, tablet):
    first, _ = load(tablet, TWO).added
    edit(tablet, FORM, first, {"length_mm": 860}, "Misread")
    load(central, TWO)
    project.sync(tablet, central)
    assert (lengths(central), flagged(central), check(central)) == ([860, 900], [], [])
    assert live(tablet, FORM) == live(central, FORM)


def test_a_row_is_loaded_even_if_a_correction_to_it_arrived_first(load, central, tablet):
    first, _ = load(tablet, TWO).added
    creation = tablet.merged(FORM, first).applied[0]
    log.write(central, "2024", [new_change(central.device, FORM, first, {"sex": "M"}, "someone", [creation.id])])
    assert (load(central, TWO).skipped, lengths(central)) == (0, [850, 900])


def test_a_foreign_or_repeated_id_is_refused(refused):
    id = "0123abcd-0123-8123-a123-0123456789ab"
    rows = "".join(f"{one},2024-06-04,03,410\n" for one in ("17", id, id))
    assert [p[:2] for p in refused("id,date,location,species\n" + rows).problems] == [(2, "id"), (4, "id")]


def test_a_catch_needs_its_drift_and_a_row_needs_an_open_season(refused, central):
    assert "no drift 1 on 2013-05-30" in str(refused((DATA_MAPS / "gillnet_catch.csv").read_text(), "gillnet_catch"))
    governing.close_season(central, 2024)
    assert [problem[:2] for problem in refused(TWO).problems] == [(2, "date"), (3, "date")]


@pytest.fixture
def queries(central, monkeypatch):
    asked, query = [], central.database.query
    monkeypatch.setattr(central.database, "query", lambda sql, values=(): asked.append(sql) or query(sql, values))
    return asked


def test_one_vial_filled_down_a_column_is_looked_up_once(load, central, queries):
    result = load(central, HEADER + "2024-06-04,AB,03,410,850,7\n" * 200, allow_clashes=True)
    assert result.flagged == 200
    assert sum('"vial_number" = ?' in sql for sql in queries) == 1


def test_each_crew_day_is_read_once_however_the_file_is_sorted(load, central, queries):
    load(central, HEADER + "".join(f"2024-06-04,c{row % 100},03,410,850,\n" for row in range(300)))
    assert sum('AND "crew" = ' in sql for sql in queries) == 100


def test_the_data_maps_load_value_for_value_and_survive_a_round_trip(load, central, tmp_path):
    with enrolment.create_central(tmp_path / "other.sqlite", "kenai-chinook") as other:
        for form in ("gillnet_drift", "gillnet_catch", FORM):
            text = (DATA_MAPS / f"{form}.csv").read_text(encoding="utf-8")
            load(central, text, form)
            given, kept = (list(csv.DictReader(io.StringIO(t))) for t in (text, exported(central, form)))
            assert sorted([row[name] for name in given[0]] for row in kept) == sorted([*r.values()] for r in given)
            load(other, exported(central, form), form)
            assert exported(other, form) == exported(central, form)


def test_awkward_text_survives_a_round_trip(load, central, tmp_path):
    comments = ["=1+1", "'=x", 'a, "b"\nc', "Zoë 鮭", "007"]
    stream = io.StringIO()
    write_csv(stream, ["date", "comment"], [("2024-06-04", comment) for comment in comments])
    load(central, stream.getvalue(), "day_note")
    with enrolment.create_central(tmp_path / "other.sqlite", "kenai-chinook") as other:
        load(other, exported(central, "day_note"), "day_note")
        assert [note["comment"] for note in live(other, "day_note")] == comments


def test_na_is_a_blank_except_in_free_text(load, central):
    load(central, HEADER + "2024-06-04,NA,03,410,NA,n/a\n")
    (fish,) = live(central, FORM)
    assert (fish["crew"], fish["length_mm"], fish["vial_number"]) == ("NA", None, None)
    assert load(central, HEADER + "2024-06-04,NA,03,410,,\n").skipped == 1
