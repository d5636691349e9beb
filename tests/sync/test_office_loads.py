"""Laboratory results and outside figures, joined to field records."""

import csv
import datetime as dt
import io
import random

import pytest

from forms.errors import Refusal
from forms.labs.genotype_files import read_genotype_file
from sync.loads.ages import load_ages
from sync.loads.figures import load_harvests, load_logbooks, stored_harvests, stored_logbooks
from sync.loads.genetics import load_baseline, load_genotypes, stored_baseline, stored_genotypes
from sync.loads.outcome import Files
from sync.loads.tags import load_tags, stored_recoveries
from sync.store import bulk, days, editing, governing
from tests.project import FISH, PUBLIC_DATA, fieldapp, live

public = pytest.mark.skipif(not PUBLIC_DATA.is_dir(), reason="The public data sets are absent.")
one_backend = pytest.mark.parametrize("backend", ["sqlite"])
AGES = "date,crew,scale_card,fish_number,age,age_error\n"
RMIS = "reporting_agency,run_year,recovery_id,recovery_date,tag_status,tag_code,estimated_number\n"
SAMPLE = {"date": "2024-07-20", "crew": "AB", "fishery": "drift", "species": "430", "examined": "90"}
HEADS = {"adipose_clipped": "3", "heads_taken": "3", "head_numbers": "0101-0103"}


@pytest.fixture
def saved(tmp_path):
    def save(*texts):
        paths = [tmp_path / f"lab{number}.txt" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return Files(paths)

    return save


def carded(store, number, **more):
    return editing.add(store, "harvest_sample", FISH | {"scale_card": "3", "fish_number": str(number)} | more)


def ages(store):
    return {fish["fish_number"]: (fish["age"], fish["age_error"]) for fish in live(store, "harvest_sample")}


def genepop(**seeds):
    lines = ["title", *(f"L{n}" for n in range(30)), "Pop"]
    for name, seed in seeds.items():
        lines.append(f"{name} , {' '.join(random.Random(seed).choices(('0101', '0102', '0202'), k=30))}")
    return "\n".join(lines)


def found(outcome):
    return sorted((finding.problem, finding.key) for finding in outcome.findings)


def test_ages_fill_blanks_and_leave_an_approved_day_approved(central, saved):
    for number in (1, 2, 3):
        carded(central, number)
    carded(central, 4, age="1.2")
    days.approve(central, dt.date(2024, 6, 4), "AB")
    files = saved(AGES + "".join(f"2024-06-04,ab,03,{row}\n" for row in ("1,1.3,", "2,x.3,R", "4,1.4,", "9,1.3,")))
    outcome = load_ages(central, files)
    assert ages(central) == {1: ("1.3", None), 2: ("x.3", "R"), 3: (None, None), 4: ("1.2", None)}
    assert [(problem, key[-1]) for problem, key in found(outcome)] == [
        ("differs", "4"),
        ("no_field_record", "9"),
        ("no_result", "3"),
    ]
    assert days.crew_days(central)[0].state is days.State.APPROVED
    assert (outcome.added, load_ages(central, files).added) == (2, 0)


@pytest.mark.parametrize("correction", ["1.4", None])
def test_loading_ages_again_does_not_undo_a_correction(central, saved, correction):
    id, files = carded(central, 1), saved(AGES + "2024-06-04,AB,3,1,1.3,")
    load_ages(central, files)
    editing.edit(central, "harvest_sample", id, {"age": correction}, "read again")
    assert load_ages(central, files).problems == {"corrected_since": 1}
    assert ages(central) == {1: (correction, None)}


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("2024-06-04,AB,3,2,old,", "row 3: age"),
        ("2024-06-04,AB,3,1,1.4,", "another"),
        ("2023-06-04,AB,3,2,1.3,", "closed"),
    ],
)
def test_ages_are_all_or_none(central, saved, row, said):
    carded(central, 1)
    carded(central, 2, date="2023-06-04")
    governing.close_season(central, 2023, "")
    with pytest.raises(Refusal, match=said):
        load_ages(central, saved(f"{AGES}2024-06-04,AB,3,1,1.3,\n{row}"))
    assert set(ages(central).values()) == {(None, None)}


def test_genotypes_join_to_vials_and_matches_are_flagged(central, saved):
    ids = [carded(central, n, gsi_collection="KEN24", vial_number=str(n)) for n in (1, 2, 3)]
    files = saved(genepop(KEN24_1=1, KEN24_2=1, KEN24_9=2))
    assert found(load_genotypes(central, files)) == [
        ("matching_genotype", "KEN24_1"),
        ("matching_genotype", "KEN24_2"),
        ("no_field_record", "KEN24_9"),
        ("no_result", "KEN24_3"),
    ]
    assert stored_genotypes(central) == read_genotype_file(files.paths[0])
    flags = csv.DictReader(io.StringIO(fieldapp("flags", central.database.location).stdout))
    assert [flag["record"] for flag in flags if "genotypes" in flag["message"]] == ids[:2]


def test_overlapping_genotypes_count_once_and_outlast_a_withdrawal(central, saved):
    added = [load_genotypes(central, saved(text)).added for text in (genepop(K_1=1), *[genepop(K_1=1, K_2=2)] * 2)]
    assert added == [1, 1, 0]
    with pytest.raises(Refusal, match="contradicts"):
        load_genotypes(central, saved(genepop(K_1=5)))
    first, _ = bulk.loads(central)
    bulk.withdraw(central, first.id)
    assert [fish.name for fish in stored_genotypes(central).fish] == ["K_1", "K_2"]


