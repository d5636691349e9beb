import csv
import datetime as dt
import hashlib
import io
import json
import random
import zipfile
from pathlib import Path

import openpyxl
import pytest

from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.estimators.age_composition import METHOD
from forms.errors import Refusal
from forms.tables import write_csv
from sync.store.export_formats import with_positions_lined_up

FORM = "escapement_sample"


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def load(run, fish, *options):
    with Path("fish.csv").open("w", encoding="utf-8", newline="") as file:
        write_csv(file, list(fish[0]), fish)
    run("init", "c", "--study", "kenai-chinook")
    assert run("import", "c", FORM, "fish.csv", *options).code == 0
    return rows(run("export", "c", FORM).out)


def random_fish(seed):
    pick = random.Random(seed).choice
    return [
        {
            "date": dt.date(2024, 6, 1) + dt.timedelta(number),
            "crew": pick(["01", "Zoë"]),
            "time": pick([None, "00:00", "08:15", "23:59:59"]),
            "species": "410",
            "sex": pick(["F", "M", None]),
            "length_mm": pick(range(500, 1000)),
            "age": pick(["1.0", "1.3", "x.3", "1.x", None]),
            "scale_card": pick(["3-12", "7"]),
            "fish_number": pick(range(1, 10)),
            "gsi_collection": "KEN24",
            "vial_number": 40 - number if number % 4 else None,
            "tag_number": pick(["000", "9851210123456", "12E3"]) + f"{number:02}",
            "adipose_clipped": pick([True, False, None]),
            "latitude": 60 + pick(range(999)) / 997 if number % 5 else None,
            "longitude": -151.25 if number % 5 else None,
            "comment": pick(["=1+1", "'=1", "-5", "@x", 'a, "b"\nc', None]),
        }
        for number in range(30)
    ]


@pytest.mark.parametrize("seed", range(2))
def test_every_format_gives_back_the_records(run, seed):
    fish = random_fish(seed)
    stored = load(run, fish)

    assert run("export", "c", FORM, "--out", "fish.xlsx") == (0, "", "")
    sheet = {column[0].value: column[1:] for column in openpyxl.load_workbook("fish.xlsx").active.columns}
    texts = [cell for name in ("species", "age", "scale_card", "tag_number", "comment") for cell in sheet[name]]
    assert {cell.data_type for cell in texts if cell.value is not None} == {"s"}
    run("init", "d", "--study", "kenai-chinook")
    assert run("import", "d", FORM, "fish.xlsx").code == 0
    assert rows(run("export", "d", FORM).out) == stored

    result = run("export", "c", FORM, "--format", "geojson")
    assert "6 records have no position" in result.err
    features = json.loads(result.out)["features"]
    assert [(f["geometry"] and f["geometry"]["coordinates"], f["properties"]["comment"]) for f in features] == [
        (one["latitude"] and [one["longitude"], one["latitude"]], one["comment"]) for one in fish
    ]

    result = run("export", "c", FORM, "--format", "asl")
    assert result.err == "Left out 8 fish with no vial.\n"
    ages = {"1.0": "1,0", "1.3": "1,3", "x.3": ",3", "1.x": "1,", None: ","}
    line = "KEN24,{vial_number},{0},{1},{length_mm},,{scale_card},{fish_number},"
    assert result.out.split("\r\n") == [
        "Collection ID,Fish ID,Freshwater Age,Ocean Age,Sex,Length,Weight,Scale Card Number,Scale Card Position,"
        "ASL Number",
        *(line.format(ages[one["age"]], one["sex"] or "", **one) for one in reversed(fish) if one["vial_number"]),
        "",
    ]


def test_an_archive_holds_one_season_and_explains_every_column(run):
    fish = random_fish(3)
    stored = load(run, [fish[0] | {"date": "2023-06-01"}, *fish[1:]])
    assert run("archive", "c", "--year", 2024, "--out", "a.zip") == (0, "", "Wrote 29 records of 1 form to a.zip.\n")
    with zipfile.ZipFile("a.zip") as archive:
        files = {name: rows(archive.read(name).decode()) for name in archive.namelist()}
        digest = hashlib.sha256(archive.read(f"{FORM}.csv")).hexdigest()
    assert files[f"{FORM}.csv"] == stored[1:]
    assert files["contents.csv"] == [{"file": f"{FORM}.csv", "records": "29", "sha256": digest}]
    entries = {entry["column"]: entry for entry in files["dictionary.csv"]}
    assert list(entries) == list(stored[0])
    assert [entries["length_mm"][key] for key in ("type", "unit", "minimum")] == ["integer", "mm", "1"]
    assert {"code_list": entries["sex"]["code_list"], "code": "F", "label": "Female"} in files["codes.csv"]


def test_a_refused_export_leaves_no_file(run):
    load(run, [one | {"vial_number": 1} for one in random_fish(4)[:2]], "--allow-clashes")
    before = sorted(Path().iterdir())
    for command, message in {
        f"export c {FORM} --format asl --out x": "More than one fish has vial KEN24 1",
        "export c day_note --format asl --out x": "no age-sex-length sheet",
        "export c day_note --out x.geojson": "no latitude and longitude",
        f"export c {FORM} --format xlsx --out c": "will not be overwritten",
        "archive c --year 2024 --out c": "will not be overwritten",
        "archive c --year 2020 --out x": "no records of the 2020 season",
    }.items():
        result = run(*command.split())
        assert (result.code, message in result.err, sorted(Path().iterdir())) == (1, True, before)


def test_a_workbook_as_excel_leaves_it_is_the_same_as_its_csv_file(run):
    run("init", "c", "--study", "kenai-chinook")
    header = "date,crew,time,location,species,age,already_sampled"
    Path("fish.csv").write_text(f"{header}\n2024-06-04,AB,08:15,03,410,1.0,no\n")
    book = openpyxl.Workbook()
    book.active.append(header.split(","))
    book.active.append([dt.date(2024, 6, 4), "AB", dt.time(8, 15), 3, 410, 1, False])
    book.create_sheet("Notes", 0).append(["Read me"])
    book.save("fish.xlsx")
    assert "Imported 1" in run("import", "c", "harvest_sample", "fish.csv").err
    assert "Skipped 1 row" in run("import", "c", "harvest_sample", "fish.xlsx", "--sheet", "Sheet").err


def test_an_estimator_folder_takes_a_workbook_but_not_beside_its_csv_file(tmp_path):
    (tmp_path / "fish.csv").write_text("age,sex,length_mm\n1.3,F,845\n1.0,M,400\n")
    wanted = read_folder(METHOD, tmp_path)
    book = openpyxl.Workbook()
    for row in (["age", "sex", "length_mm"], [1.3, "F", 845], [1, "M", 400]):
        book.active.append(row)
    book.active["A3"].number_format = "0.0"
    book.save(tmp_path / "Fish.XLSX")
    with pytest.raises(Refusal, match="has both"):
        read_folder(METHOD, tmp_path)
    (tmp_path / "fish.csv").unlink()
    assert read_folder(METHOD, tmp_path) == wanted
    with pytest.raises(Refusal, match="already holds"):
        write_folder(METHOD, tmp_path, wanted.inputs, wanted.settings)


def test_positions_line_up_at_seven_places_and_lose_none():
    rows = [{"latitude": 60.53788, "longitude": -150.123456789}, {"latitude": None}]
    lined_up = list(with_positions_lined_up(["latitude", "longitude"], rows))
    assert lined_up == [{"latitude": "60.5378800", "longitude": -150.123456789}, {"latitude": None, "longitude": None}]
