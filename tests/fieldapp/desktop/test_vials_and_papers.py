import datetime as dt
import re
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from fieldapp.desktop.printing.labels import write_labels
from fieldapp.desktop.printing.paper import Paper
from fieldapp.desktop.printing.sheets import write_sheet
from forms.errors import Refusal
from forms.vial_register import Register
from sync.store import editing
from sync.store.records import Records
from tests.project import FISH

COLLECTION = "KKENH24"


@pytest.fixture
def packer(tech):
    for vial in (1, 2, 4):
        editing.add(
            tech.store, "harvest_sample", {**FISH, "gsi_collection": COLLECTION, "vial_number": vial}, confirmed=True
        )
    return tech.start_day("vials")


@pytest.fixture
def printed(monkeypatch):
    """Every piece of text that is drawn on paper."""
    texts, draw = [], Paper.text
    monkeypatch.setattr(Paper, "text", lambda *args, **options: texts.append(args[2]) or draw(*args, **options))
    return texts


def statuses(tech):
    return list(map(Register(Records(tech.store), COLLECTION).status, range(1, 6)))


def mark(tech, button):
    tech.tap(tech.scroll_to(button))
    tech.answer("Yes")


def choose_vials(tech, last):
    tech.go("vial_papers")
    tech.choose(tech.page.collection, COLLECTION)
    tech.enter(tech.page.first, "1")
    tech.enter(tech.page.last, last)


def test_vials_are_voided_damaged_and_made_unused_again_from_the_rack(packer):
    rack = packer.page
    assert rack.cells[2].accessibleName() == "Vial 3, missing"
    packer.tap(rack.cells[2])
    mark(packer, rack.marks["void"])
    packer.scan(f"{COLLECTION}_2")
    mark(packer, rack.marks["damaged"])
    assert statuses(packer) == ["filled", "damaged", "void", "filled", "unused"]
    assert not rack.clear_button.isEnabled()
    packer.scan("003")
    mark(packer, rack.clear_button)
    assert statuses(packer) == ["filled", "damaged", "missing", "filled", "unused"]


def test_a_shipment_after_the_season_takes_the_filled_vials_once(packer, clock):
    clock.advance(days=150)
    packer.window.begin(replace(packer.session.shift, date=clock.now.date(), started=clock.now))
    choose_vials(packer, "3")
    packer.enter(packer.page.shipment, "7")
    for expected in ("Marked 2 vials", "nothing was marked"):
        packer.tap(packer.scroll_to(packer.page.ship_button))
        packer.answer("Mark")
        packer.settle()
        assert expected in packer.page.printer.message.text()
    assert statuses(packer) == ["shipped", "shipped", "missing", "filled", "unused"]


def test_the_packing_list_names_the_missing_vials_and_labels_run_to_a_second_sheet(packer, printed):
    choose_vials(packer, "86")
    packer.press("Packing list")
    packer.settle()
    assert {"3 filled, 1 missing.", "MISSING"} <= set(printed)
    packer.press("Barcode labels")
    packer.settle()
    assert len(re.findall(rb"/Type /Page\b", packer.page.printer.path.read_bytes())) == 2


def test_labels_that_would_not_scan_are_refused(qapp, tmp_path):
    with pytest.raises(Refusal, match="would not scan"):
        write_labels("Río/24", range(1, 3), tmp_path / "labels.pdf")


def test_every_field_that_a_crew_fills_by_hand_has_a_column_on_its_sheet(qapp, central, printed, tmp_path):
    date = dt.date(2024, 6, 4)
    for form in central.forms.in_use():
        printed.clear()
        write_sheet(form, date, tmp_path / "sheet.pdf")
        labels = [field.label for field in form.shown_fields(date).values() if not field.office and field.unit != "°"]
        assert [label for label in labels if label not in " ".join(printed)] == []


def test_a_pdf_is_finished_though_its_page_has_been_closed(tech):
    go_on, paths = threading.Event(), []

    def write(store, path, progress):
        go_on.wait(60)
        paths.append(path)
        path.touch()

    tech.press("Paper backup sheets")
    tech.page.printer.make("slow", write)
    tech.press("Start page and settings")
    tech.start_day("harvest")
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    go_on.set()
    tech.settle()
    assert len(list(paths[0].parent.glob("slow-*.pdf"))) == 1
