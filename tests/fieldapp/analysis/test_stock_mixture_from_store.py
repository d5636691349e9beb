"""Mixtures from netted and harvested fish, their vials and the laboratory's files."""

import pytest

from fieldapp.analysis.kept_runs import packed, repeated, unpacked
from fieldapp.analysis.runs import estimate_from_store
from forms.errors import Refusal
from sync.loads.genetics import load_baseline, load_genotypes
from sync.loads.outcome import Files
from tests.fieldapp.analysis.stores import load, noted
from tests.fieldapp.analysis.test_timing_from_store import assert_saved_inputs_repeat
from tests.project import CATCH, DRIFT

KILLEY, OTHER = "0101 0101 0101", "0202 0202 0202"
NETTED = [
    ("2024-06-04", "Midriver", KILLEY),
    ("2024-06-05", "Midriver", KILLEY),
    ("2024-06-06", "Midriver", None),
    ("2024-06-07", "Mile 21", KILLEY),
    ("2024-07-20", "Midriver", OTHER),
    ("2024-08-17", "Midriver", OTHER),
]


def genepop(path, *blocks, loci="a,b,c"):
    path.write_text(f"Title\n{loci}\n" + "".join("Pop\n" + "\n".join(block) + "\n" for block in blocks))
    return Files([path])


@pytest.fixture
def sampled(central, tmp_path):
    def vial(number):
        return {"gsi_collection": "KEN24", "vial_number": number}

    load(central, "gillnet_drift", [DRIFT | {"date": date, "site": site} for date, site, _ in NETTED])
    load(central, "gillnet_catch", [CATCH | {"date": row[0]} | vial(n) for n, row in enumerate(NETTED, 1)])
    load(central, "harvest_sample", [{"date": "2024-07-02", "species": "410", "location": "01"} | vial(7)])
    typed = [f"KEN24_{n} , {row[2]}" for n, row in enumerate(NETTED, 1) if row[2]]
    load_genotypes(central, genepop(tmp_path / "fish.gen", [*typed, f"KEN24_7 , {OTHER}"]))
    return central


@pytest.fixture
def store(sampled, tmp_path):
    load_baseline(sampled, genepop(tmp_path / "base.gen", [f"Killey_1 , {KILLEY}"] * 9, [f"Kasilof_1 , {OTHER}"] * 9))
    return sampled


def mixtures(run):
    return {figure.group["mixture"]: figure.estimate for figure in run.result.by("fish", "mixture")}


def test_each_sample_and_stratum_is_a_mixture_of_the_studys_stocks(store):
    run = estimate_from_store(store, "stock-mixture")
    ones = ("upriver netting 2", "netting 5", "netting on other dates", "harvest 4")
    assert mixtures(run) == {"netting 2": 2} | dict.fromkeys(ones, 1)
    share = run.result.figure("proportion", mixture="netting 2", stock="killey_benjamin")
    assert share.estimate == pytest.approx(2.5 / 3, abs=0.02)
    assert run.result.figure("assignment_probability", mixture="harvest 4", fish="KEN24_7", stock="Kasilof").detail
    assert noted(run, "1 gillnet_catch record with no usable genotype")
    assert noted(run, "no stock of the study: Kasilof")
    assert repeated(unpacked(packed(run))).result.figures == run.result.figures


def test_settings_choose_the_samples_and_the_strata(store):
    run = estimate_from_store(store, "stock-mixture", overrides={"samples": "harvest", "strata": "creel"})
    assert mixtures(run) == {"harvest late": 1}
    with pytest.raises(Refusal, match="Did you mean creel"):
        estimate_from_store(store, "stock-mixture", overrides={"strata": "crele"})


def test_saved_inputs_give_the_same_figures(store, tmp_path):
    assert_saved_inputs_repeat(store, tmp_path / "saved", "stock-mixture", "--set", "draws=20")


def test_a_baseline_with_the_same_loci_is_needed(sampled, tmp_path):
    with pytest.raises(Refusal, match="no sampled fish with genotypes and a baseline"):
        estimate_from_store(sampled, "stock-mixture")
    load_baseline(sampled, genepop(tmp_path / "base.gen", [f"A_1 , {KILLEY}"], [f"B_1 , {OTHER}"], loci="x,y,z"))
    with pytest.raises(Refusal, match="must spell them alike"):
        estimate_from_store(sampled, "stock-mixture")
