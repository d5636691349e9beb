import datetime as dt

import pytest

from tests.fieldapp.desktop.entry.steps import confirm, on_form, pick, saved, undo
from tests.project import flagged, live

DRIFT, CATCH = "gillnet_drift", "gillnet_catch"


@pytest.fixture
def netting(tech):
    return tech.start_day("gillnet")


def drift(tech, clock, minutes=6):
    tech.press("Start")
    clock.advance(minutes=minutes)
    tech.press("Stop")


def tagged_fish(tech, length="905"):
    tech.choose("sex", "F")
    tech.keypad(length)
    tech.tap(tech.page.radio_button)
    tech.save()


def test_an_empty_drift_takes_two_taps_and_the_mesh_alternates(netting, clock):
    netting.taps = 0
    for _ in range(3):
        drift(netting, clock)
    assert netting.taps == 2 * 3
    assert saved(netting, DRIFT, "drift_number", "mesh_inches") == [(1, 5.0), (2, 7.5), (3, 5.0)]
    assert flagged(netting.store) == []


def test_the_app_reopens_on_the_drift_screen_between_drifts(netting, clock, restart):
    drift(netting, clock)
    drift(restart(netting), clock)
    assert saved(netting, DRIFT, "drift_number") == [1, 2]


def test_the_timer_survives_a_second_tap_and_a_restart(netting, clock, restart):
    netting.press("Start")
    clock.advance(minutes=2)
    netting.press("Start")
    netting.choose("bank", "N")
    tech = restart(netting)
    assert tech.page.clock.text() == "02:00"
    tech.press("Stop", 2)
    assert saved(tech, DRIFT, "start_time", "stop_time", "bank") == [("08:30:00", "08:32:00", "N")]


def test_a_drift_across_midnight_keeps_its_date_number_position_and_fish(tech, clock):
    clock.now = dt.datetime(2024, 6, 4, 23, 50)
    tech.start_day("gillnet")
    drift(tech, clock)
    tech.session.position = lambda: (60.5, -151.1)
    tech.press("Start")
    tech.session.position = lambda: (60.6, -151.2)
    clock.advance(minutes=9)
    tech.press("Stop")
    fields = ("date", "drift_number", "mesh_inches", "start_time", "stop_time", "latitude")
    assert saved(tech, DRIFT, *fields)[1] == ("2024-06-04", 2, 7.5, "23:56:00", "00:05:00", 60.5)
    tech.go(CATCH)
    tech.fish()
    assert saved(tech, CATCH, "date", "drift_number") == [("2024-06-04", 2)]
    assert len(tech.page.recent.lines) == 1


def test_undoing_a_stop_lets_the_drift_run_on_even_if_the_next_was_begun(netting, clock):
    drift(netting, clock)
    netting.choose("bank", "N")
    undo(netting)
    clock.advance(minutes=1)
    netting.press("Stop")
    assert saved(netting, DRIFT, "start_time", "stop_time") == [("08:30:00", "08:37:00")]


def test_undoing_a_start_never_takes_fish_with_it(netting):
    netting.press("Start")
    netting.tap(netting.page.tallies["420"].more)
    undo(netting)
    assert "has fish on it" in netting.overlay.text
    netting.answer("OK")
    netting.tap(netting.page.tallies["420"].less)
    undo(netting)
    assert not live(netting.store, DRIFT)
    assert netting.page.start_button.isEnabled()


def test_a_long_drift_keeps_the_time_of_its_stop_while_it_waits_to_be_confirmed(netting, clock):
    drift(netting, clock, minutes=45)
    clock.advance(minutes=3)
    confirm(netting)
    assert saved(netting, DRIFT, "stop_time") == ["09:15:00"]


def test_a_stop_that_waits_to_be_confirmed_outlasts_a_change_of_crew(netting, clock):
    drift(netting, clock, minutes=45)
    netting.press("Start page and settings")
    netting.start_day("gillnet", crew="02")
    assert "crew 01" in netting.page.banner.text()
    confirm(netting)
    assert saved(netting, DRIFT, "crew", "stop_time") == [("01", "09:15:00")]