def test_other_details_of_a_loaded_row_are_reported(central, saved):
    for version in ("old", "new"):
        fish = load_genotypes(central, saved(f"sample_type,repunit,collection,indiv,A,A\nmixture,NA,{version},f,1,2"))
        tags = load_tags(central, saved(f"run_year,recovery_id,tag_status,sampling_site\n2024,1,2,{version}"))
        assert fish.problems["differs"] == tags.problems["differs"] == (version == "new")


def test_one_baseline_is_in_use_at_a_time(central, saved):
    texts = genepop(A_1=1), genepop(B_1=2)
    assert [load_baseline(central, saved(*order)).added for order in (texts, texts[::-1])] == [2, 0]
    with pytest.raises(Refusal, match="Withdraw"):
        load_baseline(central, saved(texts[0]))


def test_tags_join_to_heads(central, saved):
    editing.add(central, "cwt_sample", SAMPLE | HEADS)
    rows = ("101,20240720,1,55881,", "102,202407,2,,0", "Dec-43,2024,1,501030207,1.5", "7,2024,8,,")
    files = saved(RMIS + "".join(f"ADFG,2024,{row}\n" for row in rows))
    assert found(load_tags(central, files)) == [
        ("no_field_record", "ADFG / 2024 / 7"),
        ("no_result", "2024 / 103"),
        ("spoiled_identifier", "ADFG / 2024 / Dec-43"),
    ]
    assert load_tags(central, files).added == 0
    with pytest.raises(Refusal, match="contradicts"):
        load_tags(central, saved(RMIS + "ADFG,2024,101,20240720,1,55882,"))
    assert [(r.recovery_date, r.tag_code, r.estimated_number) for r in stored_recoveries(central)] == [
        ("2024-07-20", "055881", None),
        ("2024-07", "", 0),
        ("2024", "0501030207", 1.5),
        ("2024", "", None),
    ]


def test_harvests_meet_samples_and_logbooks(central, saved):
    for fishery in ("drift", "seine"):
        editing.add(central, "cwt_sample", SAMPLE | {"fishery": fishery, "adipose_clipped": "0"})
    head = "source,year,fishery,run,harvest,se\n"
    harvests = head + "commercial,2024,drift,,900,\ncommercial,2024,set,,50,\nMail survey,2024,,early,400,35.5"
    assert load_harvests(central, saved(harvests)).problems == {"no_result": 1, "no_field_record": 1, "no_logbook": 1}
    assert [(row.harvest, row.se) for row in stored_harvests(central)] == [(900, None), (50, None), (400, 35.5)]
    trips = "year,run,area,harvest\n2024,early,lower,2\n2024,early,lower,2\n2024,late,lower,0"
    assert found(load_logbooks(central, saved(trips))) == [("no_survey", "2024 / late / lower")]
    assert load_logbooks(central, saved(trips)).added == load_harvests(central, saved(harvests)).added == 0
    assert [total.harvest for total in stored_logbooks(central)] == [4, 0]
    for rows, said in (("commercial,2024,drift,,901,", "contradicts"), ("commercial,2023,set,,1,\n" * 2, "repeats")):
        with pytest.raises(Refusal, match=said):
            load_harvests(central, saved(head + rows))


@one_backend
def test_the_commands_load_list_and_withdraw(central, saved):
    store = central.database.location
    run = fieldapp("load", store, "logbooks", *saved("year,area,harvest,guide\n2024,lower,7,G1").paths)
    assert "Added 1." in run.stderr
    assert "not used: guide" in run.stderr
    assert run.stdout.splitlines()[1].startswith("no_survey,2024 / lower,")
    (load,) = csv.DictReader(io.StringIO(fieldapp("loads", store).stdout))
    assert fieldapp("loads", store, "--withdraw", load["id"]).returncode == 0
    assert stored_logbooks(central) == []


@public
@one_backend
def test_the_public_genepop_file(central):
    load_baseline(central, Files([PUBLIC_DATA / "kenai-sockeye-genepop" / "ex_genepop.gen"]))
    read = stored_baseline(central)
    collections = {fish.collection for fish in read.fish}
    assert (len(read.fish), len(collections), len(read.loci), read.missing) == (2443, 14, 91, 2618)
    assert "SRAIL97.SJOHN97" in collections


@public
@one_backend
def test_the_public_rubias_files(central):
    folder = PUBLIC_DATA / "chinook-snp-mixture"
    outcome = load_genotypes(central, Files([folder / "mixture.csv"]))
    assert outcome.added == 2256
    matches = {finding.key: finding.message for finding in outcome.findings if "matching" in finding.problem}
    assert matches["T124864"] == matches["T124866"] == matches["T125335"]
    assert (len(matches), len(set(matches.values()))) == (15, 6)
    load_baseline(central, Files(sorted(folder.glob("baseline-*.csv"))))
    read = stored_baseline(central)
    groups = [len({getattr(fish, name) for fish in read.fish}) for name in ("collection", "repunit")]
    assert (len(read.fish), *groups, len(read.loci)) == (7301, 69, 39, 91)


@public
@one_backend
def test_the_public_recoveries(central):
    outcome = load_tags(central, Files([PUBLIC_DATA / "rmis-winter-chinook" / "CWTRecoveries.csv"]))
    read = stored_recoveries(central)
    assert (len(read), outcome.problems["spoiled_identifier"], outcome.problems["repeated"]) == (7721, 605, 296)
    numbers = [recovery.estimated_number for recovery in read]
    assert (numbers.count(None), round(sum(filter(None, numbers)), 2)) == (3477, 10748.73)
    assert {(r.tag_code[0], len(r.tag_code)) for r in read} == {("0", 6), ("0", 10)}
