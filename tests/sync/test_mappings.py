import re
from pathlib import Path

import pytest

from forms.errors import Refusal
from forms.mappings import read_mapping, simple_mapping, suggest
from forms.mappings.units import converted
from forms.progress import Cancelled
from forms.tables import read_table
from sync.store.checking import check
from sync.store.editing import add, edit, void
from sync.store.import_files import import_file
from sync.store.importing import ImportRefused
from sync.store.past_imports import corrected_records, past_imports, undo_import
from tests.project import fieldapp, flagged, live

FORM = "harvest_sample"
FISH = """format = 1
form = "harvest_sample"
[fields]
date = { year = "Yr", month = "Mo", day = "Day" }
location = { constant = "03" }
species = { column = "Kind", values = { king = "410" } }
length_mm = { column = "Len (in)", unit = "in", decimals = 0 }
age = { freshwater = "FW", saltwater = "SW" }
"""
HEADER = "Yr,Mo,Day,Kind,Len (in),FW,SW\n"
ROWS = HEADER + "24,6,4,KING,32.5,1,3\n2024,Jun,5,410,30,,3\n24,6,6,king,31,,\n"
WIDE = """format = 1
form = "creel_interview"
[fields]
date = "day"
interview_number = { row_number = true }
time = { hour = "hh", minute = "mm" }
angler_type = { constant = "shore" }
completed_trip = { constant = "yes" }
hours_fished = { column = "fished", unit = "h:mm" }
[wide]
form = "creel_catch"
columns = { kings = "410", reds = "420" }
heading_to = "species"
cell_to = "kept"
skip = ["0"]
fields = { released = { constant = "0" } }
"""
PARTIES = "day,hh,mm,fished,kings,reds\n2024-06-04,9,5,1:30,1,2\n2024-06-04,10,0,2:00,0,1\n"


@pytest.fixture
def load(tmp_path, central):
    def load(rows, mapping=FISH, **options):
        (tmp_path / "rows.csv").write_text(rows, encoding="utf-8")
        (tmp_path / "map.toml").write_text(mapping, encoding="utf-8")
        mapping = read_mapping(tmp_path / "map.toml")
        return import_file(central, mapping.form, tmp_path / "rows.csv", mapping=mapping, **options)

    return load


def table(store, form, *names):
    return [tuple(record[name] for name in names) for record in live(store, form)]


def places(load, *arguments):
    with pytest.raises(ImportRefused) as refusal:
        load(*arguments)
    return [problem[:3] for problem in refusal.value.problems]


def test_columns_are_joined_converted_and_renamed(load, central):
    load(ROWS)
    assert table(central, FORM, "date", "location", "species", "length_mm", "age") == [
        ("2024-06-04", "03", "410", 826, "1.3"),
        ("2024-06-05", "03", "410", 762, "x.3"),
        ("2024-06-06", "03", "410", 787, None),
    ]


@pytest.mark.parametrize(
    ("text", "unit", "target", "decimals", "expected"),
    [("2,5", "in", "mm", 0, "64"), ("50", "F", "°C", None, "10"), ("100", "min", "h", None, "1.666667")],
)
def test_units(text, unit, target, decimals, expected):
    assert converted(text, unit, target, decimals) == expected


def test_problems_are_placed_in_the_files_own_rows_and_columns(load, central):
    assert places(load, ROWS + "\n24,6,,king,30,1,3\n24,6,7,eel,long,1,3\n24,6,7,king,300,1,3\n") == [
        (6, "yr + mo + day", "24 6"),
        (7, "kind", "eel"),
        (7, "len_in", "long"),
        (8, "len_in", "300"),
    ]
    assert live(central, FORM) == []


def test_every_column_must_be_accounted_for(load):
    rows = "Yr,Mo,Day,Kind,Len (in),FW,Ocean\n24,6,4,king,30,1,3\n"
    assert places(load, rows) == [(0, "sw", ""), (0, "ocean", "")]


def test_filtered_rows_are_counted(load):
    result = load(ROWS, FISH + '[only]\nKind = ["king"]\n[skip]\nDay = ["06"]')
    assert len(result.added) == 1
    assert 'rows.csv: the mapping left out 2 rows: 1 with kind "410" and 1 with day "6".' in result.notes


@pytest.mark.parametrize(
    ("mapping", "old", "new", "message"),
    [
        (FISH, "format = 1", "format = 2", "format is 2"),
        (FISH, "[fields]", "[fields", "is not a mapping in TOML"),
        (FISH, "unit =", "units =", "fields.length_mm.units is not a key of a mapping. Did you mean unit?"),
        (FISH, '"in"', '"kg"', 'fields.length_mm.unit cannot be "kg"'),
        (FISH, "length_mm", "length", "fields.length names no field"),
        (FISH, '"03"', "3", "fields.location.constant must be text in quotes"),
        (FISH, ', saltwater = "SW"', "", "fields.age must give just one of"),
        (FISH, "location =", "comment =", "fields lacks location"),
        (WIDE, "creel_catch", "daily_count", "wide.form names daily_count"),
        (WIDE, "interview_number", "comment", "fields.interview_number is required"),
        (WIDE, '"kept"', '"released"', "wide.cell_to fills released"),
    ],
)
def test_a_mistake_in_the_mapping_is_named_by_its_key(load, mapping, old, new, message):
    with pytest.raises(Refusal, match=f"map.toml.*{re.escape(message)}"):
        load(ROWS, mapping.replace(old, new))


