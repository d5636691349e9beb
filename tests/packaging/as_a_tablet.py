"""Run as a script: open every screen of a store without what the bundle leaves out, and print what each one says."""

import json
import sys

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

import tablet

sys.meta_path.insert(0, tablet.OfficeParts())

from fieldapp.desktop.entry.programmes import RACK, VIAL_PAPERS  # noqa: E402
from fieldapp.desktop.launcher import Launcher  # noqa: E402
from fieldapp.desktop.pages.welcome import WelcomeWindow  # noqa: E402
from fieldapp.desktop.review import desk  # noqa: E402
from sync.store import Store  # noqa: E402
from tests.fieldapp.desktop.desk_tour import open_desk  # noqa: E402
from tests.fieldapp.desktop.technician import Technician  # noqa: E402


def words_on(window):
    return " ".join(label.text() for label in window.findChildren(QLabel) if label.isVisible())


application, said = QApplication([]), {}
with Store.open(sys.argv[1]) as store, Launcher() as launcher:
    tech = Technician(store)
    launcher.window, sys.excepthook = tech.window, launcher.report

    def visit(name):
        tech.window.show_page(name)
        tech.settle()
        said[name] = words_on(tech.window)

    open_desk(tech)
    for tab in desk.tabs(store.role):
        visit(tab)
        if tab in ("estimates", "devices"):
            (tech.page.run_button if tab == "estimates" else tech.page.server_button).click()
            tech.settle()
            said[f"asking {tab}"] = words_on(tech.window)
            if tech.overlay:
                tech.overlay.hide()
    visit("start")
    tech.start_day("harvest")
    forms = [form.name for form in store.forms.in_use() if form.name != "creel_catch"]
    for page in (*forms, RACK, VIAL_PAPERS, "sheets", "sync", "settings", "day_end"):
        visit(page)
    welcome = WelcomeWindow()
    welcome.show()
    QTest.qWait(1)
    welcome.demo_button.click()
    tech.wait_until(lambda: not welcome.tasks.busy)
    said["asking demonstration"] = words_on(welcome)
    tech.close()
print(json.dumps(said))
