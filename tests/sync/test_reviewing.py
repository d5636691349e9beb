import datetime as dt

import pytest

from forms.errors import Refusal
from sync.review import corrections
from sync.review.board import board
from sync.review.day import review_day
from sync.store import days, editing
from sync.store.history import history_of
from tests.project import CATCH, DRIFT, FISH, Project, live, study_file

DAY, FORM = dt.date(2024, 6, 4), "harvest_sample"


def test_many_records_are_corrected_all_or_none(central):
    for number in (1, 2):
        editing.add(central, "gillnet_drift", {**DRIFT, "drift_number": number})
        editing.add(central, "gillnet_catch", {**CATCH, "drift_number": number})
    editing.add(central, "gillnet_drift", {**DRIFT, "date": "2024-06-05"})
    before = live(central, "gillnet_catch")
    fish = sorted(before, key=lambda record: record["drift_number"])
    with pytest.raises(Refusal, match=r"Nothing was changed.*no .*drift 2"):
        corrections.correct_many(central, fish, {"date": "2024-06-05"}, "Slip")
    assert live(central, "gillnet_catch") == before


def test_the_board_says_how_many_counts_a_creel_day_is_short(tmp_path):
    study = study_file(tmp_path, '[years.2024.creel]\ncount_times = ["06:00", "10:00", "14:00"]\n')
    with Project(tmp_path, study) as project:
        count = {"date": str(DAY), "crew": "AB", "count_number": 1, "time": "06:00"}
        editing.add(project.central, "creel_count", count | dict.fromkeys(project.central.study.creel.tallies, 0))
        shown = board(project.central, [DAY], DAY)
    assert (shown.schedule, shown.rows[0].cells[0].missing) == ({DAY: (1, 3)}, "2 counts short")


def test_history_gives_only_the_value_that_was_replaced(central):
    id = editing.add(central, FORM, FISH)
    for values in ({"length_mm": 860}, {"length_mm": 870}, {"length_mm": 880, "sex": "M"}):
        editing.edit(central, FORM, id, values, "Slip")
    assert [step.old for step in history_of(central, FORM, id) if step.field == "length_mm"] == [
        "",
        "850",
        "860",
        "870",
    ]


def test_two_edits_against_a_voiding_offer_all_three(project):
    stores = project.central, project.device("one"), project.device("two")
    id = editing.add(stores[0], FORM, FISH)
    project.sync(*stores)
    editing.void(stores[0], FORM, id, "Twice")
    for store, length in zip(stores[1:], (860, 870), strict=True):
        editing.edit(store, FORM, id, {"length_mm": length}, "Slip")
    project.sync(*stores)
    sides = corrections.conflict_in(stores[0], FORM, id, "length_mm").sides
    assert sorted(value for side in sides for value in side.values.values()) == [True, 860, 870]


def test_a_record_that_leaves_an_approved_day_is_missed_there(central):
    ids = [editing.add(central, FORM, {**FISH, "length_mm": length}) for length in (850, 900)]
    days.approve(central, DAY, "AB")
    editing.edit(central, FORM, ids[0], {"date": "2024-06-05"}, "Slip")
    review = review_day(central, DAY, "AB")
    assert (review.day.state, review.moved_away) == ("open", True)


def test_the_board_misses_a_shift_that_was_due_but_not_one_still_to_come(tmp_path):
    study = study_file(tmp_path, '[shifts.AB]\nstart = "06-01"\nend = "06-30"\n')
    with Project(tmp_path, study) as project:
        editing.add(project.central, FORM, FISH)
        (row,) = board(project.central, [DAY + dt.timedelta(step) for step in (-1, 0, 1)], DAY).rows
    assert [cell.missing for cell in row.cells] == ["No shift", "", ""]


@pytest.mark.parametrize("move", [days.approve, days.send_back])
def test_a_technicians_store_refuses_a_leaders_decision(tablet, move):
    editing.add(tablet, FORM, FISH)
    with pytest.raises(Refusal, match="Only a leader"):
        move(tablet, DAY, "AB")
