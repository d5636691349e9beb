"""The two stock models, from a simulated study that went from a tablet to the central store."""

import datetime as dt
import math
import shutil
import tomllib
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pytest
import tomli_w

from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.analysis.gathering import SeasonRecords, find_gatherer
from fieldapp.analysis.gathering._genotyped_fish import genotyped_fish
from fieldapp.analysis.runs import Assessment, estimate_from_store
from fieldapp.demo.simulation.stocks import simulate_stocks
from fieldapp.demo.simulation.stocks_river import LOCI, RUN_DAYS, STRATUM_DAYS, date_of
from fieldapp.estimators.method import Method
from forms.catalogue import published_catalogue
from forms.errors import Refusal
from forms.study import read_study_text
from forms.study_checks import checked_study
from forms.study_outline import cautions
from forms.tables import write_csv
from sync.loads.kinds import LOADERS
from sync.loads.outcome import Files
from sync.store import Store, bulk
from sync.store.editing import edit, void
from sync.store.flags import all_flags
from sync.store.governing import publish_text
from tests.coverage.ssart import carried_to_the_office
from tests.fieldapp.analysis.stores import corrupt, load, noted
from tests.fieldapp.analysis.test_odd_records import ODD
from tests.project import Project, live

HARVEST, YEARS = "harvest-stock-composition", (2023, 2024)
STUDY = simulate_stocks(101, last_year=2024, years=2)
TRUTH = STUDY.truth


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stocks")
    with Project(folder, STUDY.write_study(folder)) as project:
        carried_to_the_office(STUDY, project)
    return folder


@pytest.fixture
def store(office, tmp_path):
    shutil.copytree(office, tmp_path / "office")
    with Store.open(tmp_path / "office" / "central.sqlite", "office") as copy:
        yield copy


@pytest.fixture(autouse=True)
def _no_sampling(request, monkeypatch):
    """Only the end-to-end test may sample, so the others also show that a refusal comes first."""
    run = Method.run

    def unsampled(method, *arguments):
        assert not method.is_sampled, f"{method.name} was about to be sampled."
        return run(method, *arguments)

    if "end_to_end" not in request.node.name:
        monkeypatch.setattr(Method, "run", unsampled)


def gathered(store, method="ssart", year=2024, **overrides):
    """The inputs, and the notes as one text."""
    overrides = ({"harvest_composition": False} if method == "ssart" else {}) | overrides
    gatherer, season = find_gatherer(method), SeasonRecords(Assessment(store), year)
    inputs = gatherer.gather(season, gatherer.settings_in(season.study, overrides))
    notes = [note for one in (year, *set(YEARS) - {year}) for note in season.in_year(one).notes]
    return inputs, "\n".join([*notes, *season.omissions()])


def restudy(store, change):
    keys = tomllib.loads(STUDY.study)
    change(keys)
    publish_text(store, tomli_w.dumps(keys))


def reload(store, kind, rows):
    for old in bulk.loads(store, kind):
        bulk.withdraw(store, old.id)
    if rows:
        path = Path(store.database.location).with_name(f"other-{kind}.csv")
        with path.open("w", encoding="utf-8", newline="") as file:
            write_csv(file, list(rows[0]), rows)
        LOADERS[kind](store, Files([path]))


def void_all(store, form, wanted):
    with store.transaction():
        for record in filter(wanted, live(store, form)):
            void(store, form, record.id, "A test")


def true_fish(*collections):
    """The different fish that have a genotype in these collections."""
    return {fish for name, fish in TRUTH.vials.items() if name.startswith(collections) and name not in TRUTH.lost_vials}


def sampled(store, sample):
    season = SeasonRecords(Assessment(store), 2024)
    return genotyped_fish(season, "410", [sample]), "\n".join([*season.notes, *season.omissions()])


def test_the_simulated_records_are_valid_and_repeatable(store):
    assert all_flags(store) == []
    assert simulate_stocks(101, last_year=2024, years=2) == STUDY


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


