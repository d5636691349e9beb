import csv
import re
import shutil
from collections import Counter
from pathlib import Path

import pytest
from click.testing import CliRunner

from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.analysis.reports.season import season_report
from fieldapp.analysis.runs import estimate_from_store
from fieldapp.cli import cli, start
from fieldapp.demo import Demonstration, default_folder, latest_demonstration, run_demonstration
from fieldapp.demo.simulation import simulate_season
from sync.store import Store, checking, delivery, editing
from sync.store.days import crew_days
from tests.fieldapp.analysis.test_report import CLASSICAL
from tests.project import FISH, fieldapp, live


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "Kenai démo"
    run = fieldapp("demo", folder)
    assert run.returncode == 0, run.stderr
    return Demonstration(folder), run.stdout


@pytest.fixture
def demo(finished):
    return finished[0]


@pytest.fixture
def copy(demo):
    """The finished demonstration, in the default place, for a test to change."""
    return Demonstration(Path(shutil.copytree(demo.folder, default_folder())))


def test_it_prints_the_published_run_and_where_its_files_are(finished):
    demo, printed = finished
    assert "68,974 Chinook (SE 7,289)" in printed
    assert all(str(path) in printed and path.is_file() for path in (demo.report, demo.central, *demo.tablets))
    report = demo.report.read_text(encoding="utf-8")
    assert all(words in report for words in ("68,974", "Conrad", "Simulated", "True value"))


def test_the_simulated_estimates_are_printed_beside_their_true_values_and_near_them(finished):
    rows = re.findall(r"^  (\w.*?) +([\d,.]+)%? +([\d,.]+)%? +([\d,.]+)%?$", finished[1], re.MULTILINE)
    figures = {name: [float(number.replace(",", "")) for number in numbers] for name, *numbers in rows}
    truth = simulate_season().truth
    assert figures["Creel harvest (Chinook)"][2] == truth.harvest
    assert figures["Harvest of age 1.3"][2] == round(100 * truth.harvest_by_age["1.3"] / truth.harvest, 1)
    assert len(figures) == 8
    assert [name for name, (estimate, se, true) in figures.items() if abs(estimate - true) > 3 * se] == []


def test_the_run_comes_from_the_synced_records(copy):
    with Store.open(copy.central) as central:
        before = estimate_from_store(central, "darroch", year=1987).result.figure("abundance").estimate
        editing.void(central, "tag_recovery", live(central, "tag_recovery")[100].id, "To see the estimate move")
        assert estimate_from_store(central, "darroch", year=1987).result.figure("abundance").estimate > before + 100


@pytest.mark.parametrize("method", CLASSICAL)
def test_every_method_runs_on_the_central_store_and_its_saved_inputs_give_the_same_figures(demo, method, tmp_path):
    with Store.open(demo.central) as central:
        run = estimate_from_store(central, method)
    write_folder(run.method, tmp_path, run.inputs, run.settings)
    saved = read_folder(run.method, tmp_path)
    assert run.method.run(saved.inputs, saved.settings).figures == run.result.figures != []
    assert any("Used " in note for note in run.all_notes())


def test_the_report_has_every_method_and_the_rest_of_the_season(demo):
    with Store.open(demo.central) as central:
        report = season_report(central)
    sections = {section.heading: section for section in report.sections}
    # The runs are over, and the smolt left the year before.
    absent = set(CLASSICAL) - {section.run.method.name for section in report.sections if section.run}
    assert absent == {"projection", "smolt-release"}
    assert [one.value for one in report.sections[0].headlines] == ["Within the goal"] * 2
    fates = next(section.run for section in report.sections if section.key == "telemetry-fates")
    assert sum(row[-1].value for row in sections["Tag locations"].tables[0].rows) == len(fates.inputs.tags)
    assert sections["Habitat"].tables[0].rows[-1][0].text == "All types"
    assert "Radio tags put out" in sections["Sampling against the plan"].findings[0]


def test_one_tablet_synced_by_folder_and_the_other_by_server(demo):
    with Store.open(demo.central) as central:
        rows = central.database.query("SELECT DISTINCT device, route FROM _batches WHERE chain <> 'office'")
        routes = {(central.office.name_of(device), route) for device, route in rows if device != central.device}
    assert routes == {("Demo tablet 1", "folder"), ("Demo tablet 2", "server")}


def test_all_three_stores_agree_and_nothing_is_undelivered(demo):
    contents = []
    for path in (demo.central, *demo.tablets):
        with Store.open(path) as store:
            assert delivery.undelivered(store) == 0
            assert checking.check(store) == []
            contents.append([live(store, form) for form in store.forms])
    assert contents[0] == contents[1] == contents[2]


def test_the_flags_are_on_the_days_of_the_printed_mistakes_and_no_others(finished):
    demo, printed = finished
    flags = Counter(row["kind"] for row in csv.DictReader(fieldapp("flags", demo.central).stdout.splitlines()))
    assert flags == {"warning": 4, "duplicate": 4, "conflict": 1}
    days = csv.DictReader(fieldapp("days", demo.central).stdout.splitlines())
    assert {day["date"] for day in days if day["flags"] != "0"} == set(re.findall(r"(\S+), Sim-", printed))


def test_there_are_days_in_every_state_of_review(demo):
    with Store.open(demo.tablets[0]) as tablet:
        assert {day.state for day in crew_days(tablet)} == {"open", "submitted", "returned", "approved"}


def test_running_it_again_keeps_every_file_and_what_a_person_entered(copy):
    with Store.open(copy.tablets[0]) as tablet:
        editing.add(tablet, "harvest_sample", FISH)
    (copy.folder / "run-2").write_text("Someone's notes")
    before = {path: path.read_bytes() for path in copy.folder.rglob("*") if path.is_file()}
    again = run_demonstration()
    assert again.folder == copy.folder / "run-3"
    assert {path: path.read_bytes() for path in before} == before
    assert again.summary.read_text() == copy.summary.read_text()
    assert latest_demonstration() == again


def test_the_app_opens_on_the_last_finished_run(copy, monkeypatch):
    (copy.folder / "run-2").mkdir()
    opened = []
    monkeypatch.setattr(start.open_app, "callback", lambda location, **options: opened.append(location))
    assert CliRunner().invoke(cli, ["demo", "--open"]).exit_code == 0
    assert opened == [str(copy.tablets[0])]


def test_a_file_in_place_of_the_folder_is_refused_and_kept(tmp_path):
    (path := tmp_path / "notes.txt").write_text("Someone's notes")
    run = fieldapp("demo", path)
    assert run.returncode == 1
    assert f"{path}: it is a file" in run.stderr
    assert path.read_text() == "Someone's notes"
