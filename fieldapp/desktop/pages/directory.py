"""The pages that a technician does not need at launch, and so are imported only when first opened."""

from typing import TYPE_CHECKING

from fieldapp.desktop.entry.programmes import RACK, VIAL_PAPERS
from fieldapp.desktop.entry.rack import RackPage
from fieldapp.desktop.pages.day_end import DayEndPage
from fieldapp.desktop.pages.papers import PaperSheetsPage, VialPapersPage
from fieldapp.desktop.pages.settings import SettingsPage
from fieldapp.desktop.pages.sync import SyncPage
from fieldapp.desktop.widgets.page import Page

if TYPE_CHECKING:
    from fieldapp.desktop.window import MainWindow


def make_page(window: "MainWindow", name: str) -> Page:
    session = window.session
    if name == "day_end":
        day_end = DayEndPage(session)
        day_end.open_record.connect(window.open_record)
        day_end.submitted.connect(window.safeguards.back_up_now)
        day_end.finished.connect(window.finish_shift)
        return day_end
    if name == RACK:
        rack = RackPage(session)
        rack.open_record.connect(window.open_record)
        return rack
    if name == "sync":
        return SyncPage(session, window.syncer)
    if name == "settings":
        settings = SettingsPage(session, window.safeguards)
        settings.other_store_button.clicked.connect(window.other_store_wanted)
        return settings
    if name not in ("sheets", VIAL_PAPERS):
        from fieldapp.desktop.review import desk

        return desk.make_page(session, name)
    return {"sheets": PaperSheetsPage, VIAL_PAPERS: VialPapersPage}[name](session)