def test_radio_tags_give_true_stocks_weir_shares_and_travel(store):
    inputs, _ = gathered(store)
    known = [(fish, TRUTH.vials[fish.fish_id][1]) for fish in inputs.fish if fish.known_stock and "_" in fish.fish_id]
    assert len(known) > 150
    assert [fish.known_stock for fish, _ in known] == [true.stock for _, true in known]
    assert any(fish.known_stock and "_" not in fish.fish_id for fish in inputs.fish)

    fixes = Counter((int(fix["date"][:4]), fix["drainage"]) for fix in live(store, "telemetry_fix"))
    # A recapture ends a track, so a fish that was caught again has no destination.
    radios = {
        (r["date"][:4], r["radio_frequency"], r["pulse_code"]) for r in live(store, "gillnet_catch") if r["recapture"]
    }
    fixes -= Counter(
        (int(fix["date"][:4]), fix["drainage"])
        for fix in live(store, "telemetry_fix")
        if (fix["date"][:4], fix["radio_frequency"], fix["pulse_code"]) in radios
    )
    assert [(row.year, row.stock, row.tags - row.tags_above_weir, row.tags_above_weir) for row in inputs.weir_tags] == [
        (year, "alder", fixes[year, "Alder Creek"], fixes[year, "Alder Lake Fork"]) for year in YEARS
    ]
    assert {row.upriver_stratum - row.index_stratum for row in inputs.travel} == {0, 1}
    heard = (row for row in STUDY.office_files["detections"] if row["date"] < date_of(row["date"].year, RUN_DAYS))
    timed = {(row["date"].year, row["radio_frequency"], row["pulse_code"]) for row in heard}
    assert len(timed) <= sum(row.fish for row in inputs.travel) <= len(timed) + len(radios)


def test_a_station_or_the_weir_crew_can_show_that_a_tag_passed(store):
    below = next(f for f in live(store, "telemetry_fix") if f["drainage"] == "Alder Creek" and f["date"] > "2024")
    before = gathered(store)[0].weir_tags[-1]
    tag = {field: below[field] for field in ("radio_frequency", "pulse_code")}
    seen = {"date": "2024-08-20", "site": "Alder weir", "condition": "live", "species": "410"}
    load(store, "escapement_sample", [seen | tag])
    assert gathered(store)[0].weir_tags[-1].tags_above_weir == before.tags_above_weir + 1
    restudy(store, lambda keys: keys["stocks"]["alder"]["weir"].update(station="Bridge"))
    assert gathered(store)[0].weir_tags[-1].tags_above_weir > before.tags_above_weir + 1


def test_without_radio_tags_the_partial_weir_and_the_upriver_fish_are_left_out(store):
    inputs, notes = gathered(store, radio_tags=False)
    assert {(fish.site, fish.known_stock) for fish in inputs.fish} == {("index", None)}
    assert ({weir.stock for weir in inputs.weirs}, inputs.travel) == ({"birch", "cedar"}, None)
    assert "Left out the partial weir of alder" in notes
    assert "No radio-tagged fish was timed at both netting sites" in notes


def test_the_catch_rate_sums_the_index_sites_days_and_fills_those_not_netted(store):
    void_all(store, "gillnet_drift", lambda drift: drift["date"] > "2024")
    drift = {"drift_number": 1, "site": "Index", "start_time": "08:00:00", "stop_time": "08:30:00", "mesh_inches": 5}
    days = {0: 1, 13: 14, 14: 0, 27: 0}
    load(store, "gillnet_drift", [drift | {"date": date_of(2024, day)} for day in days])
    load(store, "gillnet_drift", [drift | {"date": date_of(2024, 0), "drift_number": 2, "site": "Upriver"}])
    fish = {"drift_number": 1, "species": "410"}
    catch = [fish | {"date": date_of(2024, day), "number_caught": n} for day, n in days.items() if n]
    catch[0] |= {"gsi_collection": "NET24", "vial_number": 9001}
    load(store, "gillnet_catch", [*catch, fish | {"date": date_of(2024, 0), "drift_number": 2, "number_caught": 50}])
    inputs, notes = gathered(store, radio_tags=False)
    rates = {row.stratum: row.cpue for row in inputs.cpue if row.year == 2024}
    assert rates == pytest.approx({1: 2 * sum(range(1, 15)), 2: 0.5 * STRATUM_DAYS})
    assert "stratum 3, 4 and 5 has no catch rate" in notes
    assert "stratum 2 caught nothing" in notes


