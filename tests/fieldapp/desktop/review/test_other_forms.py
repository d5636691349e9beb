from fieldapp.desktop.widgets.basics import Button
from sync.store import editing
from tests.fieldapp.desktop.review.leading import open_day
from tests.forms.test_other_programmes import GOOD


def test_a_day_of_telemetry_wire_tags_and_habitat_is_reviewed_like_any_other(lead, leader):
    ids = {form: editing.add(lead, form, values, confirmed=True) for form, values in GOOD.items()}
    page = open_day(leader)
    for form, id in ids.items():
        title = f"{lead.forms[form].title} 1"
        leader.tap(next(b for b in page.findChildren(Button) if b.isVisible() and b.text().startswith(title)))
        assert list(page.table.keys()) == [id]
