import datetime as dt
import random
from contextlib import suppress

import pytest
from matplotlib.figure import Figure

from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.analysis.gathering import SeasonRecords
from fieldapp.analysis.gathering.tag_locations import tag_locations
from fieldapp.analysis.kept_runs import packed, unpacked
from fieldapp.analysis.presenting.telemetry_fates import PRESENTATION
from fieldapp.analysis.runs import Assessment, estimate_from_store
from forms.errors import Refusal
from forms.receivers.sources import COLUMNS
from forms.tables import read_table, write_csv
from sync.loads.detection_arrays import detection_arrays
from sync.loads.detections import detections, import_detections
from sync.store import bulk, editing
from sync.store.records import Records
from tests.fieldapp.analysis.stores import corrupt, load, noted, study_with
from tests.fieldapp.analysis.test_odd_records import ODD
from tests.project import Project, live

STATIONS = """
[stations.Funny]
river_mile = 30.4
antennas.1 = { faces = "downstream" }
antennas.2 = { faces = "upstream" }
antennas.3 = { faces = "tributary", drainage = "Funny River" }
"""
A, B, C, D = (f"151205-0{code} 2024-07-01" for code in range(1, 5))


def tag(code, date, **more):
    return {"date": f"2024-{date}", "radio_frequency": "151205", "pulse_code": code} | more


def release(store, date, *codes, **drift):
    drift = {"start_time": "09:00", "stop_time": "09:10", "mesh_inches": "7.5", "river_mile": 8.5} | drift
    load(store, "gillnet_drift", [{"date": f"2024-{date}", "drift_number": 1} | drift])
    fish = {"drift_number": 1, "species": "410", "number_caught": 1, "length_mm": 900}
    load(store, "gillnet_catch", [tag(code, date, **fish) for code in codes])


def download(store, folder, rows):
    with (folder / "download.csv").open("w", encoding="utf-8", newline="") as file:
        write_csv(file, COLUMNS, [dict.fromkeys(COLUMNS) | {"time": "10:00", "station": "FUNNY"} | row for row in rows])
    return import_detections(store, read_table(folder / "download.csv"))


def fates(store, **overrides):
    return estimate_from_store(store, "telemetry-fates", overrides=overrides)


def each(run, quantity):
    return {figure.group["fish"]: figure.group[quantity] for figure in run.result.by(quantity, "fish", quantity)}


@pytest.fixture
def river(tmp_path):
    with Project(tmp_path, study_with(tmp_path, STATIONS)) as project:
        store = project.central
        release(store, "07-01", 1, 2, 3, 4)
        passing = [tag(1, "07-09", antenna=1), tag(1, "07-09", time="10:20", antenna=3, latitude=60.5, longitude=-151)]
        download(store, tmp_path, [*passing, tag(9, "07-09", antenna=1)])
        fix = {"time": "12:00", "survey_method": "plane", "drainage": "Kenai", "latitude": 60.4, "longitude": -150.9}
        load(store, "telemetry_fix", [tag(2, "07-31", river_mile=19, **fix), tag(4, "07-04", river_mile=2, **fix)])
        load(store, "harvest_sample", [tag(3, "07-06", location="03", species="410", river_mile=12)])
        load(store, "tag_recovery", [tag(3, "07-08", kind="sport")])
        yield store


def test_forms_and_downloads_give_each_fish_its_fate(river):
    run = fates(river)
    assert each(run, "fate") == {A: "unknown", B: "survivor", C: "harvested", D: "emigrant"}
    assert each(run, "destination") == {A: "Funny River", B: "mainstem"}
    assert run.result.figure("fate_day", fish=C).estimate == 5
    assert run.result.figure("fish_passing", station="Funny", direction="tributary").estimate == 1
    assert run.result.figure("unmatched_detections").estimate == 1
    assert (run.inputs.tags[0].river_km, run.settings.end_date) == (13.679, dt.date(2024, 7, 31))
    assert noted(run, "Used 3 station detections")
    assert noted(run, "Left out 1 tag_recovery record", "already recovered")


@pytest.mark.parametrize("thin", [False, True])
def test_saved_and_kept_inputs_give_the_same_figures(river, tmp_path, thin):
    load(river, "fate_override", [tag(4, "08-05", fate="Harvested", reason="=logbook, page 3")])
    run = fates(river, thin=thin, reference_km="22", spawning_date="07-20")
    write_folder(run.method, tmp_path / "saved", run.inputs, run.settings)
    for saved in (read_folder(run.method, tmp_path / "saved"), unpacked(packed(run))):
        assert run.method.run(saved.inputs, saved.settings).figures == run.result.figures
    assert run.result.figures == fates(river, reference_km="22", spawning_date="07-20").result.figures


def test_an_override_made_next_winter_wins_and_names_its_author_and_reason(river):
    decision = {"fate": "harvested", "fate_date": "2024-07-12", "reason": "A guide's logbook has it."}
    load(river, "fate_override", [tag(1, "", **decision) | {"date": "2025-02-01"}])
    run = fates(river)
    assert (each(run, "status")[A], run.result.figure("fate_day", fish=A).estimate) == ("harvested", 11)
    assert noted(run, A, f"by {river.user}", "A guide's logbook has it.")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"fate": "survivor", "reason": ""}, "reason"),
        ({"fate": "eaten"}, "is not a fate"),
        ({}, "Give a fate"),
        ({"entry_date": "2024-07-09", "fate_date": "2024-07-08"}, "before the entry date"),
    ],
)
def test_an_override_needs_a_reason_and_a_possible_decision(central, cells, words):
    with pytest.raises(Refusal, match=words):
        load(central, "fate_override", [tag(1, "08-05", reason="Seen") | cells])


