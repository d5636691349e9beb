import datetime as dt

import pytest

from fieldapp.analysis.kept_runs import packed, unpacked
from fieldapp.analysis.reports.sections import section_of
from fieldapp.analysis.runs import estimate_from_store
from forms.errors import Refusal
from sync.store import days, editing
from tests.fieldapp.analysis.stores import corrupt, load, noted, study_with
from tests.project import Project

# A Thursday, a Friday, a Saturday and a Sunday. The creel season opens on Thursday 16 May.
DATES = ["2024-05-16", "2024-05-17", "2024-05-18", "2024-05-19"]


def count(date, time="08:00", anglers=10, **more):
    return {"date": date, "time": time, "shore_anglers": anglers} | more


def interview(date, number=1, **more):
    trip = {"angler_type": "shore", "completed_trip": True, "hours_fished": 5, "anglers": 2}
    return {"date": date, "interview_number": number} | trip | more


def catch(date, number=1, **more):
    return {"date": date, "interview_number": number, "species": "410", "kept": 1, "released": 0} | more


def survey(store, dates=DATES, interviewed=None):
    """Each day has 200 angler-hours, and a tenth of a fish an hour."""
    load(store, "creel_count", [count(date, time) for date in dates for time in ("08:00", "16:00")])
    load(store, "creel_interview", map(interview, interviewed or dates))
    load(store, "creel_catch", map(catch, interviewed or dates))


def run(store, **overrides):
    return estimate_from_store(store, "creel", overrides=overrides)


def total(estimate, quantity="effort", **group):
    return pytest.approx(estimate.result.figure(quantity, **group).estimate)


def test_in_season_the_estimate_stops_at_the_last_count_and_says_so(central):
    survey(central)
    estimate = run(central)
    assert (total(estimate), total(estimate, "harvest")) == (800, 80)
    assert noted(estimate, "covers 2024-05-16 to 2024-05-19", "period late", "2024-05-20 to 2024-06-30")
    assert noted(estimate, "2024, the latest season")
    assert noted(estimate, "Used 16 records", "16 unapproved")
    assert noted(estimate, "not in use", "guided_power_anglers")


def test_start_and_end_choose_the_days_covered(central):
    survey(central)
    assert total(run(central, end="05-25")) == 2000
    assert total(run(central, start="2024-05-17", end=dt.date(2024, 5, 25))) == 1800
    with pytest.raises(Refusal, match="no sampled day in stratum late weekday"):
        run(central, end="07-03")
    with pytest.raises(Refusal, match="not in the 2024 season"):
        run(central, end="2023-07-03")
    with pytest.raises(Refusal, match="is not a date"):
        run(central, end="02-30")


def test_a_day_type_never_sampled_within_the_covered_dates_is_refused_by_name(central):
    survey(central, ["2024-05-17", "2024-05-20"])
    with pytest.raises(Refusal, match="stratum early weekend"):
        run(central)


def test_friday_21_00_is_still_fridays_stratum(project, tablet, monkeypatch):
    monkeypatch.setenv("TZ", "UTC")
    load(tablet, "creel_count", [count(DATES[1], "21:00"), count(DATES[2])])
    load(tablet, "creel_interview", [interview(DATES[1], time="21:00"), interview(DATES[2])])
    load(tablet, "creel_catch", [catch(DATES[1])])
    project.sync(tablet, project.central)
    estimate = run(project.central)
    assert total(estimate, "harvest", stratum="early weekday") == 40
    assert total(estimate, "harvest", stratum="early weekend") == 0


def test_day_types_holidays_and_closures_come_from_the_study(tmp_path):
    rules = """
    [years.2024.creel]
    holidays = ["05-16"]
    closed = ["Saturday"]
    day_hours = 10
    """
    with Project(tmp_path, study_with(tmp_path, rules)) as project:
        survey(project.central)
        estimate = run(project.central)
    assert [day.stratum for day in estimate.inputs.calendar] == ["early weekend", "early weekday", "early weekend"]
    assert total(estimate) == 300
    assert noted(estimate, "2 creel_count records on closed days (2024-05-18)")


def test_anglers_counted_and_none_interviewed_is_imputed_and_named(central):
    survey(central, interviewed=DATES[1:])
    estimate = run(central)
    assert total(estimate, "harvest") == 80
    assert noted(estimate, "Imputed", "shore on 2024-05-16")


def test_a_whole_stratum_without_interviews_is_refused(central):
    survey(central, interviewed=DATES[:2])
    load(central, "creel_interview", [interview(DATES[2], completed_trip=False)])
    with pytest.raises(Refusal, match=r"(?s)lacking for shore in stratum early weekend.*from incomplete trips"):
        run(central)


def test_a_count_loaded_twice_counts_once(central):
    survey(central)
    load(central, "creel_count", [count(DATES[0], crew="CD")])
    estimate = run(central)
    assert total(estimate) == 800
    assert noted(estimate, "1 creel_count record that exactly doubled")
    assert noted(estimate, "Used", "1 flagged")


