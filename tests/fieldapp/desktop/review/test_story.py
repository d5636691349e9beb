import datetime as dt

import pytest
from PySide6.QtWidgets import QFileDialog

from fieldapp.demo.fieldwork import play_the_season
from fieldapp.demo.layout import Demonstration
from fieldapp.demo.simulation import simulate_season
from fieldapp.demo.simulation.coho import simulate_coho
from fieldapp.desktop.devices import sticks
from sync.store import editing
from tests.fieldapp.desktop.desk_tour import click_row, go, go_to_week, open_desk, open_flag
from tests.fieldapp.desktop.review.leading import choose_side, click_cell, correct, open_day, say, state
from tests.project import flagged, live


def test_a_day_goes_from_the_river_through_review_and_a_stick_into_an_estimate(
    project, tech, leader, sit_at, monkeypatch
):
    def carry_stick(person):
        person.window.activateWindow()
        person.tap(person.window.bar.sync_button)
        person.wait_until(lambda: person.page.stick_buttons)
        person.settle()
        person.press("Sync with the stick CREW1")
        person.settle()

    def merge_stick():
        office.window.activateWindow()
        go(office, "inbox")
        office.press("Stick CREW1")
        office.settle()
        promise = office.page.heading.text()
        office.tap(office.page.merge_button)
        office.settle()
        return promise

    project.stick.mkdir()
    monkeypatch.setattr(sticks, "find_sticks", lambda: [sticks.Stick("CREW1", project.stick)])
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(project.stick))
    office = sit_at(project.central)
    open_desk(office, "Biologist")
    project.sync(project.central)

    tech.window.activateWindow()
    tech.start_day("harvest").choose("location", "03")
    for sex, length in (("F", "850"), ("M", "790"), ("F", "910")):
        tech.fish(sex, length)
        tech.settle()
    tech.go("day_end")
    tech.tap(tech.page.submit_button)
    carry_stick(tech)
    ids = {fish["length_mm"]: fish.id for fish in live(tech.store, "harvest_sample")}
    assert sorted(ids) == [790, 850, 910]

    carry_stick(leader)
    assert open_day(leader, "01").state.text() == "Submitted by Tech 1."
    click_cell(leader, ids[790], "Length")
    leader.press("Comment…")
    say(leader, "The card says 970")
    leader.press("Send back…")
    say(leader, "Check the male")
    carry_stick(leader)

    carry_stick(tech)
    tech.go("day_end")
    assert "Sent back by Leader 1: Check the male" in tech.page.state.text()
    assert tech.page.problems.count() == 1
    tech.open_line(tech.page.problems, 0)
    tech.enter("length_mm", "970")
    tech.save()
    tech.go("day_end")
    tech.tap(tech.page.submit_button)
    carry_stick(tech)
    assert "add 3" in merge_stick()

    carry_stick(leader)
    open_day(leader, "01")
    click_cell(leader, ids[910], "Length")
    leader.press("Correct…")
    correct(leader, "915")
    leader.press("Approve")
    assert state(leader.store, "01") == "approved"
    carry_stick(leader)

    office.window.activateWindow()
    open_day(office, "01")
    click_cell(office, ids[910], "Length")
    office.press("Correct…")
    correct(office, "901")
    merge_stick()
    assert state(office.store, "01") == "open"
    go(office, "problems")
    open_flag(office, "Rival values")
    choose_side(office, {"length_mm": 915})
    assert flagged(office.store) == []
    open_day(office, "01")
    office.press("Approve")

    for id in ids.values():
        editing.edit(office.store, "harvest_sample", id, {"age": "1.4"}, "Read at the lab")
    go(office, "estimates")
    office.page.methods.choose("age-composition")
    office.tap(office.page.approved_button)
    office.tap(office.page.run_button)
    office.settle()
    result = office.page.view.shown.run.result
    assert result.figure("mean_length", age="1.4").estimate == pytest.approx((850 + 970 + 915) / 3)


def test_every_planted_mistake_is_on_the_flags_page_the_board_and_its_day(project, sit_at):
    files = Demonstration(project.folder / "demonstration")
    files.folder.mkdir()
    mistakes = play_the_season(simulate_season(), simulate_coho(), files)
    office = sit_at(project.open(files.central))
    open_desk(office)
    assert len(mistakes) >= 7
    for mistake in mistakes:
        entry = mistake.entries[-1]
        go(office, "problems")
        flags = office.page.flags
        place = next(n for n, flag in enumerate(flags) if (flag.record, flag.kind) == (entry.id, mistake.kind))
        click_row(office, office.page.table, place)
        office.press("Open its day")
        day, visited = office.page, set()
        for _ in day.review.flags:
            office.tap(day.next_button)
            visited.add(day.table.current())
        assert entry.id in visited, mistake.description
        go(office, "board")
        go_to_week(office, day_of := dt.date.fromisoformat(entry.values["date"]))
        assert "⚠" in office.page.cells[entry.values["crew"], day_of].text(), mistake.description