def test_a_tag_that_goes_out_again_on_the_day_it_came_back_names_two_fish(river):
    editing.void(river, "tag_recovery", live(river, "tag_recovery")[0].id, "It would end the second fish's track")
    release(river, "07-06", 3)
    assert [fate for fish, fate in each(fates(river), "fate").items() if "-03" in fish] == ["harvested", "unknown"]
    load(river, "fate_override", [tag(3, "08-05", fate="survivor", reason="Seen")])
    with pytest.raises(Refusal, match="Give a release_date"):
        fates(river)


def test_a_live_fish_at_a_weir_keeps_its_destination_and_two_deaths_are_refused(river):
    load(river, "escapement_sample", [tag(1, "07-20", species="410", site="Weir", condition="live")])
    run = fates(river)
    assert each(run, "destination")[A] == "Funny River"
    assert noted(run, "Left out 1 escapement_sample record")
    load(river, "escapement_sample", [tag(3, "07-21", species="410", site="Weir", condition="carcass")])
    with pytest.raises(Refusal, match=f"{C} has two recoveries"):
        fates(river)


def test_a_sport_harvest_with_no_mile_names_the_record_to_correct(river):
    (id,) = load(river, "tag_recovery", [tag(1, "07-20", kind="sport")])
    with pytest.raises(Refusal, match=f"(?s)no place.*{id}"):
        fates(river)


@pytest.mark.parametrize(
    ("row", "words"), [({"station": "Slikok"}, "where station Slikok is"), ({"antenna": 7}, "antenna 7")]
)
def test_a_station_or_antenna_with_no_place_is_refused_unless_ignored(river, tmp_path, row, words):
    download(river, tmp_path, [tag(1, "07-10", **row)])
    with pytest.raises(Refusal, match=words):
        fates(river)
    assert noted(fates(river, ignored_stations="slikok, funny"), "Left out 4 station detections of ignored_stations")


def test_without_stations_in_the_study_detections_use_their_own_mile_up_to_the_last_one(central, tmp_path):
    release(central, "07-01", 1, 2, river_mile="")
    rows = [tag(1, "07-12", river_mile=21), tag(2, "07-03", station="Low", river_mile=5), tag(2, "07-04", station="X")]
    download(central, tmp_path, rows)
    run = fates(central)
    assert (each(run, "fate"), run.settings.end_date) == ({A: "survivor", B: "emigrant"}, dt.date(2024, 7, 12))
    for words in ("no antennas for station FUNNY and Low", "Left out 1 station detection", "no river_mile for 2 fish"):
        assert noted(run, words)
    assert noted(fates(central, end_date="07-31"), "too long before end_date")


def test_arrays_hold_the_same_detections_as_rows_however_downloads_overlap(central, tmp_path):
    chance = random.Random(3)
    for number in range(6):
        rows = [
            tag(chance.randint(1, 2), "", signal_strength=chance.choice([None, 9]), station=chance.choice("aAb"))
            | {"date": chance.choice(["2023-12-31", "2024-07-01", "2024-07-02"]), "mortality": chance.random() < 0.2}
            for _ in range(30)
        ]
        download(central, tmp_path, rows)
        if number == 4:
            bulk.withdraw(central, bulk.loads(central)[0].id)
        arrays = detection_arrays(central, 2024)
        ours = zip(
            arrays.second.tolist(), arrays.radio, arrays.source, arrays.signal == 9, arrays.mortality, strict=True
        )
        assert [
            (str(dt.date(1970, 1, 1) + dt.timedelta(seconds=s)), arrays.radios[r][1], arrays.sources[p][0], *rest)
            for s, r, p, *rest in ours
        ] == [
            (row["date"], row["pulse_code"], row["station"], row["signal_strength"] == 9, row["mortality"])
            for row in detections(central, 2024)
        ]


def test_the_map_has_each_fish_where_it_was_last_known(river):
    places = {one.fish_id: one[4:] for one in tag_locations(SeasonRecords(Assessment(river), 2024))}
    assert places == {
        A: ("fix", None, "Funny River", 60.5, -151),
        B: ("fix", 19, None, 60.4, -150.9),
        C: ("recovery", 12, None, None, None),
        D: ("fix", 2, None, 60.4, -150.9),
    }


def test_the_presentation_names_every_quantity_and_draws_every_plot(river, tmp_path):
    download(river, tmp_path, [tag(2, "07-20", antenna=1), tag(2, "07-20", time="10:05", antenna=2)])
    run = fates(river, reference_km="22")
    assert {figure.quantity for figure in run.result.figures} == set(PRESENTATION.quantities)
    assert "3 entered the study: 1 harvested" in next(iter(PRESENTATION.findings(run)))
    for plot in PRESENTATION.plots(run):
        plot.draw(axes := Figure().subplots())
        assert axes.has_data()


@pytest.mark.parametrize(
    "form", ["gillnet_drift", "gillnet_catch", "telemetry_fix", "tag_recovery", "harvest_sample", "fate_override"]
)
def test_no_odd_value_in_any_field_causes_a_crash(river, form):
    load(river, "fate_override", [tag(4, "08-05", fate="harvested", reason="Seen")])
    record, parent, estimated = Records(river).in_season(form, 2024)[0], river.forms[form].parent, 0
    for name, field in river.forms[form].fields.items():
        for value in () if parent and name in parent.inherited else ODD[field.plain_type]:
            with suppress(Refusal), river.transaction():
                corrupt(river, form, record.id, **{name: value})
                estimated += bool(tag_locations(SeasonRecords(Assessment(river), 2024)))
                raise Refusal("Roll the change back.")
    assert estimated > 10