def test_doubles_that_differ_stop_the_run_until_one_is_voided(central):
    survey(central)
    [id] = load(central, "creel_count", [count(DATES[0], anglers=11)])
    with pytest.raises(Refusal, match=f"differ in shore_anglers.*{id}"):
        run(central)
    editing.void(central, "creel_count", id, "Typed twice")
    assert total(run(central)) == 800


def test_sections_add_up_and_incomplete_counts_are_left_out(central):
    lower, upper = {"section": "lower"}, {"section": "upper", "crew": "CD"}
    rows = [
        count(DATES[0], "08:00", 4, count_number=1, **lower),
        count(DATES[0], "08:30", 6, count_number=1, **upper),
        count(DATES[0], "12:00", 90, count_number=2, **lower),
        count(DATES[0], "16:00", 90, count_number=3, **lower),
        count(DATES[0], "16:30", None, count_number=3, **upper),
    ]
    load(central, "creel_count", rows)
    estimate = run(central)
    assert total(estimate) == 200
    assert noted(estimate, "1 creel_count record", "lacked section upper")
    assert noted(estimate, "2 creel_count records", "blank")
    assert noted(estimate, "only effort")


def test_nothing_in_an_unlisted_section_vanishes(tmp_path):
    with Project(tmp_path, study_with(tmp_path, '[codes.section]\nlower = "Lower"')) as project:
        load(project.central, "creel_count", [count(DATES[0], section=name) for name in ("lower", "slough")])
        load(project.central, "creel_interview", [interview(DATES[0], section="slough")])
        estimate = run(project.central)
    assert total(estimate) == 200
    assert noted(estimate, "1 creel_count record of a section that the study does not list")
    assert noted(estimate, "1 interview in a section that is not listed")


def test_a_missed_shift_is_not_a_day_without_anglers(central):
    survey(central, DATES[1:])
    load(central, "day_note", [{"date": DATES[0], "programme": "creel", "shift": "missed", "reason": "Motor"}])
    estimate = run(central)
    assert total(estimate) == 800
    assert noted(estimate, "missed", DATES[0], "not sampled")


def test_the_species_is_the_studys_target_unless_set(central):
    survey(central)
    load(central, "creel_catch", [catch(date, species="420", kept=3) for date in DATES])
    assert [total(run(central, species=name), "harvest") for name in ("", "sockeye", "all")] == [80, 240, 320]
    with pytest.raises(Refusal, match='"trout" is not in the study'):
        run(central, species="trout")


def test_an_unreadable_catch_or_a_voided_interview_does_not_pass_for_no_fish(central):
    survey(central)
    _, voided = load(central, "creel_interview", [interview(DATES[0], 2), interview(DATES[0], 3)])
    odd, _ = load(central, "creel_catch", [catch(DATES[0], 2), catch(DATES[0], 3, kept=2)])
    corrupt(central, "creel_catch", odd, kept="two")
    editing.void(central, "creel_interview", voided, "Practice")
    estimate = run(central)
    assert total(estimate, "harvest") == 80
    assert noted(estimate, "whose catch cannot be read")
    assert noted(estimate, "whose interview is voided")


def test_approved_only_uses_the_approved_days(central):
    survey(central)
    for date in DATES[:3]:
        days.approve(central, dt.date.fromisoformat(date), "AB")
    assert noted(run(central), "4 unapproved")
    estimate = estimate_from_store(central, "creel", approved_only=True)
    assert total(estimate) == 600
    assert noted(estimate, "Used 12 records", "0 unapproved")
    assert noted(estimate, "2 creel_count records from days that are not approved")


def test_records_in_conflict_are_used_and_counted(project, central, tablet):
    survey(central)
    project.sync(central, tablet)
    id = run(central).inputs.interviews[0].interview_id
    for store, hours in ((central, "4"), (tablet, "6")):
        editing.edit(store, "creel_interview", id, {"hours_fished": hours}, "Misheard")
    project.sync(central, tablet)
    assert noted(run(central), "Used 16 records", "1 in conflict")


def test_settings_come_from_the_method_then_the_years_study_then_the_overrides(tmp_path):
    tables = "[estimates.creel]\nuse_incomplete = true\nend = '05-20'\n[years.2024.estimates.creel]\nend = 2024-05-21"
    with Project(tmp_path, study_with(tmp_path, tables)) as project:
        survey(project.central)
        estimate = run(project.central)
        assert (estimate.settings.min_interviews, estimate.settings.use_incomplete) == (1, True)
        assert (total(estimate), total(run(project.central, end="05-22"))) == (1200, 1400)


def test_a_mistake_in_the_studys_settings_is_placed(tmp_path):
    with Project(tmp_path, study_with(tmp_path, "[estimates.creel]\nmin_interview = 2")) as project:
        survey(project.central)
        with pytest.raises(Refusal, match=r"\[estimates.creel\].*Did you mean min_interviews"):
            run(project.central)


def test_a_report_names_the_species_whose_code_the_figures_keep(central):
    survey(central)
    estimate = run(central)
    assert total(estimate, "harvest", species="410") == 80
    for shown in (estimate, unpacked(packed(estimate))):
        (table,) = (table for table in section_of(shown).tables if table.title == "By species")
        assert [row[0].text for row in table.rows] == ["Chinook"]
