import datetime as dt
import io
import random
import zipfile

import openpyxl
import pytest
import xlsxwriter

from forms import workbooks
from forms.errors import Refusal
from forms.fields import Date, Time, as_text
from forms.tables import read_table
from forms.values import parse_date
from forms.workbook_writing import workbook_bytes

SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "fish.xlsx"


def save(path, *rows, number_format=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if number_format:
        book.active["A2"].number_format = number_format
    book.save(path)
    return path


def rewrite(path, old, new, part=SHEET):
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as source, zipfile.ZipFile(path, "w", 8) as target:
        assert old in source.read(part)
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return path


def cells(path, **options):
    return [list(row.cells.values()) for row in read_table(path, **options).rows]


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (dt.date(2024, 6, 4), "d/m/yy", "2024-06-04"),
        (dt.datetime(2024, 6, 4, 8, 14, 59, 900_000), None, "2024-06-04 08:15:00"),
        (dt.time(15, 30), "h:mm AM/PM", "15:30"),
        (dt.time(0, 0), "h:mm", "00:00"),
        (dt.time(0, 5), "mm:ss", "00:05:00"),
        (dt.timedelta(hours=26, seconds=5), "[h]:mm:ss", "26:00:05"),
        (False, None, "false"),
        (0, None, "0"),
        (123, "000000", "000123"),
        (312, r"00\-00", "03-12"),
        (3, "0.0", "3.0"),
        (1.26, "0.0", "1.26"),
        (845, '0" mm"', "845"),
        (1250, "#,##0", "1250"),
        (1.1 + 0.2, None, "1.3"),
        (985121012345678, None, "985121012345678"),
        (9851210123456780, None, "9.85121012345678E+15"),
        (12000, "0.00E+00", "1.2E+04"),
        (0.5, "0%", "50%"),
        (" two_x000D_\nlines ", None, "two\nlines"),
        ("_x005F_x0041_", None, "_x0041_"),
    ],
)
def test_a_typed_cell_reads_as_clean_text(path, value, number_format, text):
    assert cells(save(path, ["value"], [value], number_format=number_format)) == [[text]]


def test_titles_and_empty_rows_read_as_in_a_csv_file_whatever_the_name(path):
    save(path, ["Harvest, 2024"], [], ["Sex", "Length (mm)", "Age"], ["F", 845], [], ["M", 700, 1.3])
    (twin := path.with_name("twin.csv")).write_text("Harvest,,\n,,\nSex,Length (mm),Age\nF,845,\n,,\nM,700,1.3\n")
    got, wanted = read_table(path.rename(path.with_suffix(".csv"))), read_table(twin)
    assert (got.columns, got.rows, got.blank_rows) == (wanted.columns, wanted.rows, [5])


def test_a_sheet_that_declares_too_small_a_size_is_read_to_its_end(path):
    rewrite(save(path, ["a", "b"], [1, 2], [3, 4]), b'ref="A1:B3"', b'ref="A1"')
    assert cells(path) == [["1", "2"], ["3", "4"]]


def test_the_first_filled_sheet_is_read_unless_another_is_named(path):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Empty")
        for title in ("Lists", "June", "July"):
            book.add_worksheet(title).write_column(0, 0, ["month", title])
        book.get_worksheet_by_name("Lists").hide()
    assert (cells(path), cells(path, sheet="july")) == ([["June"]], [["July"]])
    assert read_table(path).notes == ['fish.xlsx: read the sheet "June", and not "July".']
    with pytest.raises(Refusal, match=r'no sheet "May".*"July"'):
        read_table(path, sheet="May")


def test_a_cover_sheet_is_passed_over_and_named(path):
    book = openpyxl.load_workbook(save(path, ["a", "b"], [1, 2]))
    book.create_sheet("About", 0).append(["Harvest samples, 2024"])
    book.save(path)
    assert (cells(path), read_table(path).notes) == (
        [["1", "2"]],
        ['fish.xlsx: read the sheet "Sheet", and not "About".'],
    )


