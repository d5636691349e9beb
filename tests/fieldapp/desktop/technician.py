"""A technician at a tablet: everything is done through real clicks and keys, and every tap is counted."""

import datetime as dt
import time

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QScrollArea

from fieldapp.desktop.widgets.basics import Button, Message
from fieldapp.desktop.widgets.inputs import ChoiceInput, TallyInput
from fieldapp.desktop.widgets.overlay import Overlay
from fieldapp.desktop.window import MainWindow

MORNING = dt.datetime(2024, 6, 4, 8, 30)


class Clock:
    """The river's wall clock, which a test moves by hand."""

    def __init__(self, now=MORNING):
        self.now = now

    def advance(self, **by):
        self.now += dt.timedelta(**by)


class Technician:
    def __init__(self, store, size=(1280, 800)):
        self.store, self.taps = store, 0
        self.window = MainWindow(store)
        self.window.resize(*size)
        self.window.show()
        self.window.activateWindow()
        assert QTest.qWaitForWindowActive(self.window)
        self.session = self.window.session

    @property
    def page(self):
        return self.window.page

    def close(self):
        self.window.close()
        self.window.deleteLater()

    def wait_until(self, condition, seconds=30):
        for _ in range(seconds * 100):
            if condition():
                return
            # qWait would hold the interpreter's lock, and starve the work that is being waited for.
            time.sleep(0.01)
            QTest.qWait(0)
        raise AssertionError("It never happened.")

    def settle(self):
        """Let the background work and the layouts finish."""
        self.wait_until(lambda: not self.session.tasks.busy and self.session.keeper.idle)
        QTest.qWait(1)

    def tap(self, widget, times=1):
        """A finger on the glass, where the widget is seen. Whatever is on top there gets it."""
        for _ in range(times):
            for _ in range(3):
                QApplication.processEvents()
            assert widget.isVisible(), f"{widget.accessibleName()} is not on the screen"
            centre = widget.mapTo(self.window, widget.rect().center())
            hit = self.window.childAt(centre)
            assert hit is widget or widget.isAncestorOf(hit), f"{widget.accessibleName()} is out of reach"
            self._touch(centre)

    def _touch(self, point):
        self.taps += 1
        QTest.mouseClick(self.window.windowHandle(), Qt.MouseButton.LeftButton, pos=point)
        QApplication.processEvents()

    def scroll_to(self, widget):
        QApplication.processEvents()
        for area in self.page.findChildren(QScrollArea):
            if area.isAncestorOf(widget):
                area.ensureWidgetVisible(widget)
        return widget

    def button(self, name):
        QApplication.processEvents()
        found = [b for b in self.window.findChildren(Button) if b.isVisible() and b.accessibleName().strip() == name]
        assert found, f"No button is named {name}"
        return found[-1]

    def press(self, name, times=1):
        self.tap(self.button(name), times)

    def input(self, field):
        return self.page.sheet.inputs[field]

    def choose(self, field, code):
        widget = field if isinstance(field, ChoiceInput) else self.input(field)
        self.tap(widget.buttons[code])

    def keypad(self, text):
        for key in text:
            self.tap(self.window.keypad.keys["Space" if key == " " else key])

    def enter(self, field, text):
        box = self.input(field) if isinstance(field, str) else field
        self.tap(self.scroll_to(box.box if isinstance(box, TallyInput) else box))
        self.keypad(text)

    def key(self, key, modifier=Qt.KeyboardModifier.NoModifier, gap=60):
        """A physical key, at a person's pace."""
        QTest.qWait(gap)
        QTest.keyClick(self.window.windowHandle(), key, modifier)

    def type(self, text):
        for letter in text:
            self.key({"\n": Qt.Key.Key_Return, "\t": Qt.Key.Key_Tab}.get(letter, letter))

    def scan(self, code):
        """A keyboard-wedge scanner. Its keys carry times a millisecond apart, however busy this machine is."""
        from PySide6.QtCore import QEvent
        from PySide6.QtGui import QKeyEvent

        self._scans = getattr(self, "_scans", 0) + 1
        for place, letter in enumerate(f"{code}\r"):
            key = Qt.Key.Key_Return if letter == "\r" else ord(letter.upper())
            for kind in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease):
                event = QKeyEvent(kind, key, Qt.KeyboardModifier.NoModifier, letter)
                event.setTimestamp(10_000 * self._scans + place)
                QApplication.sendEvent(self.window.windowHandle(), event)

    def start_day(self, *given, **more):
        start = self.page
        self.fill_start_page(*given, **more)
        self.tap(start.start_button)
        assert self.session.shift, start.problem.text()
        return self

    def fill_start_page(self, programme, crew="01", name="Tech 1", date=None, paper=False):
        start = self.page
        for choice, text in ((start.person, name), (start.crew, crew)):
            if text in choice.buttons:
                self.choose(choice, text)
            else:
                self.tap(choice.other)
                QTest.keyClicks(choice.other, text)
        start.start_button.setFocus()
        self.choose(start.programme, programme)
        if paper:
            self.choose(start.source, "paper")
        if date:
            self.enter(start.date, date)

    def go(self, tab):
        self.tap(self.window.bar.tabs[tab])

    def save(self):
        self.tap(self.page.save_button)

    def fish(self, sex="F", length="850"):
        self.choose("sex", sex)
        self.keypad(length)
        self.save()

    def open_line(self, records, row):
        QApplication.processEvents()
        place = records.visualItemRect(records.item(row)).center()
        self._touch(records.viewport().mapTo(self.window, QPoint(40, place.y())))

    def beside(self, field):
        """What the screen says beside a field."""
        return " ".join(m.text() for m in self.page.sheet.row_of(field).findChildren(Message) if m.isVisible())

    @property
    def overlay(self):
        return next((overlay for overlay in self.window.findChildren(Overlay) if overlay.isVisible()), None)

    def answer(self, label):
        self.tap(self.overlay.buttons[label])

    def picture(self, path):
        self.settle()
        QTest.qWait(30)
        assert self.window.grab().save(str(path))
