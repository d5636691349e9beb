import random

import pytest

from forms.errors import Refusal
from forms.receivers import streaming
from forms.receivers.downloads import ReceiverOptions
from forms.receivers.files import detection_source
from forms.tables import read_table

ATS = """ATS R4520C
Stationary data

Date, Ant, Fr, Sig, Code, NumDet, NumMort
7/17/2009 12:47, 1, 151205, 98, 7, 4, 0
7/8/2009 0:05, 2, 151464, 120, 19, 3, 3
"""
SHORT_ATS = "R4500S\nDate, Ant, Fr, Sig, Code, NumDet, NumMort\n09,198,12,47, 1, 1205, 98, 7, 4, 0\n"
LOTEK = """SRX800 / 800D Information:
changed: 05/10/19  15:24:34
CHANNEL  FREQUENCY   STATUS     TYPE
  10      148.100    Enabled    ID Tag
SRX800 / 800D Information:
changed: 05/19/19  08:00:00
CHANNEL  FREQUENCY   STATUS     TYPE
  10      149.34    Enabled    ID Tag
***** Data Segment *****
ID Only Records:
 Date   Time         Channel  Tag ID        Antenna   Power
05/10/19  15:24:37        10      96             A0      66
05/10/19  15:25:43        10     999             A0      66
ID + GPS Positions:
 Date   Time         Channel  Tag ID        Antenna   Power       Latitude      Longitude
05/19/19  17:44:37        10     106             A0      69    +65.1649567   -152.0116967
End of Data
"""


def cells(source, *names):
    names = names or source.table.columns
    return [
        (number, *map(source.cleaned, row))
        for piece in source.pieces()
        for number, *row in zip(piece.numbers, *(piece.texts[name] for name in names), strict=True)
    ]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", station="SOL", **options):
        (path := tmp_path / "download.txt").write_bytes(text.encode(encoding))
        return detection_source(path, ReceiverOptions(station, **options))

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_ats_download_is_month_first_and_marks_mortality(read, encoding):
    source = read(ATS.replace("\n", "\r\n"), encoding)
    assert cells(source, "date", "time", "station", "radio_frequency", "pulse_code", "mortality") == [
        (5, "2009-07-17", "12:47", "SOL", "151205", "7", "false"),
        (6, "2009-07-08", "0:05", "SOL", "151464", "19", "true"),
    ]


def test_an_r4500s_gives_the_day_of_the_year_and_the_end_of_the_frequency(read):
    source = read(SHORT_ATS, frequency_prefix="15")
    assert cells(source, "date", "time", "radio_frequency") == [(3, "2009-07-17", "12:47", "151205")]


@pytest.mark.parametrize("gap", [" ", "\t", ",", ";"])
def test_a_lotek_channel_has_the_frequency_of_its_time(read, gap):
    text = "\n".join(gap.join(line.split()) for line in LOTEK.split("\n"))
    assert cells(read(text, mortality_offset=100), "radio_frequency", "pulse_code", "mortality", "latitude") == [
        (12, "148100", "96", "false", ""),
        (13, "148100", "", "", ""),
        (16, "149340", "6", "true", "+65.1649567"),
    ]


def test_mortality_is_not_guessed(read):
    assert cells(read(LOTEK), "pulse_code", "mortality")[-1] == (16, "106", "")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ATS, {"station": None}, "--station"),
        (ATS, {"mortality_offset": 100}, "leave out --mortality-offset"),
        (ATS[:-8], {}, "line 6: expected 7 values"),
        (SHORT_ATS, {}, "line 3: .*--frequency-prefix"),
        (SHORT_ATS.replace("198", "366"), {"frequency_prefix": "15"}, "line 3: .*day of the year"),
        (LOTEK.replace("End of Data", ""), {}, "cut short"),
        (LOTEK + LOTEK, {}, "line 18: a second dump"),
        (LOTEK.replace("10      96", "11      96"), {}, "line 12: .*channel 11"),
        (LOTEK.replace("ID + GPS Positions", "ID + Sensor Records"), {}, "line 14"),
        (LOTEK.replace("05/19", "05/11"), {}, "--date-order"),
        ("date,time\n", {}, "not an ATS or Lotek download"),
    ],
)
def test_a_doubtful_download_is_refused(read, text, options, message):
    with pytest.raises(Refusal, match=message):
        read(text, **options)


@pytest.mark.parametrize("seed", range(40))
def test_streaming_gives_what_the_table_reader_gives(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(streaming, "PIECE_ROWS", 7)
    chance = random.Random(seed)
    separator = chance.choice(",;\t|")
    header = separator.join(["Date", "Station", "", "Pulse Code"])
    lines = [*chance.choice([[], ["Kenai detections", ""], [f"sep={separator}"]]), header]
    for number in range(60):
        station = chance.choice(["SOL", " Río ", f'"a{separator}b" ', "'=x"])
        row = ["2024-06-01", station, chance.choice(["", "", "note"]), str(number)]
        oddities = ["", separator * 3, header, separator.join(row[:2]), separator.join([*row, ""])]
        lines.append(chance.choice(oddities) if number > 30 and chance.random() < 0.2 else separator.join(row))
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    (path := tmp_path / "long.csv").write_bytes(chance.choice(["\n", "\r\n", "\r"]).join(lines).encode(encoding))
    table, source = read_table(path), streaming.stream_table(path)
    assert cells(source) == [(row.number, *row.cells.values()) for row in table.rows]
    assert source.table.notes == table.notes
    assert source.size == path.stat().st_size


@pytest.mark.parametrize(("last", "message"), [("1,2,3", 'row 902: "3" lies beyond'), ('1,"2', "row 902: .*quote")])
def test_streaming_names_a_broken_row(tmp_path, last, message):
    (path := tmp_path / "long.csv").write_text("date,time\n" + "1,2\n" * 900 + last, encoding="utf-8")
    with pytest.raises(Refusal, match=message):
        cells(streaming.stream_table(path))