def weir_days(store, site):
    return [count for count in live(store, "daily_count") if count["site"] == site and count["date"] > "2024"]


def test_a_weirs_gap_is_filled_and_widens_its_error(store):
    days = weir_days(store, "Birch weir")
    total = sum(day["count"] for day in days)
    assert (gathered(store)[0].weirs[-2].count, gathered(store)[0].weirs[-2].cv) == (total, pytest.approx(0.05))
    void(store, "daily_count", days[28].id, "High water")
    filled = (days[27]["count"] + days[29]["count"]) / 2
    weir, count = gathered(store)[0].weirs[-2], total - days[28]["count"] + filled
    assert (weir.stock, weir.count, weir.cv) == ("birch", count, pytest.approx(math.hypot(0.05, filled / count)))


def test_a_weir_that_stops_in_mid_run_is_left_out(store):
    void_all(store, "daily_count", lambda count: count["site"] == "Birch weir" and count["date"] > "2024-07-05")
    inputs, notes = gathered(store)
    assert [weir.stock for weir in inputs.weirs if weir.year == 2024] == ["alder", "cedar"]
    assert "The 2024 count at Birch weir ends with fish passing" in notes
    assert len(gathered(store, short_counts=True)[0].weirs) == len(inputs.weirs) + 1


def test_the_sonar_is_summed_by_stratum(store):
    counts = [day["count"] for day in weir_days(store, "Index")]
    sonar = [row.count for row in gathered(store)[0].sonar if row.year == 2024]
    assert sonar == [sum(counts[first : first + STRATUM_DAYS]) for first in range(0, len(counts), STRATUM_DAYS)]


def test_the_harvest_is_the_creels_and_the_logbooks_share_of_the_mail_survey(store):
    creel = estimate_from_store(store, "creel", overrides={"end": "08-09"}).result.figure("harvest")
    split = estimate_from_store(store, "logbook-apportionment").result
    upper = split.figure("harvest", year="2024", area="upper")
    total = gathered(store)[0].harvest[-1]
    assert (total.harvest, total.se) == pytest.approx((creel.estimate + upper.estimate, math.hypot(creel.se, upper.se)))
    strata = [row for row in gathered(store, HARVEST)[0].harvest if row.year == 2024]
    assert [row.harvest for row in strata if row.area == "upper"] == pytest.approx(
        [split.figure("harvest", year="2024", run=run, area="upper").estimate for run in ("early", "late")]
    )
    lower = [row for row in strata if row.area == "lower"]
    assert [row.start_date for row in lower] == [date_of(2024, STRATUM_DAYS * number) for number in range(5)]
    assert sum(row.harvest for row in lower) == pytest.approx(creel.estimate)


def test_harvested_fish_are_in_their_true_areas(store):
    fish = gathered(store, HARVEST)[0].fish
    assert Counter(TRUTH.vials[one.fish_id] for one in fish) == Counter(true_fish("SPORT", "KIT"))
    assert [one.area for one in fish] == [TRUTH.vials[one.fish_id][1].area for one in fish]


def test_only_harvest_above_the_index_site_counts(store):
    before = gathered(store, HARVEST)[0]
    fish = next(one for one in sampled(store, "harvest")[0] if one.genotype and one.record["river_mile"])
    edit(store, "harvest_sample", fish.record.id, {"river_mile": "5"}, reason="A test")
    after, notes = gathered(store, HARVEST)
    assert {one.fish_id for one in before.fish} - {one.fish_id for one in after.fish} == {fish.vial}
    assert "of fish taken below the index site" in notes

    def move_the_net(keys):
        keys["harvest_areas"]["lower"]["above_index"], keys["harvest_areas"]["upper"]["above_index"] = 0, 0.5

    restudy(store, move_the_net)
    upper = sum(row.harvest for row in before.harvest if (row.year, row.area) == (2024, "upper"))
    assert gathered(store)[0].harvest[-1].harvest == pytest.approx(upper / 2)
    assert {one.area for one in gathered(store, HARVEST)[0].fish} == {"upper"}


