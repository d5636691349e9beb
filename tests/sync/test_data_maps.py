import datetime as dt
import io
import random
import re

import pytest

from forms.data_maps.layouts import GILLNET, HARVEST, MAPS, STATION, TRACKING
from forms.data_maps.reading import parse_data_map
from forms.data_maps.writing import LineWriter
from forms.errors import Refusal
from forms.fields import Reading
from forms.receivers.sources import FIELDS
from forms.tables import Row, Table, read_table
from sync.loads.detections import detections, import_detections
from sync.store import editing
from sync.store.data_maps import export_data_map, import_data_map, import_detection_map
from sync.store.exporting import export_rows
from sync.store.importing import import_table
from tests.project import CATCH, DATA_MAPS, DRIFT, FISH, Project, live, study_file

each_map = pytest.mark.parametrize("data_map", MAPS, ids=lambda data_map: data_map.form)


def sample(data_map):
    return (DATA_MAPS / f"{data_map.form}.dta").read_text(encoding="ascii")


@pytest.fixture
def backend():
    """The maps reach the database only through imports and exports, which are tested on both back ends."""
    return "sqlite"


@pytest.fixture
def load(tmp_path):
    def load(store, data_map, text):
        path = tmp_path / "old.dta"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return import_detection_map(store, path) if data_map is STATION else import_data_map(store, data_map.form, path)

    return load


def exported(store, data_map):
    stream = io.BytesIO()
    notes = export_data_map(store, data_map.form, stream)
    return stream.getvalue().decode("ascii"), notes


def records(store, data_map):
    if data_map is STATION:
        return list(detections(store))
    return [row for form in (data_map.parent, data_map.form) if form for row in export_rows(store, form)]


def add(store, form, **cells):
    return import_table(store, form, Table("typed", tuple(cells), [Row(2, cells)], []), allow_clashes=True).added[0]


@each_map
@pytest.mark.parametrize(
    "saved",
    [str, lambda text: re.sub(r"(?m)(^|,) *0*(?=\d{1,4},)| +(?=,|$)", r"\1", text).replace("\n", "\r\n") + "\x1a"],
    ids=["as written", "without padding"],
)
def test_a_file_makes_the_records_of_its_csv_twin_and_exports_to_the_same_lines(
    central, load, tmp_path, data_map, saved
):
    load(central, data_map, saved(sample(data_map)))
    assert exported(central, data_map) == (sample(data_map), [])
    (tmp_path / "twin").mkdir()
    with Project(tmp_path / "twin") as twin:
        for form in filter(None, (data_map.parent, data_map.form)):
            table = read_table(DATA_MAPS / f"{form}.csv")
            import_detections(twin.central, table) if data_map is STATION else import_table(twin.central, form, table)
        assert records(central, data_map) == records(twin.central, data_map) != []
    assert not load(central, data_map, sample(data_map)).added


def random_record(chance, data_map):
    def digits(low, high, width=1):
        return str(chance.randint(low, high)).zfill(width)

    def clock(parts):
        return ":".join(digits(0, high, 2) for high in (23, 59, 59)[:parts])

    def degrees(most):
        return round(chance.randint(0, abs(most) * 600_000) / 600_000 * (1 if most > 0 else -1), 7)

    pick, whole = chance.choice, chance.randint
    needed = {
        "date": str(dt.date(1980, 1, 1) + dt.timedelta(whole(0, 20_000))),
        "crew": pick(["01", "12", "AB", "Z"]),
        "species": pick(["410", "450"]),
        "drift_number": whole(1, 99),
    }
    optional = {
        **{name: whole(0, 820) / 10 for name in ("river_mile", "survey_start_mile", "survey_end_mile")},
        **dict.fromkeys(("sampled", "recapture", "tag_lost"), True),
        **{name: whole(1, 9999) for name in ("length_mm", "vial_number")},
        **{name: clock(3) for name in ("start_time", "stop_time")},
        **{name: digits(1, 3) for name in ("antenna", "closed_area", "injury")},
        "time": clock(2),
        "location": digits(1, 7, 2),
        "sex": pick("MF"),
        "scale_card": digits(1, 9),
        "fish_number": whole(1, 10),
        "age": pick(["0.1", "1.0", "x.3", "2.x", "1.4"]),
        "age_error": pick("RMIAD"),
        "gsi_collection": pick(["KKENH13", "A", "EIGHT 88"]),
        "radio_frequency": digits(40_000, 160_000),
        "pulse_code": digits(0, 999 if data_map in (STATION, TRACKING) else 99, 2),
        "signal_strength": whole(0, 999),
        "station": pick(["A", "SLK", "07"]),
        "latitude": degrees(90),
        "longitude": degrees(-180),
        "survey_method": pick(["boat", "plane", "foot"]),
        "drainage": pick(["Kenai River", "Fifteen letters"]),
        "bank": pick("NSM"),
        "length_type": pick(["EF", "FL"]),
        "skin_color": pick("CBR"),
        "mesh_inches": pick([5.0, 7.5]),
        "tag_type": pick(["T", "SP"]),
        "handling_time": whole(0, 86_400),
        "maturity": pick("0234"),
        "tag_number": digits(0, 9999, whole(1, 6)),
        "fin_clip": pick(["3", "10", "99"]),
        "tag_color": pick(["green", "white", "red"]),
        "number_caught": whole(1, 99),
    }
    values = (
        needed | {"mortality": chance.random() < 0.5} | {n: v for n, v in optional.items() if chance.random() < 0.8}
    )
    return {name: value for name, value in values.items() if name in data_map.fields}


