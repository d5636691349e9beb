"""From Save to a painted form that is ready for the next fish."""

from functools import partial
from itertools import count

from PySide6.QtWidgets import QApplication

from sync.store import editing
from tests.benchmarks.measuring import LARGE, SMALL, Figure, medians, timed
from tests.benchmarks.screens import NOW, at_work
from tests.project import DRIFT


def measure(bench):
    small, large = (bench.filled(records)[1] for records in (SMALL, LARGE))
    for store in (small, large):
        editing.add(store, "gillnet_drift", {**DRIFT, "date": NOW.date().isoformat(), "crew": "99"}, confirmed=True)
    for programme, form, more in (("harvest", "harvest_sample", {"location": "03"}), ("gillnet", "gillnet_catch", {})):
        with at_work(large, programme) as on_large, at_work(small, programme) as on_small:
            sides = [partial(_save_a_fish, tech, form, more, count()) for tech in (on_large, on_small)]
            yield Figure(f"Save, {programme}, {LARGE:,} records against {SMALL:,}", *medians(21, *sides), limit=1.5)


def _save_a_fish(tech, form, more, numbers):
    def save():
        (page.confirm_button if page.confirm_button.isVisible() else page.save_button).click()
        QApplication.processEvents()

    if tech.window.page_name != form:
        tech.window.show_page(form)
    page, number = tech.page, next(numbers)
    page.fill({"sex": "FM"[number % 2], "length_mm": str(800 + 5 * number), **more})
    tech.settle()
    before = tech.session.records.count(form)
    seconds = timed(save)
    assert tech.session.records.count(form) == before + 1, page.check()
    tech.settle()
    return seconds