def test_a_closed_stratum_gets_a_token_harvest(store):
    closed = [dt.date(2024, 7, 27) + dt.timedelta(day) for day in range(STRATUM_DAYS)]
    restudy(store, lambda keys: keys["creel"].update(closed=closed))
    for form in ("harvest_sample", "genetic_vial"):
        void_all(store, form, lambda record: record["date"] >= "2024-07-27")
    inputs, notes = gathered(store, HARVEST)
    last = next(row for row in inputs.harvest if (row.year, row.area, row.stratum) == (2024, "lower", 5))
    assert (last.harvest, last.se) == (1, 1)
    assert "the harvest is 0 in stratum lower 5" in notes


def test_a_study_with_no_stock_keys_still_gives_the_harvest_model(store):
    restudy(store, lambda keys: [keys.pop(key) for key in ("stocks", "harvest_areas", "netting")])
    inputs, _ = gathered(store, HARVEST)
    assert [row.stock for row in inputs.stocks] == ["Mainstem", "Alder", "Birch", "Cedar"]
    assert [(row.area, row.spread_rate) for row in inputs.areas] == [("river", pytest.approx(2.4 * (15 / 14) ** 2))]
    with pytest.raises(Refusal, match="No stock has a weir"):
        gathered(store)


def test_the_years_are_those_with_data_or_those_asked_for(store):
    assert {row.year for row in gathered(store, year=2023)[0].strata} == {2023}
    assert {row.year for row in gathered(store, years="2024")[0].strata} == {2024}
    with pytest.raises(Refusal, match="Setting years: 2025 is not a season up to 2024"):
        gathered(store, years="2024,2025")
    void_all(store, "creel_count", lambda count: count["date"] < "2024")
    inputs, notes = gathered(store)
    assert {fish.date.year for fish in inputs.fish} == {2024}
    assert "Left out 2023. The creel has no counts" in notes
    with pytest.raises(Refusal, match=r"2023 cannot be fitted\. The creel has no counts"):
        gathered(store, years="2023,2024")


def test_ssart_goes_on_without_harvest_genotypes(store):
    reload(store, "genotypes", [row for row in STUDY.office_files["genotypes"] if row["indiv"].startswith("NET")])
    inputs, notes = gathered(store, harvest_composition=True)
    assert inputs.harvest_composition is None
    assert "There is no harvest_composition" in notes
    assert not Assessment(store).has_records(HARVEST, 2024)


@pytest.mark.parametrize("kind", ["genotypes", "baseline"])
def test_there_are_no_records_without_both_genetic_loads(store, kind):
    assert Assessment(store).seasons("ssart") == Assessment(store).seasons(HARVEST) == list(YEARS)
    reload(store, kind, [])
    assert Assessment(store).seasons("ssart") == Assessment(store).seasons(HARVEST) == []


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda s: void_all(s, "daily_count", lambda count: count["method"] == "weir"), "no usable weir count"),
        (lambda s: reload(s, "harvests", []), "nothing gives the harvest of area upper"),
        (lambda s: restudy(s, lambda keys: keys["stocks"].update(spruce={})), "correct stocks.spruce.reporting_groups"),
        (lambda s: restudy(s, lambda keys: keys["netting"].update(index_sites=["Typo"])), "at no site under"),
    ],
)
def test_a_refusal_comes_before_any_sampling(store, spoil, words):
    spoil(store)
    with pytest.raises(Refusal, match=words):
        estimate_from_store(store, "ssart")


def test_a_survey_figure_that_spans_strata_stops_only_the_harvest_model(store):
    restudy(store, lambda keys: keys["harvest_areas"]["upper"].update(strata="ssart"))
    with pytest.raises(Refusal, match=r"falls in 2 strata of area upper.*harvest_areas\.upper\.strata"):
        estimate_from_store(store, HARVEST)
    inputs, notes = gathered(store, harvest_composition=True)
    assert inputs.harvest_composition is None
    assert "The harvest of 2024 is not split by stock" in notes


@pytest.mark.parametrize("method", ["ssart", HARVEST])
def test_saved_inputs_read_back_equal(store, method, tmp_path):
    declared, (inputs, _) = find_gatherer(method).method, gathered(store, method)
    write_folder(declared, tmp_path / "saved", inputs, declared.settings())
    assert read_folder(declared, tmp_path / "saved").inputs == inputs


