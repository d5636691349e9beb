from PySide6.QtTest import QTest

from fieldapp.desktop.widgets.inputs import TextInput


def press(office, name):
    """Press a button, wait for its work, and return what the page then says."""
    page = office.page
    office.press(name)
    office.settle()
    return page.job.message.text() if hasattr(page, "job") else ""


def fill(office, caption, text):
    box = next(box for box in office.page.findChildren(TextInput) if box.accessibleName().startswith(caption))
    office.tap(office.scroll_to(box))
    box.selectAll()
    QTest.keyClicks(box, text)