@each_map
def test_any_record_that_fits_comes_back_unchanged(central, data_map):
    chance, study = random.Random(data_map.form), central.study
    commas = [column for column, letter in enumerate(sample(data_map).split("\n")[0]) if letter == ","]
    for _ in range(300):
        record, writer = random_record(chance, data_map), LineWriter(data_map, study)
        line = writer.line(record, "the record")
        assert (writer.problems, writer.left_out) == ([], {})
        assert [column for column, letter in enumerate(line) if letter == ","] == commas
        back = {}
        for form, table in parse_data_map(line, "a.dta", data_map, study, []).items():
            fields = FIELDS if data_map is STATION else central.forms[form].fields
            assert table.notes == []
            for name, text in table.rows[0].cells.items():
                if text:
                    back[name] = fields[name].plain(fields[name].read(text, Reading(study)))
        assert back == record


@pytest.mark.parametrize(
    ("data_map", "text", "message"),
    [
        (HARVEST, b"", "old.dta is empty"),
        (STATION, b"", "old.dta is empty"),
        (HARVEST, b" \r\n\n", "old.dta is empty"),
        (HARVEST, b"2013\n\x00\x01\x02", "binary data"),
        (HARVEST, (DATA_MAPS / "harvest_sample.csv").read_bytes(), "line 1 holds column names"),
        (HARVEST, sample(GILLNET), r"looks like the gillnet map \(E4\)"),
        (GILLNET, sample(HARVEST), r"looks like the harvest sampling map \(E1\)"),
        (HARVEST, sample(TRACKING), r"not laid out as the harvest sampling map"),
        (TRACKING, sample(STATION), r"looks like the fixed station map \(E2\)"),
        (STATION, sample(TRACKING), r"looks like the manual tracking map \(E3\)"),
        (HARVEST, sample(HARVEST)[:-47], "line 14, column 26: the line ends before length_mm"),
        (HARVEST, sample(HARVEST)[:-4], "line 14, column 69: the line ends before the final comma"),
        (HARVEST, sample(HARVEST).replace("17.9,", "17.9,x"), 'line 2, column 72: "x" lies beyond'),
        (HARVEST, sample(HARVEST).replace("0913", "0963"), r'line 2, column 10 \(time\): "0963" is not a time'),
        (HARVEST, sample(HARVEST).replace(",14,", ",4,"), r"line 2, column 38 \(age\)"),
        (HARVEST, sample(HARVEST).replace(" 990", "9x90"), "row 2, column length_mm"),
        (STATION, sample(STATION).replace("060 32", "060 62"), r"line 2, column 44 \(latitude\)"),
        (GILLNET, sample(GILLNET).replace("207", "20 "), r"line 1, column 48 \(river_mile\).*no tenths"),
        (GILLNET, sample(GILLNET).replace("204,M", "204,N", 1), 'line 3: .* of line 2, but with bank "M" for "N"'),
        (GILLNET, sample(GILLNET).replace(",420,", ",   ,"), "row 8, column species"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) and "\n" not in value else "",
)
def test_bad_input_is_refused_by_place_and_nothing_is_stored(central, load, data_map, text, message):
    with pytest.raises(Refusal, match=message):
        load(central, data_map, text)
    assert records(central, data_map) == []


def test_a_bad_line_late_in_a_long_station_file_stores_nothing(central, load):
    with pytest.raises(Refusal, match="line 5601, column 9: the line ends before time"):
        load(central, STATION, sample(STATION) * 400 + "20130610")
    assert records(central, STATION) == []


def test_two_digit_years_and_a_gillnet_file_without_vials_load(central, load):
    load(central, HARVEST, re.sub("(?m)^20", "", sample(HARVEST)))
    assert exported(central, HARVEST)[0] == sample(HARVEST)
    load(central, GILLNET, re.sub("(?m)....$", "", sample(GILLNET)))
    assert exported(central, GILLNET)[0] == re.sub("(?m)....$", "    ", sample(GILLNET))


def test_an_import_reports_cells_that_an_export_would_write_otherwise(central, load):
    notes = load(central, GILLNET, sample(GILLNET).replace("0001", "0002", 2)).notes
    assert notes[1:] == ["The lines gave 14 new gillnet_drift records."]
    assert re.search(r'column 25 \(site\) is not stored, and on 2 lines.*Line 1 has "0002", not "0001"', notes[0])


@pytest.mark.parametrize(("date", "cells"), [("2000-12-31", "54,2"), ("2013-01-05", " 1,2"), ("2013-01-07", " 2,1")])
def test_weeks_start_on_sunday(central, date, cells):
    assert LineWriter(GILLNET, central.study).line({"date": date}, "")[12:16] == cells


@pytest.mark.parametrize(
    ("field", "value", "reason"),
    [
        ("crew", "ABC", "does not fit in columns 18-19"),
        ("crew", "Ö", "not plain ASCII"),
        ("gsi_collection", "A,B", "has a comma"),
        ("vial_number", "12345", "does not fit in columns 52-55"),
        ("scale_card", "100", "does not fit in columns 32-36"),
    ],
)
def test_a_value_that_does_not_fit_names_its_record_and_nothing_is_written(central, field, value, reason):
    add(central, "harvest_sample", **FISH | {"date": "2024-06-03"})
    id, stream = add(central, "harvest_sample", **FISH | {"vial_number": "1", field: value}), io.BytesIO()
    with pytest.raises(Refusal, match=f"{id}.*{field}.*{reason}"):
        export_data_map(central, "harvest_sample", stream)
    assert stream.getvalue() == b""


def test_an_export_says_what_the_map_has_no_place_for(central):
    add(central, "harvest_sample", **FISH, time="08:18:30", skin_color="C", comment="Scarred")
    (note,) = exported(central, HARVEST)[1]
    assert all(f"{part} (1 record)" in note for part in ("skin_color", "comment", "the seconds of time"))
    add(central, "gillnet_drift", **DRIFT)
    add(central, "gillnet_catch", **CATCH, vial_number="1")
    add(central, "gillnet_catch", **CATCH, vial_number="1", gsi_collection="OTHER")
    assert "no place for gsi_collection of gillnet_catch (1 record)." in exported(central, GILLNET)[1][0]


def test_two_drifts_of_one_number_are_not_exported_as_one(central):
    first, second = add(central, "gillnet_drift", **DRIFT), add(central, "gillnet_drift", **DRIFT, bank="N")
    with pytest.raises(Refusal, match=f"{second}.*{first}, and the map could not tell them apart"):
        exported(central, GILLNET)
    editing.void(central, "gillnet_drift", first, "Entered twice")
    assert len(exported(central, GILLNET)[0].splitlines()) == len(live(central, "gillnet_drift")) == 1


def test_the_study_gives_the_hemisphere(tmp_path, load):
    with Project(tmp_path, study_file(tmp_path, replacing=('longitude = "west"', 'longitude = "east"'))) as project:
        load(project.central, TRACKING, sample(TRACKING))
        assert live(project.central, "telemetry_fix")[0]["longitude"] == 150.4095933
        import_table(project.central, "telemetry_fix", read_table(DATA_MAPS / "telemetry_fix.csv"))
        with pytest.raises(Refusal, match="is not in the hemisphere"):
            exported(project.central, TRACKING)


def test_a_position_is_refused_while_the_study_gives_no_hemisphere(tmp_path, load):
    study = study_file(tmp_path, replacing=('longitude = "west"', ""))
    with Project(tmp_path, study) as project, pytest.raises(Refusal, match=r"set data_maps\.longitude"):
        load(project.central, TRACKING, sample(TRACKING))