def test_a_doubled_enter_neither_stops_the_new_drift_nor_starts_another(netting, clock):
    netting.type("\n\n")
    clock.advance(minutes=6)
    netting.type("\n\n")
    assert saved(netting, DRIFT, "start_time", "stop_time") == [("08:30:00", "08:36:00")]


def test_each_tally_is_saved_at_once_with_its_own_drift(netting, clock):
    drift(netting, clock)
    netting.tap(netting.page.tallies["420"].more, 3)
    netting.tap(netting.page.tallies["420"].less)
    netting.press("Start")
    netting.tap(netting.page.tallies["420"].more)
    assert saved(netting, CATCH, "drift_number", "species", "number_caught") == [(1, "420", 2), (2, "420", 1)]


def test_a_fish_with_a_radio_tag_takes_seven_taps_from_the_drift_and_the_next_tag_is_offered(netting, clock):
    drift(netting, clock)
    netting.taps = 0
    netting.go(CATCH)
    tagged_fish(netting)
    assert netting.taps == 7
    tagged_fish(netting, "910")
    assert saved(netting, CATCH, "radio_frequency", "pulse_code", "vial_number", "sampled") == [
        ("151205", "01", 1, True),
        ("151264", "01", 2, True),
    ]


def test_in_july_every_second_fish_is_due_a_radio_tag(tech, clock):
    clock.advance(days=30)
    drift(tech.start_day("gillnet"), clock)
    tech.go(CATCH)
    tagged_fish(tech)
    assert tech.page.radio_button.text().startswith("Not due")
    tech.fish()
    assert tech.page.radio_button.text().startswith("Radio tag due")


def test_a_recapture_shows_its_history_uses_no_vial_and_keeps_the_colour_that_was_seen(netting, clock):
    drift(netting, clock)
    netting.go(CATCH)
    netting.enter("tag_number", "000123")
    netting.enter("length_mm", "905")
    netting.save()
    netting.choose("disposition", "recapture")
    netting.press("More fields")
    pick(netting, "tag_color", "white")
    netting.press("More fields")
    netting.enter("tag_number", "000123")
    assert "905 mm then" in netting.page.history.text()
    netting.save()
    assert saved(netting, CATCH, "tag_number", "tag_color", "recapture", "vial_number", "sampled") == [
        ("000123", "white", None, 1, True),
        ("000123", "white", True, None, None),
    ]


def test_a_disposition_takes_back_only_what_it_filled_in(netting, clock):
    drift(netting, clock)
    netting.go(CATCH)
    netting.choose("disposition", "recapture")
    netting.choose("disposition", "released")
    assert on_form(netting, "recapture", "vial_number") == ("", "1")
    netting.press("More fields")
    pick(netting, "recapture", "true")
    netting.press("More fields")
    netting.choose("disposition", "poor_condition")
    assert on_form(netting, "recapture") == ("true",)


def test_paper_drifts_keep_their_times_and_fish_stay_with_the_drift_that_was_named(tech):
    tech.start_day("gillnet", paper=True, date="2024-06-01")
    for start, stop in (("0700", "0706"), ("0710", "071530")):
        tech.enter("start_time", start)
        tech.enter("stop_time", stop)
        tech.save()
    tech.go(CATCH)
    tech.enter("drift_number", "1")
    tech.fish()
    tech.fish("M", "900")
    assert saved(tech, DRIFT, "stop_time") == ["07:06:00", "07:15:30"]
    assert saved(tech, CATCH, "date", "drift_number") == [("2024-06-01", 1)] * 2


def test_restoring_a_fish_restores_its_voided_drift(netting, clock):
    drift(netting, clock)
    netting.tap(netting.page.tallies["420"].more)
    netting.open_line(netting.page.recent, 0)
    netting.press("Void")
    netting.answer("Void")
    netting.go("day_end")
    netting.open_line(netting.page.records, 1)
    netting.answer("Restore")
    assert saved(netting, CATCH, "drift_number") == saved(netting, DRIFT, "drift_number") == [1]