def test_a_day_number_is_refused_with_its_cause():
    with pytest.raises(ValueError, match="spreadsheet's day number"):
        parse_date("45447")


def test_a_formula_gives_its_saved_result(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["a", "b", "c"])
        for column, result in enumerate((2, 0, "blank")):
            sheet.write_formula(1, column, "=Z9", None, result)
    rewrite(path, b"<v>blank</v>", b"<v></v>")
    with pytest.raises(Refusal, match="cell B2 has a formula with no saved result"):
        read_table(path)
    assert cells(rewrite(path, b'fullCalcOnLoad="1"', b"", "xl/workbook.xml")) == [["2", "0", ""]]


def test_errors_and_formulas_without_results_are_refused_by_address(path):
    with pytest.raises(Refusal, match="cell A2 shows the error #REF! and cell B3 has a formula with no saved"):
        read_table(save(path, ["a", "b"], ["#REF!", 1], [2, "=A3"]))


def test_an_empty_workbook_and_files_of_other_kinds_are_refused(path):
    with pytest.raises(Refusal, match="is empty"):
        read_table(save(path))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("word/document.xml", "<a/>")
    with pytest.raises(Refusal, match="not an Excel workbook"):
        read_table(path)
    path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    with pytest.raises(Refusal, match="97-2003"):
        read_table(path)


def test_a_workbook_past_a_limit_is_refused(path, monkeypatch):
    with pytest.raises(Refusal, match="would unpack to 8 MB"):
        read_table(rewrite(save(path, ["a"]), b"<sheetData>", b"<sheetData>" + b" " * 2**23))
    monkeypatch.setattr(workbooks, "MOST_CELLS", 5)
    with pytest.raises(Refusal, match="or 5 cells"):
        read_table(save(path, ["a", "b"], [1, 2], [3, 4]))


def test_a_damaged_workbook_is_refused_or_reads_the_same(path):
    whole, chance = save(path, ["a", "b"], [1, "x"]).read_bytes(), random.Random(1)
    for turn in range(60):
        place = chance.randrange(4, len(whole))
        path.write_bytes(whole[:place] + (bytes([whole[place] ^ 0x55]) + whole[place + 1 :]) * (turn % 2))
        try:
            assert cells(path) == [["1", "x"]]
        except Refusal as refusal:
            assert "fish.xlsx" in str(refusal)


@pytest.mark.parametrize("seed", range(5))
def test_what_is_written_reads_back_the_same_and_holds_no_formula(path, seed):
    chance = random.Random(seed)
    pieces = [
        "=",
        "+",
        "-",
        "@",
        "'",
        "06",
        "1.0",
        "12E345",
        "#N/A",
        "{=1}",
        "<r>",
        "</r>",
        "&",
        "é🐟",
        "a\nb",
        "_x0041_ z",
    ]
    rows = [
        {
            "text": "".join(chance.choices(pieces, k=chance.randint(1, 3))),
            "date": (dt.date(1900, 1, 1) + dt.timedelta(chance.choice([59, chance.randrange(99_999)]))).isoformat(),
            "time": f"{chance.randrange(24):02}:{chance.randrange(60):02}{chance.choice(['', ':00', ':59'])}",
            "whole": chance.randrange(10 ** chance.randint(1, 16)),
            "flag": chance.choice([True, False, None]),
            "number": round(chance.uniform(-180, 180), chance.randint(0, 17)),
        }
        for _ in range(200)
    ]
    path.write_bytes(workbook_bytes("fish", list(rows[0]), rows, {"date": Date("Date"), "time": Time("Time")}))
    assert [[*row[:-1], float(row[-1])] for row in cells(path)] == [
        [*map(as_text, list(row.values())[:-1]), row["number"]] for row in rows
    ]
    assert {cell.data_type for cell in openpyxl.load_workbook(path).active["A"]} == {"s"}
