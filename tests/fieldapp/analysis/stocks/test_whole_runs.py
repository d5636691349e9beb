"""The two stock models as whole runs: their years, refusals, saved inputs and answers."""

from contextlib import suppress

import pytest

from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.analysis.gathering import find_gatherer
from fieldapp.analysis.runs import Assessment, estimate_from_store
from fieldapp.demo.simulation.stocks import simulate_stocks
from forms.errors import Refusal
from sync.store.flags import all_flags
from tests.fieldapp.analysis.stocks.simulated import HARVEST, STUDY, TRUTH, YEARS, gathered, reload, restudy, void_all
from tests.fieldapp.analysis.stores import corrupt, noted
from tests.fieldapp.analysis.test_odd_records import ODD
from tests.project import live


def test_the_simulated_records_are_valid_and_repeatable(store):
    assert all_flags(store) == []
    assert simulate_stocks(101, last_year=2024, years=2) == STUDY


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
