import datetime as dt
import subprocess
import sys
from pathlib import Path

import pytest

from fieldapp.desktop.shift import Shift, clock_doubt
from sync.store import days
from sync.store.governing import publish_study
from tests.fieldapp.desktop.entry.steps import confirm, on_form, pick, saved
from tests.fieldapp.desktop.technician import MORNING
from tests.project import live, study_file

FISH = "harvest_sample"
FIFTEEN_AND_A_HALF = """
import sys
from PySide6.QtWidgets import QApplication
from forms.study import Study
from sync.store import Store
from tests.fieldapp.desktop.technician import MORNING, Technician

Study.now = lambda study: MORNING
application = QApplication([])
tech = Technician(Store.open(sys.argv[1])).start_day("harvest")
tech.choose("location", "03")
for number in range(15):
    tech.fish("MF"[number % 2], str(800 + number))
tech.choose("sex", "F")
tech.keypad("91")
tech.wait_until(lambda: tech.session.keeper.idle)
print("typed", flush=True)
sys.stdin.read()
"""


@pytest.fixture
def publish(project, central, tablet, tmp_path):
    def publish(more, replacing=("", "")):
        publish_study(central, study_file(tmp_path, more, replacing))
        project.sync(central, tablet)

    return publish


def test_fifteen_fish_and_half_of_the_sixteenth_come_back_after_a_kill(sit_at, clock, tablet):
    command = [sys.executable, "-c", FIFTEEN_AND_A_HALF, str(tablet.database.location)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=Path(__file__).parents[4]) as app:
        assert app.stdout.readline().strip() == b"typed"
        app.kill()
    tech = sit_at(tablet)
    assert len(live(tablet, FISH)) == 15
    assert on_form(tech, "sex", "length_mm", "vial_number") == ("F", "91", "16")


def test_a_draft_survives_a_study_that_adds_a_required_field_and_retires_its_site(harvest, publish):
    harvest.choose("sex", "F")
    harvest.keypad("850")
    publish('[fields.harvest_sample]\nrequired = ["skin_color"]', ('03 = "Riverbend"\n', ""))
    harvest.session.look_again()
    harvest.session.synced.emit()
    harvest.save()
    assert on_form(harvest, "location", "length_mm") == ("03", "850")
    assert "not in the study's list" in harvest.beside("location")
    assert "required" in harvest.beside("skin_color")
    pick(harvest, "location", "04")
    pick(harvest, "skin_color", "C")
    harvest.save()
    assert saved(harvest, FISH, "location", "length_mm", "skin_color") == [("04", 850, "C")]


def test_a_study_hides_adds_and_orders_fields_and_a_long_list_learns_its_usual_codes(publish, sit_at, clock, tablet):
    sites = "".join(f'{number} = "Bar & <i>{number}"\n' for number in range(10, 30))
    publish(
        '[fields.harvest_sample]\nhidden = ["sex", "time"]\nroutine = ["location", "girth_mm", "length_mm"]\n'
        'extra.girth_mm = { label = "Girth", kind = "whole" }',
        ("[codes.location]\n", f"[codes.location]\n{sites}"),
    )
    tech = sit_at(tablet).start_day("harvest")
    assert tech.page.sheet.order == ["location", "girth_mm", "length_mm", "species"]
    tech.press("Location: show all")
    pick(tech, "location", "29")
    tech.keypad("400")
    tech.keypad(["Next"])
    tech.keypad("850")
    tech.save()
    assert saved(tech, FISH, "location", "girth_mm", "length_mm", "time") == [("29", 400, 850, None)]
    assert tech.session.where == "Bar & <i>29"
    tech.choose("location", "10")
    assert tech.input("location").buttons["29"].isVisible()


@pytest.mark.parametrize(("years", "words"), [(None, "cannot be right"), (1, "a year or more")])
def test_a_wrong_clock_is_pointed_out_before_entry(sit_at, clock, tablet, monkeypatch, years, words):
    monkeypatch.setattr("fieldapp.desktop.pages.start.clock_doubt", clock_doubt)
    clock.now = dt.datetime.now() + dt.timedelta(days=366) if years else dt.datetime(1970, 1, 1, 8)
    tech = sit_at(tablet)
    assert words in tech.page.doubts.text()
    tech.start_day("harvest", date="2024-06-04")
    tech.choose("location", "03")
    tech.fish()
    assert saved(tech, FISH, "date") == ["2024-06-04"]


@pytest.mark.parametrize("started", [dt.datetime(1970, 1, 1, 8), MORNING - dt.timedelta(days=1)])
def test_setting_the_clock_during_a_shift_leaves_the_confirmed_date(started):
    assert Shift("Tech 1", "01", "harvest", MORNING.date(), started).date_at(MORNING) == MORNING.date()


def test_a_start_page_left_open_overnight_offers_the_new_day(tech, clock):
    clock.advance(days=1)
    tech.tap(tech.page.start_button)
    assert "moved on" in tech.page.problem.text()
    assert tech.start_day("harvest").session.today() == dt.date(2024, 6, 5)


def test_the_days_summary_has_totals_warnings_and_unsaved_forms_and_submits(harvest):
    harvest.fish()
    harvest.fish("M", "1310")
    confirm(harvest)
    harvest.choose("sex", "F")
    harvest.go("day_end")
    assert "2 records · 2 Chinook · 1 F, 1 M · 2 vials" in harvest.page.totals.text()
    assert harvest.page.problems_heading.text() == "Open warnings: none, confirmed: 1"
    harvest.press("Submit the day")
    assert "half-filled harvest sample" in harvest.overlay.text
    harvest.answer("Submit")
    assert days.crew_day(harvest.store, MORNING.date(), "01").state is days.State.SUBMITTED


def test_a_blank_start_page_asks_for_each_thing_once(tech):
    tech.tap(tech.page.start_button)
    assert tech.page.problem.text().endswith("Choose or type your name. Choose or type your crew. Choose the work.")
