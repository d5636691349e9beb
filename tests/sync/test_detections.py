import json
import random
from collections import Counter

import pytest

from forms.errors import Refusal
from forms.receivers import sources
from forms.receivers.downloads import ReceiverOptions
from forms.receivers.files import detection_source
from forms.receivers.sources import COLUMNS
from forms.tables import read_table, write_csv
from sync.loads.detections import KIND, UNREADABLE, detection_counts, detections, import_detections
from sync.store import bulk
from sync.store.importing import ImportRefused
from tests.forms.test_receivers import LOTEK
from tests.project import PUBLIC_DATA, Project, fieldapp

HEADER = "date,time,station,antenna,radio_frequency,pulse_code,mortality,signal_strength,river_mile"
ROW = "2024-06-10,00:40,SLK,3,151464,09,false,68,18.9"


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "PIECE_ROWS", 16)
    with Project(tmp_path) as project:
        yield project.central


def load(store, *rows, header=HEADER):
    (path := store.database.path.with_name("detections.csv")).write_text("\n".join([header, *rows]), encoding="utf-8")
    return import_detections(store, read_table(path))


def test_another_spelling_is_the_same_detection(store):
    load(store, ROW)
    with store.transaction():
        again = load(store, "10 June 2024,12:40:00 AM,slk,03,151.464,9,,68.0,")
    assert (again.added, again.skipped, again.load) == (0, 1, None)
    assert store.database.value("SELECT count(*) FROM _blobs") == 1


@pytest.mark.parametrize(
    "change", [("10,", "11,"), (":40", ":40:01"), ("SLK", "SOL"), (",3,", ",2,"), ("464", "205"), ("68", "69")]
)
def test_any_difference_in_the_reading_makes_another_detection(store, change):
    load(store, ROW)
    assert load(store, ROW.replace(*change)).added == 1


def test_a_skipped_row_at_another_place_is_reported(store):
    load(store, ROW)
    assert "1 skipped row has another position" in load(store, ROW.replace("18.9", "19.9")).notes[-1]


def test_bad_values_are_placed_and_nothing_is_stored(store, monkeypatch):
    monkeypatch.setattr(bulk, "_CELLS_A_BLOB", 50)
    with pytest.raises(ImportRefused) as refusal:
        load(store, *[ROW] * 40, ROW.replace("00:40", "25:00"), ROW.replace(",09,", ",,"))
    assert [problem[:3] for problem in refusal.value.problems] == [(42, "time", "25:00"), (43, "pulse_code", "")]
    assert (bulk.loads(store), store.database.value("SELECT count(*) FROM _blobs")) == ([], 0)


def test_the_last_row_can_prove_the_order_of_dates(store):
    doubtful = ROW.replace("2024-06-10", "10/6/2024")
    with pytest.raises(ImportRefused, match="--date-order"):
        load(store, doubtful)
    load(store, *[doubtful] * 40, ROW.replace("2024-06-10", "13/6/2024"))
    assert {row["date"] for row in detections(store)} == {"2024-06-10", "2024-06-13"}


def test_an_unknown_column_is_refused(store):
    with pytest.raises(ImportRefused, match="column battery"):
        load(store, f"{ROW},12", header=f"{HEADER},battery")


@pytest.mark.parametrize("seed", range(3))
def test_the_store_holds_the_union_of_the_loads_in_use(store, tmp_path, seed):
    chance = random.Random(seed)
    season = [
        (f"2024-06-{1 + n // 20:02}", "08:15", chance.choice(["SLK", "=S"]), "1", "151205", "03", n % 7 == 0)
        for n in range(200)
    ]
    season = [row + chance.choice([(68, 60.4501717, -150.6287033, 18.9), (None,) * 4]) for row in season]
    in_use = {}
    for step in range(10):
        if step % 4 == 3:
            del in_use[bulk.withdraw(store, chance.choice(list(in_use))).id]
        else:
            start = chance.randrange(150)
            rows = season[start : start + chance.randint(1, 90)]
            with (path := tmp_path / "download.csv").open("w", encoding="utf-8") as file:
                write_csv(file, COLUMNS, rows)
            result = import_detections(store, read_table(path))
            assert result.added + result.skipped == len(rows)
            if result.load:
                in_use[result.load.id] = Counter(rows)
        expected = Counter()
        for counts in in_use.values():
            expected |= counts
        assert Counter(tuple(row.values()) for row in detections(store)) == expected
        assert detection_counts(store).get(KIND, 0) == expected.total()


def test_overlapping_dumps_must_agree_on_the_mortality_offset(store, tmp_path):
    (path := tmp_path / "dump.txt").write_text(LOTEK, encoding="utf-8")
    import_detections(store, detection_source(path, ReceiverOptions("AIR")))
    with pytest.raises(Refusal, match="without --mortality-offset"):
        import_detections(store, detection_source(path, ReceiverOptions("AIR", mortality_offset=100)))
    assert detection_counts(store) == {KIND: 2, UNREADABLE: 1}


@pytest.mark.skipif(not PUBLIC_DATA.exists(), reason="The public data sets are not here.")
@pytest.mark.parametrize(
    ("name", "counts"), [("tburb_f3_5-19-19-BELLY.TXT", (109, 91, 5)), ("tburb_f1_1-26-19-WING.TXT", (553, 431, 44))]
)
def test_real_lotek_dumps_load_unedited(store, name, counts):
    source = detection_source(PUBLIC_DATA / "lotek-receiver-downloads" / name, ReceiverOptions("AIR", None, 100))
    result = import_detections(store, source)
    rows = [*detections(store), *detections(store, unreadable=True)]
    assert (len(rows), sum(row["latitude"] is not None for row in rows), result.unreadable) == counts
    assert import_detections(store, source).skipped == counts[0]


def test_the_commands_stream_a_long_file_in_and_give_it_back(store, tmp_path):
    rows = [f"2024-06-10,08:15,SLK,3,151464,09,false,{n},60.4501717,-150.6287033,18.9" for n in range(16_000)]
    text = "\n".join([",".join(COLUMNS), *rows, ""])
    (path := tmp_path / "season.csv").write_text(text, encoding="utf-8")
    assert "Imported 16,000" in fieldapp("import", store.database.path, KIND, path).stderr
    assert fieldapp("export", store.database.path, KIND).stdout == text
    assert json.loads(fieldapp("status", store.database.path, "--format", "json").stdout)["forms"] == {KIND: 16_000}