@pytest.mark.parametrize(
    ("form", "method", "fields"),
    [
        ("gillnet_drift", "ssart", "site start_time river_mile"),
        ("gillnet_catch", "ssart", "species number_caught gsi_collection vial_number pulse_code"),
        ("daily_count", "ssart", "site count count_se"),
        ("harvest_sample", HARVEST, "location river_mile gsi_collection vial_number"),
        ("genetic_vial", HARVEST, "status location gsi_collection vial_number"),
    ],
)
def test_an_odd_value_causes_no_crash(store, form, method, fields):
    record = next(
        r for r in reversed(live(store, form)) if form != "gillnet_catch" or (r["pulse_code"] and r["vial_number"])
    )
    answers = 0
    for name in fields.split():
        for value in ODD[store.forms[form].fields[name].plain_type]:
            with suppress(Refusal), store.transaction():
                corrupt(store, form, record.id, **{name: value})
                answers += bool(gathered(store, method, years="2024")[0].fish)
                raise Refusal("Roll the change back.")
    assert answers >= len(fields.split())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            '= ["Funny", "Slikok"]',
            '= ["killey"]',
            "stocks.funny_slikok.reporting_groups has killey, which stocks.killey",
        ),
        (', drainages_above = ["Benjamin Creek"]', "", "stocks.killey_benjamin.weir is partial, so it needs"),
        ('"Grant Creek weir"', '"Grant Creek weir", cv = 0', "stocks.grant.weir.cv must be greater than 0"),
        ('"Grant Creek weir"', '"Grant", station = "G"', "stocks.grant.weir.station is G, which is not under"),
        (
            "[stocks.russian]",
            "[stocks.russian]\ntiming_mean = 1",
            "stocks.russian.timing_mean differs from that of grant",
        ),
        ('strata = "lower-harvest"', 'strata = "lower"', "harvest_areas.lower.strata is lower, which is not under"),
        ("mainstem = { mean = 2.0 }", "main = { mean = 2.0 }", "harvest_areas.middle.timing.main is not the"),
        ('source = "mail_survey"', "", "harvest_areas.middle.source is creel, but"),
        ('["Nearshore"]', '["mile 21"]', "netting.upriver_sites has Mile 21, which netting.sample_sites has too"),
    ],
)
def test_a_mistake_in_the_study_is_named_by_its_key(old, new, words):
    with pytest.raises(Refusal, match=words):
        checked_study(read_study_text("kenai-chinook").replace(old, new, 1))


def test_an_areas_unlisted_location_is_only_a_caution():
    forms = published_catalogue(read_study_text("kenai-chinook").replace('["01", "02"', '["99", "02"', 1))
    assert list(cautions(forms)) == ["harvest_areas.lower.locations names 99, which is not in codes.location."]


def test_end_to_end_the_harvest_model_feeds_ssart_and_the_runs_are_recovered(store):
    run = estimate_from_store(store, "ssart", overrides={"seed": 7, "chains": 2, "draws": 300})
    harvest = next(source for source in run.sources if source.method.name == HARVEST)
    assert (harvest.settings.seed, harvest.settings.chains, harvest.settings.draws) == (7, 2, 300)
    assert {"creel", "logbook-apportionment", "telemetry-fates"} < {source.method.name for source in run.sources}
    for year in YEARS:
        counts = [row.effective_count for row in run.inputs.harvest_composition if row.year == year]
        assert sum(counts) == pytest.approx(harvest.result.figure("effective_sample_size", year=str(year)).estimate)
        figure = run.result.figure("abundance", year=str(year))
        assert abs(figure.estimate - TRUTH.run[year].total()) < 3 * figure.se < figure.estimate / 2
    assert noted(run, "Used", "gillnet_drift", "gillnet_catch", "daily_count")
    assert noted(run, "baseline genotypes", "from office loads")
    # The creel is run for each stratum, and between them those runs use every record.
    assert [note for note in run.all_notes() if note.startswith("creel") and "Left out" in note] == []
