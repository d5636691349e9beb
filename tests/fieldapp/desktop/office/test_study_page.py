import datetime as dt

from fieldapp.analysis.runs import estimate_from_store
from forms.study.schedule import creel_strata
from sync.store import editing, governing
from tests.fieldapp.desktop.desk_tour import go
from tests.fieldapp.desktop.office.office_steps import fill, press
from tests.project import FISH, study_file


def load(office, choose, file):
    go(office, "study")
    choose(file)
    return press(office, "Load an edited file…")


def draw(office):
    go(office, "study")
    press(office, "Draw a creel schedule…")
    fill(office, "Random seed", "5")
    press(office, "Draw")


def test_a_mistake_is_reported_with_its_key_and_cannot_be_published(office, project, choose):
    assert "creel.day_hours" in load(office, choose, study_file(project.folder, replacing=("s = 20", "s = 30")))
    assert not office.page.publish_button.isEnabled()


def test_a_new_limit_shows_its_flags_first_and_then_reaches_a_tablet(office, project, tablet, choose):
    editing.add(office.store, "harvest_sample", FISH | {"length_mm": "1200"})
    before, file = office.store.office.study_text, study_file(project.folder, replacing=("1250", "1150"))
    load(office, choose, file)
    assert len(office.page.differences.keys()) == len(office.page.flags.keys()) == 1
    assert office.store.office.study_text == before
    assert "Published" in press(office, "Publish to the tablets")
    project.sync(office.store, tablet)
    assert tablet.office.study_text == file.read_text(encoding="utf-8")
    go(office, "problems")
    assert ["1150" in flag.message.replace(",", "") for flag in office.page.flags] == [True]


def test_a_study_published_meanwhile_is_not_overwritten_unseen(office, project, choose):
    load(office, choose, study_file(project.folder, replacing=("1250", "1150")))
    governing.publish_study(office.store, study_file(project.folder, replacing=("1250", "1100")))
    assert "Another study" in press(office, "Publish to the tablets")


def test_a_drawn_schedule_guides_the_tablet(office, project, tablet, sit_at, clock):
    draw(office)
    assert office.page.warnings.text() == ""
    press(office, "Publish to the tablets")
    project.sync(office.store, tablet)
    date, day = next(iter(tablet.study.in_year(2024).creel.schedule.items()))
    clock.now, first = dt.datetime.combine(date, dt.time(8)), f"{day.count_times[0]:%H:%M}"
    tech = sit_at(tablet)
    tech.choose(tech.page.programme, "creel")
    assert first in tech.page.schedule.text()
    tech.start_day("creel")
    assert tech.input("location").value() == day.locations[0]
    tech.go("creel_count")
    assert first in tech.page.schedule.text()


def test_drawing_for_a_season_with_counts_warns_of_the_days_that_the_estimate_then_leaves_out(office):
    store = office.store
    days = creel_strata(store.study, 2024)
    counted = sorted(days["early weekday"] + days["early weekend"])
    with store.transaction():
        for date in counted:
            for number, time in enumerate(("06:00", "16:00"), 1):
                count = {"date": str(date), "crew": "AB", "count_number": number, "time": time}
                editing.add(store, "creel_count", count | {"shore_anglers": date.day + number})
    draw(office)
    warning = office.page.warnings.text()
    press(office, "Publish to the tablets")
    drawn = set(counted) & set(store.study.in_year(2024).creel.schedule)
    assert f"counts on {len(counted) - len(drawn)} days" in warning
    for overrides, used in (({}, drawn), ({"scheduled_only": "false"}, set(counted))):
        assert {c.date for c in estimate_from_store(store, "creel", overrides=overrides).inputs.counts} == used
    narrowed = estimate_from_store(store, "creel", overrides={"start": "2024-06-01"})
    assert not any("The schedule has" in note for note in narrowed.result.notes)


def test_an_older_file_that_would_remove_the_schedule_says_so(office, project, choose):
    draw(office)
    press(office, "Publish to the tablets")
    load(office, choose, study_file(project.folder))
    assert "schedule of 2024 would be removed" in office.page.warnings.text()
