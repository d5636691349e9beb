"""Other people's files, loaded unedited with only a study file and a mapping."""

import csv
from collections import Counter
from itertools import accumulate
from pathlib import Path

import pytest

from forms.mappings import read_mapping
from sync.store.import_files import import_file
from tests.project import PUBLIC_DATA, Project, live

TESTS = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(not PUBLIC_DATA.exists(), reason="The public data sets are not here.")


def load(store, mapping_name, file):
    mapping = read_mapping(TESTS / "mappings" / f"{mapping_name}.toml")
    return import_file(store, mapping.form, PUBLIC_DATA / file, mapping=mapping)


def run_of(counts, year, *shares):
    """A year's total, and the first day by which each share of it had passed."""
    days = [count for count in counts if count["date"].startswith(str(year))]
    passed = list(accumulate(count["count"] for count in days))
    firsts = (next(day for day, sum in zip(days, passed, strict=True) if sum >= s * passed[-1]) for s in shares)
    return passed[-1], *(day["date"][5:] for day in firsts)


def test_pitka_fork_fish(tmp_path):
    with Project(tmp_path, TESTS / "studies" / "pitka-fork.toml") as project:
        load(project.central, "pitka-fork-fish", "pitka-fork-weir-chinook/Salmon-Pitka_asl.csv")
        fish = live(project.central, "escapement_sample")
    ages = [(one["date"][:4], one["age"] or "x.x") for one in fish]
    assert Counter(one["sex"] for one in fish) == {"F": 495, "M": 629}
    assert (len(fish), sum(age[0] == "x" for _, age in ages), sum(age[2] == "x" for _, age in ages)) == (1124, 143, 70)
    assert sum(year == "2016" and "x" not in age for year, age in ages) == 258


def test_pitka_fork_weir_counts(tmp_path):
    with Project(tmp_path, TESTS / "studies" / "pitka-fork.toml") as project:
        load(project.central, "pitka-fork-counts", "pitka-fork-weir-chinook/Salmon-Pitka_esc.csv")
        counts = live(project.central, "daily_count")
    chinook = [count for count in counts if count["species"] == "410"]
    assert len(counts) == 849
    assert [run_of(chinook, year, 0.5) for year in range(2015, 2020)] == [
        (6736, "07-15"),
        (6326, "07-12"),
        (8003, "07-23"),
        (5317, "07-18"),
        (4794, "07-09"),
    ]


def test_kenai_sonar_counts(tmp_path):
    with Project(tmp_path, TESTS / "studies" / "kenai-sonar.toml") as project:
        load(project.central, "kenai-sonar", "kenai-later-years/2014-2013.csv")
        counts = live(project.central, "daily_count")
    assert run_of(counts, 2013, 0.25, 0.5, 0.75) == (1_358_781, "07-16", "07-17", "07-21")
    assert run_of(counts, 2014, 0.25, 0.5, 0.75) == (1_524_706, "07-19", "07-29", "08-05")


def test_kuskokwim_interviews_of_three_crews(tmp_path):
    in_files = Counter()
    with Project(tmp_path, TESTS / "studies" / "kuskokwim.toml") as project:
        store = project.central
        for crew in ("BBH", "CBM", "FC"):
            file = f"kuskokwim-harvest-interviews-2020/{crew}_2020_06_12.csv"
            load(store, f"kuskokwim-{crew.lower()}", file)
            assert load(store, f"kuskokwim-{crew.lower()}", file).added == []
            rows = csv.DictReader((PUBLIC_DATA / file).read_text(encoding="utf-8").splitlines())
            for number, row in enumerate(rows, 2):
                in_files.update({(crew, number, c): int(row[s.name.lower()]) for c, s in store.study.species.items()})
        interviews = {(one["crew"], one["interview_number"]): one for one in live(store, "creel_interview")}
        kept = {(c["crew"], c["interview_number"], c["species"]): c["kept"] for c in live(store, "creel_catch")}
    assert Counter(crew for crew, _ in interviews) == {"BBH": 117, "CBM": 66, "FC": 22}
    assert {one["date"] for one in interviews.values()} == {"2020-06-12"}
    assert kept == +in_files
    assert (interviews["CBM", 2]["hours_fished"], interviews["CBM", 2]["mesh_inches"]) == (5.5, 6)
    assert [interviews["FC", 15][name] for name in ("trip_start", "trip_end", "hours_fished")] == ["06:30", "06:00", 10]
