import datetime as dt
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forms import text_files
from forms.errors import Refusal
from forms.tables import column_key, read_table, write_csv

TEXT = "site,length\nRío Azul,812\nBend,\n"
CELLS = [{"site": "Río Azul", "length": "812"}, {"site": "Bend", "length": ""}]


@pytest.fixture
def read(tmp_path):
    def write_then_read(content, **options):
        (tmp_path / "fish.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / "fish.csv", **options)

    return write_then_read


def cells(table):
    return [row.cells for row in table.rows]


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(TEXT.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        *(TEXT.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",,\n", "\n,\n")),
        "sep=:\n" + TEXT.replace(",", ":"),
        ' "Site" , "LENGTH" \n"Río Azul" ,"812"\nBend,""',
        TEXT.replace("í", "i\u0301") + "\x1a",
    ],
)
def test_the_same_table_is_read_however_it_was_saved(read, content):
    table = read(content)
    assert (table.name, table.columns, cells(table), table.notes) == ("fish.csv", ("site", "length"), CELLS, [])


def test_a_legacy_code_page_is_assumed_aloud_or_taken_from_the_caller(read):
    table = read(TEXT.encode("cp1252"))
    assert cells(table) == CELLS
    assert 'Windows-1252, which gives "Río" on line 2' in table.notes[0]
    assert cells(read("site\nКамчатка\n".encode("cp1251"), encoding="cp1251")) == [{"site": "Камчатка"}]


@pytest.mark.parametrize("title", ["Weir samples\n\n", "Weir samples,\n,\n", "# saved today, by R\n\n"])
def test_title_rows_are_skipped_and_rows_keep_their_spreadsheet_numbers(read, title):
    table = read(title + TEXT)
    assert (cells(table), [row.number for row in table.rows]) == (CELLS, [4, 5])
    assert "skipped 1 title row" in table.notes[0]


def test_a_cell_with_line_breaks_is_one_row(read):
    table = read('note,n\r\n"two\r\nlines, ""quoted"" , too",1\r\nnext,2\r\n')
    assert [(row.number, row.cells["note"]) for row in table.rows] == [(2, 'two\nlines, "quoted" , too'), (3, "next")]


def test_decimal_commas_do_not_hide_the_real_separator(read):
    assert cells(read("a;b\n1,5;2,5\n")) == [{"a": "1,5", "b": "2,5"}]


def test_whatever_is_skipped_or_filled_in_gets_a_note(read):
    table = read('"",a,b\n1,x,y\n,a,b\n2,z\n')
    assert cells(table) == [{"a": "x", "b": "y"}, {"a": "z", "b": ""}]
    assert ["row 4" in table.notes[0], "row 3" in table.notes[1], "column 1" in table.notes[2]] == [True] * 3


def test_headers_become_keys():
    assert [column_key(text) for text in (" Length (mm) ", "Guided?", "Año__2")] == ["length_mm", "guided", "año_2"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\ufeff\n,,\n", "is empty"),
        (b"PK\x03\x04rest", "Excel workbook"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "not a text file"),
        ("a,b\n1,\x00\n", "line 2 holds binary data"),
        ("site\nКамчатка\n".encode("cp1251"), "line 2: cannot tell which encoding"),
        ("site\nRío\n".encode() + "Río\n".encode("cp1252"), "line 3: cannot tell which encoding"),
        (TEXT.encode("utf-16")[:-1], "not valid utf-16"),
        ("Length,site,length \n", 'row 1: columns 1 and 3 are both named "length"'),
        ("a,b\n1,2\n1,2,3\n", 'row 3: "3" lies beyond'),
        ("a,b,\n1,2,3\n", 'row 2: "3" lies beyond'),
        ("name,sex\nSmith,Jo,F\n", 'row 2: "F" lies beyond'),
        ('a,b\n1,2\n"open,2\n3,4\n', "row 3: a cell opens a quote"),
        ('a,b\n"open,2\n"again,4\n', "row 2: a cell opens a quote"),
    ],
)
def test_a_file_that_could_be_misread_is_refused_with_the_place(read, content, message):
    with pytest.raises(Refusal, match=f"fish.csv.*{message}"):
        read(content)


def test_a_missing_or_oversized_file_a_folder_and_an_unknown_encoding_are_refused(read, tmp_path, monkeypatch):
    with pytest.raises(Refusal, match="There is no file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(Refusal, match="is a folder"):
        read_table(tmp_path)
    with pytest.raises(Refusal, match="not a text encoding"):
        read(TEXT, encoding="klingon")
    monkeypatch.setattr(text_files, "LARGEST_FILE_BYTES", 10)
    with pytest.raises(Refusal, match="is larger than"):
        read(TEXT)


def written(columns, rows):
    stream = io.StringIO()
    write_csv(stream, columns, rows)
    return stream.getvalue()


def test_formulas_are_defused_and_numbers_are_not():
    values = ["=1+1", "@x", "-x", "+1+1", "'=x", "'twas", "-5", -1.5e-7]
    assert written(["a"], [[value] for value in values]).split() == [
        *["a", "'=1+1", "'@x", "'-x", "'+1+1", "''=x"],
        *["'twas", "-5", "-1.5e-07"],
    ]


def test_values_are_written_as_the_parsers_read_them():
    row = {"c": None, "b": True, "a": dt.date(2024, 6, 1)}
    assert written(["a", "b", "c"], [row]) == "a,b,c\n2024-06-01,true,\n"


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.lists(st.text("'\"=+-@,;|\t\n 1aé#", max_size=8).map(str.strip), min_size=1, max_size=4))
def test_any_text_survives_writing_and_reading(tmp_path_factory, texts):
    rows = [{"id": str(number), "text": text} for number, text in enumerate(texts)]
    path = tmp_path_factory.getbasetemp() / "round-trip.csv"
    path.write_text(written(["id", "text"], rows), encoding="utf-8")
    assert cells(read_table(path)) == rows
