import pytest
from PySide6.QtTest import QTest

from sync.store import editing
from tests.fieldapp.desktop.entry.steps import confirm, on_form, saved, undo
from tests.project import flagged, live

INTERVIEW, CATCH, COUNT = "creel_interview", "creel_catch", "creel_count"


@pytest.fixture
def creel(tech):
    """The day's first interview is filled in, and not yet saved."""
    tech.start_day("creel")
    for field, code in (("location", "06"), ("angler_type", "guided_boat"), ("boat_type", "power")):
        tech.choose(field, code)
    tech.choose("completed_trip", "true")
    tech.keypad("4")
    return tech


def catch(tech, species, kept):
    tech.press(f"Caught {species}")
    tech.keypad(kept)


def test_an_interview_with_no_catch_takes_six_taps(creel):
    creel.save()
    creel.taps = 0
    creel.choose("angler_type", "unguided_boat")
    creel.choose("boat_type", "drift")
    creel.keypad("5.5")
    creel.save()
    assert creel.taps == 6
    assert saved(creel, INTERVIEW, "interview_number", "location", "hours_fished") == [(1, "06", 4), (2, "06", 5.5)]


def test_a_tap_on_a_carried_answer_keeps_it_and_only_a_deliberate_second_tap_blanks_it(creel, pause):
    creel.save()
    pause()
    creel.tap(creel.input("location").buttons["06"], 2)
    assert on_form(creel, "location") == ("06",)
    pause()
    creel.choose("location", "06")
    assert on_form(creel, "location") == ("",)


def test_a_partys_next_angler_shares_its_answers_but_not_its_catch_or_a_double_tap(creel, pause):
    catch(creel, "Chinook", "1")
    creel.tap(creel.page.party_button, 2)
    assert len(live(creel.store, INTERVIEW)) == 1
    pause()
    creel.save()
    assert saved(creel, INTERVIEW, "angler_type", "hours_fished") == [("guided_boat", 4)] * 2
    assert saved(creel, CATCH, "interview_number", "kept", "released") == [(1, 1, 0)]


def test_catches_are_added_corrected_and_removed_and_undo_takes_it_all_back(creel, pause):
    catch(creel, "Chinook", "1")
    catch(creel, "Sockeye", "2")
    creel.save()
    pause()
    creel.open_line(creel.page.recent, 0)
    creel.enter("kept/420", "3")
    creel.enter("kept/410", "0")
    creel.tap(creel.scroll_to(creel.page.species_buttons["410"]))
    catch(creel, "Coho", "1")
    creel.save()
    assert saved(creel, CATCH, "species", "kept") == [("420", 3), ("430", 1)]
    undo(creel)
    assert saved(creel, CATCH, "species", "kept") == [("410", 1), ("420", 2)]
    assert flagged(creel.store) == []


def test_a_catch_that_changes_by_sync_during_a_correction_becomes_a_conflict(creel, project, central):
    catch(creel, "Sockeye", "2")
    creel.save()
    creel.open_line(creel.page.recent, 0)
    project.sync(creel.store, central)
    editing.edit(central, CATCH, live(central, CATCH)[0].id, {"kept": 4}, "From the card")
    project.sync(creel.store, central)
    creel.enter("kept/420", "3")
    creel.save()
    assert flagged(creel.store) == [("conflict", "kept")]


def test_a_catch_above_the_bag_limit_is_confirmed_with_its_interview(creel):
    catch(creel, "Chinook", "2")
    creel.save()
    assert "bag limit" in creel.beside("kept/410")
    confirm(creel)
    assert saved(creel, CATCH, "kept") == [2]


def test_a_decimal_comma_is_a_decimal(creel):
    creel.tap(creel.input("hours_fished"))
    QTest.keyClicks(creel.input("hours_fished"), "1,5")
    creel.save()
    assert saved(creel, INTERVIEW, "hours_fished") == [1.5]


def test_a_count_holds_true_zeros_its_starting_time_and_a_tally_left_blank(tech, clock):
    tech.start_day("creel")
    tech.go(COUNT)
    tech.tap(tech.input("shore_anglers").more, 3)
    tech.tap(tech.input("shore_anglers").less)
    tech.enter("guided_drift_boats", "")
    tech.keypad(["Clear"])
    clock.advance(minutes=40)
    tech.save()
    fields = ("time", "shore_anglers", "guided_power_boats", "guided_drift_boats")
    assert saved(tech, COUNT, *fields) == [("08:30", 2, 0, None)]


def test_a_paper_counts_blanks_stay_blank(tech):
    tech.start_day("creel", paper=True, date="2024-06-01")
    tech.go(COUNT)
    tech.enter("time", "630")
    tech.enter("shore_anglers", "0")
    tech.save()
    assert saved(tech, COUNT, "date", "time", "shore_anglers", "guided_power_boats") == [
        ("2024-06-01", "06:30", 0, None)
    ]
