import re
import threading

import pytest
from openpyxl import load_workbook

from fieldapp.analysis import asking
from fieldapp.analysis.kept_runs import kept_runs
from fieldapp.central.server import Server
from sync.roles import Role
from sync.store import editing
from sync.transport.client import sync_server
from tests.fieldapp.desktop.desk_tour import go, open_desk
from tests.fieldapp.desktop.office.office_steps import fill, press
from tests.fieldapp.desktop.review.leading import click_row
from tests.project import CATCH, DRIFT, FISH


@pytest.fixture
def fish(central):
    sizes = ((800, "1.3"), (950, "1.4"))
    return [editing.add(central, "harvest_sample", FISH | {"length_mm": length, "age": age}) for length, age in sizes]


def run(office, method):
    click_row(office, office.page.methods, method)
    return press(office, "Run")


def shown(office):
    return " ".join(office.page.view.toPlainText().split())


def test_an_estimate_is_shown_and_saved_and_a_refusal_clears_it(fish, office, project, choose):
    go(office, "estimates")
    assert run(office, "age-composition") == ""
    assert "1.4 50.0% 50.0% 950" in shown(office)
    assert "Used 2 records" in shown(office)
    choose(file := project.folder / "report.html")
    press(office, "Save as a page…")
    assert "Chinook, Kenai River, 2024" in file.read_text(encoding="utf-8")
    assert "no angler counts" in run(office, "creel")
    assert not office.page.view.save_buttons["html"].isEnabled()


def test_a_mistaken_setting_is_named(fish, office):
    go(office, "estimates")
    click_row(office, office.page.methods, "age-composition")
    fill(office, "Settings", "sorce=harvest")
    assert "Did you mean source" in press(office, "Run")


def test_the_season_report_opens_with_the_goal_and_saves_as_a_workbook(fish, office, project, choose):
    go(office, "estimates")
    assert press(office, "Run") == ""
    assert shown(office).startswith("Is the run on course")
    choose(file := project.folder / "season.xlsx")
    assert "Wrote" in press(office, "Save as a workbook…")
    assert "Sampling against the plan" in load_workbook(file).sheetnames


def test_an_earlier_run_is_repeated_and_compared_after_a_correction(fish, office, central):
    go(office, "estimates")
    run(office, "age-composition")
    editing.edit(central, "harvest_sample", fish[1], {"length_mm": 970}, "Misread")
    run(office, "age-composition")
    press(office, "Earlier runs")
    first, second = (kept.id for kept in kept_runs(central))
    click_row(office, office.page.table, first)
    office.settle()
    assert "exactly as they were" in press(office, "Repeat it")
    assert "950" in shown(office)
    press(office, "Compare…")
    click_row(office, office.page.table, second)
    office.settle()
    assert "Mean length (mm), age 1.4 950 970 20" in shown(office)


def test_an_office_laptop_has_the_server_do_the_work(fish, project, central, sit_at, clock, choose):
    laptop = project.device("Laptop", Role.OFFICE)
    with Server(central.database.location) as server:
        sync_server(laptop, server.url)
        office = sit_at(laptop)
        open_desk(office, "Office 2")
        go(office, "estimates")
        choose(file := project.folder / "season.html")
        assert "Wrote" in press(office, "Run")
        assert "Age composition" in file.read_text(encoding="utf-8")
        run(office, "age-composition")
        assert "1.4 50.0% 50.0% 950" in shown(office)
    assert (kept_runs(laptop), {kept.ran_by for kept in kept_runs(central)}) == ([], {"Laptop"})


def test_a_stopped_estimate_never_appears(fish, office, monkeypatch):
    gate, estimate = threading.Event(), asking.estimate_from_store
    monkeypatch.setattr(
        asking, "estimate_from_store", lambda *given, **more: gate.wait(30) and estimate(*given, **more)
    )
    go(office, "estimates")
    click_row(office, office.page.methods, "age-composition")
    office.press("Run")
    office.press("Stop")
    gate.set()
    office.settle()
    assert (office.page.view.shown, office.page.job.message.text()) == (None, "Stopped. Nothing was changed.")


def test_a_refusal_does_not_move_the_list_from_under_the_finger(office):
    go(office, "estimates")
    top = office.page.methods.y()
    assert "no angler counts" in run(office, "creel")
    assert office.page.methods.y() == top


def test_a_wide_table_never_breaks_a_number_in_two(office, central):
    editing.add(central, "gillnet_drift", DRIFT)
    editing.add(central, "gillnet_catch", CATCH)
    go(office, "estimates")
    office.page.view.setMaximumWidth(500)
    assert run(office, "gillnet-index") == ""
    document = office.page.view.document()
    document.size()  # Lays out what is below the fold.
    blocks = map(document.findBlockByNumber, range(document.blockCount()))
    assert {block.layout().lineCount() for block in blocks if re.fullmatch(r"[\d.]+", block.text())} == {1}
