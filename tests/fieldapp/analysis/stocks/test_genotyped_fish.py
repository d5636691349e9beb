"""Vials joined to their fish, their genotypes and the baseline."""

from collections import Counter

from fieldapp.analysis.gathering import SeasonRecords
from fieldapp.analysis.gathering._genotyped_fish import genotyped_fish
from fieldapp.analysis.runs import Assessment
from fieldapp.demo.simulation.stocks_river import LOCI
from tests.fieldapp.analysis.stocks.simulated import HARVEST, STUDY, TRUTH, gathered, reload, sampled, true_fish
from tests.fieldapp.analysis.stores import corrupt
from tests.project import live


def test_a_fish_counts_once_in_each_sample_that_it_is_in(store):
    season = SeasonRecords(Assessment(store), 2024)
    fish = [one for one in genotyped_fish(season, "410") if one.genotype]
    netted, kept = ([TRUTH.vials[one.vial] for one in fish if one.sample == name] for name in ("netting", "harvest"))
    assert Counter(netted) == Counter(true_fish("NET24"))
    assert Counter(kept) == Counter(true_fish("SPORT24", "KIT24"))
    assert set(netted) & set(kept)
    assert any(one.again for one in fish)


def test_vials_with_no_genotype_and_genotypes_with_no_vial_are_named(store):
    stray = STUDY.office_files["genotypes"][-1] | {"indiv": "Unlabelled"}
    reload(store, "genotypes", [*STUDY.office_files["genotypes"], stray])
    lines = "\n".join(gathered(store, method)[1] for method in ("ssart", HARVEST)).splitlines()

    def named(words):
        return {word.strip(",.") for line in lines if words in line for word in line.partition(": ")[2].split()} - {
            "and"
        }

    assert named("no genotype:") == set(TRUTH.lost_vials)
    assert named("with no vial") == {*TRUTH.stray_genotypes, "Unlabelled"}


def test_a_recapture_gives_its_genotype_to_the_first_capture(store):
    catch = live(store, "gillnet_catch")
    again = next(r for r in catch if r["recapture"] and r["date"] > "2024")
    first = next(
        r
        for r in catch
        if r["date"] > "2024" and all(r[field] == again[field] for field in ("radio_frequency", "pulse_code"))
    )
    corrupt(store, "gillnet_catch", first.id, vial_number=None)
    corrupt(store, "gillnet_catch", again.id, gsi_collection="NET24", vial_number=9001)
    fish = next(one for one in sampled(store, "netting")[0] if one.vial == "NET24_9001")
    assert (fish.record.id, [r.id for r in fish.again], fish.genotype.name) == (first.id, [again.id], "NET24_9001")


def test_already_sampled_leaves_a_fish_out_unless_it_was_the_net_that_sampled_it(store):
    kept = [one for one in sampled(store, "harvest")[0] if one.record.form == "harvest_sample" and one.genotype]
    netted, other = (
        next(one for one in kept if not one.again and (TRUTH.vials[one.vial] in true_fish("NET24")) == was_netted)
        for was_netted in (True, False)
    )
    for one in (netted, other):
        corrupt(store, "harvest_sample", one.record.id, already_sampled=True)
    fish, notes = sampled(store, "harvest")
    assert {netted.vial, other.vial} & {one.vial for one in fish} == {netted.vial}
    assert "1 harvest_sample record marked as a recapture or already sampled" in notes


def test_a_vial_that_two_fish_claim_gives_neither_a_genotype(store):
    first, *_, last = (one for one in sampled(store, "netting")[0] if one.genotype and not one.again)
    corrupt(store, "gillnet_catch", last.record.id, vial_number=first.record["vial_number"])
    fish, notes = sampled(store, "netting")
    assert [one.genotype for one in fish if one.vial == first.vial] == [None, None]
    assert f"more than one fish's record, so no genotype is used: {first.vial}." in notes


def test_the_baseline_and_the_calls_count_the_same_allele(store):
    inputs, _ = gathered(store)
    birch = [row for row in STUDY.office_files["baseline"] if row["repunit"] == "Birch"]
    alleles = Counter(row[column] for row in birch for column in ("snp_01", "snp_01.1"))
    row = next(row for row in inputs.baseline if (row.stock, row.locus) == ("birch", "snp_01"))
    assert (row.allele_count, row.alleles_scored) == (alleles["A"], alleles["A"] + alleles["G"])
    raw = {row["indiv"]: row for row in STUDY.office_files["genotypes"]}
    for fish in inputs.genotypes:
        pairs = {locus: [raw[fish.fish_id][locus], raw[fish.fish_id][f"{locus}.1"]] for locus in LOCI}
        assert fish.calls == {locus: pair.count("A") for locus, pair in pairs.items() if "NA" not in pair}


def test_loci_that_cannot_be_used_are_named_with_the_cause(store):
    baseline = [row | {"snp_02": "A", "snp_02.1": "A"} for row in STUDY.office_files["baseline"]]
    baseline[0] |= {"snp_01": "C", "snp_01.1": "C"}
    baseline = [row | {"snp_03": "NA", "snp_03.1": "NA"} if row["repunit"] == "Cedar" else row for row in baseline]
    reload(store, "baseline", [row | {"snp_04.1": "NA"} for row in baseline])
    recoded = {"snp_05": "1", "snp_05.1": "2", "extra": "A", "extra.1": "G"}
    reload(store, "genotypes", [row | recoded for row in STUDY.office_files["genotypes"]])
    inputs, notes = gathered(store)
    assert {row.locus for row in inputs.baseline} == set(LOCI[5:])
    for words in (
        "with more than two alleles: snp_01",
        "with no variation in the baseline: snp_02",
        "not called in every stock's baseline: snp_03",
        "with one allele a fish: snp_04",
        "are not the baseline's: snp_05",
        "not in the baseline: extra",
    ):
        assert words in notes
