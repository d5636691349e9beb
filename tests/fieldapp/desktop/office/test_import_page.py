from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from sync.store import editing
from tests.fieldapp.desktop.desk_tour import click_row, go
from tests.project import FISH, live

FORM = "harvest_sample"
THEIRS = (
    "Date,Location,Species,Gender,MEF,Boat\n2024-06-04,Riverbend,Chinook,female,850,Red\n2024-06-04,6,410,M,{},Blue\n"
)


def open_file(office, choose, path, text):
    path.write_text(text, encoding="utf-8")
    go(office, "import")
    choose(path)
    office.press("Choose a file…")
    office.settle()


def match(office, column, field):
    click_row(office, office.page.columns, ("column", column))
    office.press("Change match…")
    office.tap(office.scroll_to(office.button(f"Field: {field}")))
    office.press("Match")
    office.settle()


def match_theirs(office):
    for column, field in (("gender", "Sex"), ("mef", "Length"), ("boat", "Leave it out")):
        match(office, column, field)


def test_another_layout_is_matched_previewed_imported_and_undone(office, choose, central, tmp_path):
    open_file(office, choose, tmp_path / "theirs.csv", THEIRS.format(910))
    assert not office.page.import_button.isEnabled()
    assert "boat" in [row[1] for row in office.page.result.texts()]
    match_theirs(office)
    office.press("Add a constant…")
    QTest.keyClicks(office.window.focusWidget(), "07")
    office.press("Set")
    office.settle()
    assert office.page.result_heading.text() == "It would add 2 records"
    assert live(central, FORM) == []

    office.tap(office.page.import_button)
    office.settle()
    assert [(f["crew"], f["location"], f["sex"], f["length_mm"]) for f in live(central, FORM)] == [
        ("07", "03", "F", 850),
        ("07", "06", "M", 910),
    ]

    office.press("Past imports…")
    office.settle()
    click_row(office, office.page.table, office.page.table.keys()[0])
    office.press("Undo this import…")
    office.answer("Undo")
    office.settle()
    assert live(central, FORM) == []


def test_a_problem_is_shown_by_the_files_own_row_and_column(office, choose, tmp_path):
    open_file(office, choose, tmp_path / "theirs.csv", THEIRS.format(91))
    match_theirs(office)
    (problem,) = office.page.result.texts()
    assert (problem[0], problem[2]) == ("3", "91")
    assert "mef" in problem[1]
    assert not office.page.import_button.isEnabled()


def test_a_saved_mapping_reads_the_next_file_with_no_matching(office, choose, central, tmp_path):
    open_file(office, choose, tmp_path / "june.csv", THEIRS.format(910))
    match_theirs(office)
    choose(tmp_path / "theirs.toml")
    office.press("Save mapping…")
    office.press("Use a saved mapping…")
    office.settle()
    open_file(office, choose, tmp_path / "july.csv", THEIRS.format(1010))
    office.tap(office.page.import_button)
    office.settle()
    assert [fish["length_mm"] for fish in live(central, FORM)] == [850, 1010]


def test_a_file_that_is_no_table_gets_a_plain_message(office, choose, tmp_path):
    open_file(office, choose, tmp_path / "empty.csv", "")
    assert "empty" in office.page.job.message.text()
    assert not office.page.import_button.isEnabled()


def test_scale_ages_join_their_fish_and_the_rest_are_listed(office, central, tmp_path, monkeypatch):
    editing.add(central, FORM, {**FISH, "scale_card": "1", "fish_number": "1"})
    ages = tmp_path / "ages.csv"
    ages.write_text("date,crew,scale_card,fish_number,age\n2024-06-04,AB,1,1,1.3\n2024-06-04,AB,1,2,1.4\n")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_, **__: ([str(ages)], ""))
    go(office, "import")
    office.press("Lab results…")
    office.press("Load files…")
    office.settle()
    assert live(central, FORM)[0]["age"] == "1.3"
    assert len(office.page.findings.texts()) == 1


def test_problems_name_this_pages_buttons_and_no_options_of_the_command(office, choose, tmp_path):
    open_file(office, choose, tmp_path / "a.csv", "date,crew,location,species,boat\n6/4/2024,AB,03,410,Red\n")
    assert office.page.result.texts()[0][3] == "Undecided. Choose it on the left, and tap Change match."
    match(office, "boat", "Leave it out")
    assert "tap Month first or Day first" in office.page.result.texts()[0][3]
    office.press("Dates: Month first")
    office.settle()
    assert office.page.result_heading.text() == "It would add 1 record"