def test_a_mapping_is_read_back_as_it_was_written(tmp_path):
    saved = [read_mapping(path) for path in (Path(__file__).parents[1] / "mappings").glob("*.toml")]
    for mapping in [*saved, simple_mapping(FORM, {"sex": "m/f"}, {"comment": 'a "b"\\\n🐟\x7f'}, ["år"])]:
        (tmp_path / "map.toml").write_text(mapping.text(), encoding="utf-8")
        assert read_mapping(tmp_path / "map.toml").model_dump() == mapping.model_dump()


def test_suggestions_never_guess_across_units(tmp_path, central):
    (tmp_path / "rows.csv").write_text("Sample Date,Gender,Length cm,Vial\n2024-06-04,F,85,1\n", encoding="utf-8")
    suggested = suggest(central.forms[FORM], read_table(tmp_path / "rows.csv"))
    assert suggested == {"date": "sample_date", "sex": "gender", "vial_number": "vial"}


def test_wide_columns_become_rows(load, central):
    mapping = """format = 1
        form = "daily_count"
        fields = { date = "day", site = { constant = "Weir" }, method = { constant = "weir" } }
        wide = { columns = { kings = "410", reds = "420" }, heading_to = "species", cell_to = "count" }"""
    result = load("day,kings,reds\n2024-06-04,5,0\n2024-06-05,,\n", mapping)
    assert table(central, "daily_count", "species", "count") == [("410", 5), ("420", 0)]
    assert "rows.csv: row 3 made no record at all." in result.notes


def test_a_bad_child_stores_no_parent(load, central):
    assert places(load, PARTIES.replace("0,1\n", "0,many\n"), WIDE) == [(3, "reds", "many")]
    assert live(central, "creel_interview") == past_imports(central) == []


def test_parents_and_children_are_undone_and_brought_back_together(load, central):
    for _ in range(2):
        load(PARTIES, WIDE)
        assert table(central, "creel_interview", "time", "hours_fished") == [("09:05", 1.5), ("10:00", 2)]
        catches = table(central, "creel_catch", "interview_number", "species", "kept")
        assert catches == [(2, "410", 1), (2, "420", 2), (3, "420", 1)]
        assert undo_import(central, past_imports(central)[0].id, "Wrong file") == 5
        assert live(central, "creel_interview") == live(central, "creel_catch") == flagged(central) == []


def test_an_undo_leaves_no_orphans(load, central):
    link = load(PARTIES, WIDE).added[1]
    add(central, "creel_catch", {"interview_id": link, "species": "410", "kept": "0", "released": "1"})
    with pytest.raises(Refusal, match="1 creel_catch record from elsewhere"):
        undo_import(central, past_imports(central)[0].id, "Wrong file")
    assert len(live(central, "creel_catch")) == 4


def test_corrections_outlast_an_undo_on_another_device(load, project, central, tablet):
    first, second, _ = load(ROWS).added
    edit(central, FORM, first, {"length_mm": "830", "age": ""}, "Measured again")
    void(central, FORM, second, "Not ours")
    project.sync(central, tablet)
    (past,) = past_imports(tablet)
    assert (past.name, past.form, past.records, past.undone) == ("rows.csv", FORM, 3, False)
    assert corrected_records(tablet, past.id) == [(FORM, first)]
    assert undo_import(tablet, past.id, "Wrong file") == 2
    project.sync(central, tablet)
    assert live(central, FORM) == []

    assert load(ROWS).skipped == 1
    project.sync(central, tablet)
    assert table(tablet, FORM, "length_mm", "age") == [(830, None), (787, None)]
    assert [past.undone for past in past_imports(tablet)] == [False, True]
    with pytest.raises(Refusal, match="already undone"):
        undo_import(central, past.id, "Again")
    assert check(central) == []


def test_a_mended_file_replaces_the_values_of_an_undone_one(load, central):
    mapping, rows = FISH + 'id = "id"', "id," + HEADER + "12345678-1234-8234-a234-123456789012,24,6,4,king,"
    load(rows + "30,1,3", mapping)
    undo_import(central, past_imports(central)[0].id, "Wrong fish")
    load(rows + "31,,", mapping)
    assert table(central, FORM, "length_mm", "age") == [(787, None)]


@pytest.mark.parametrize("last_stage", ["Reading rows", "Storing rows", "Checking rows"])
def test_a_cancelled_import_stores_nothing(load, central, last_stage):
    def progress(stage, done, total):
        if (stage, total) == (last_stage, 3):
            raise Cancelled("Stopped.")

    with pytest.raises(Cancelled):
        load(PARTIES, WIDE, progress=progress)
    assert live(central, "creel_interview") == past_imports(central) == []


def test_the_commands(tmp_path, central):
    (tmp_path / "rows.csv").write_text(ROWS, encoding="utf-8")
    (tmp_path / "map.toml").write_text(FISH, encoding="utf-8")
    store = central.database.location
    run = fieldapp("import", store, FORM, tmp_path / "rows.csv", "--mapping", tmp_path / "map.toml")
    assert "Imported 3 harvest_sample records." in run.stderr
    id = fieldapp("imports", store).stdout.splitlines()[1].split(",")[0]
    edit(central, FORM, fish := live(central, FORM)[0].id, {"sex": "F"}, "Seen")
    undone = fieldapp("imports", store, "--undo", id, "--reason", "Wrong file").stderr
    assert "Voided 3 records." in undone
    assert fish in undone
