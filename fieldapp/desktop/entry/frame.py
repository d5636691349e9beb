"""The widgets around a sheet: its messages, its buttons, and the latest records."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from fieldapp.desktop.entry.sheet import Sheet
from fieldapp.desktop.widgets.basics import Button, Label, Message, column
from fieldapp.desktop.widgets.flow import GAP
from fieldapp.desktop.widgets.page import KeypadPage
from fieldapp.desktop.widgets.record_list import RecordList


def _tab_stops(holder: QWidget) -> list[QWidget]:
    """What Tab can reach, in the order of reading.

    It goes by position. Walking the layouts would hand their items to Python, which can crash when they are deleted.
    """

    def place(widget: QWidget) -> tuple[int, int]:
        centre = widget.mapTo(holder, widget.rect().center())
        # Widgets of one line share its middle, give or take a pixel of rounding.
        return next(y for y in lines if abs(y - centre.y()) <= 3), centre.x()

    stops = [
        widget
        for widget in holder.findChildren(QWidget)
        if widget.isVisible() and widget.isEnabled() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus
        if not widget.focusProxy()
    ]
    lines = sorted({widget.mapTo(holder, widget.rect().center()).y() for widget in stops})
    return sorted(stops, key=place)


class EntryFrame(KeypadPage):
    def __init__(self, sheet: Sheet) -> None:
        super().__init__()
        self.sheet = sheet
        self.banner = Message()
        """Says when the form holds something other than a new record for today."""
        self.message = Message()
        self.recent = RecordList("Latest records. Choose one to correct it.")
        self.nothing_yet = Label("Saved records appear here. Tap one to correct it.", "quiet")

        self.save_button = Button("Save", look="go")
        policy = self.save_button.sizePolicy()
        # The keypad above it must not move when a screen has no use for it.
        policy.setRetainSizeWhenHidden(True)
        self.save_button.setSizePolicy(policy)
        self.confirm_button = Button("⚠ Confirm\nand save", look="confirm", name="Confirm and save")
        self.more_button = Button("More\nfields")
        self.more_button.setCheckable(True)
        self.clear_button = Button("Clear\nform")
        self.undo_button = Button("Undo")
        self.cancel_button = Button("Cancel")
        self.void_button = Button("Void")

        self.strip = QHBoxLayout()
        self.strip.setSpacing(GAP)
        for button in (self.more_button, self.clear_button, self.undo_button, self.cancel_button, self.void_button):
            self.strip.addWidget(button)
        self.message.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Minimum)
        self.strip.addWidget(self.message, 100)
        self.strip.addStretch(1)
        self.strip.addWidget(self.confirm_button)
        self.actions_row = QHBoxLayout()
        self.actions_row.setContentsMargins(0, 0, 0, 0)
        self.actions_row.setSpacing(GAP)
        self.actions_row.addWidget(self.save_button, 1)

        self.top = column(self.banner)
        main = column(self.top, sheet, self.strip)
        main.setStretch(1, 1)
        side = column(self.nothing_yet, self.recent)
        side.setStretch(1, 1)
        self.lay_out(main, side, self.actions_row)

        shortcuts = {
            self.save_button: ("F2", "Ctrl+S"),
            self.confirm_button: ("F3",),
            self.more_button: ("F4",),
            self.undo_button: ("F8",),
            self.cancel_button: ("Esc",),
        }
        for button, keys in shortcuts.items():
            self.bind(button, *keys)

    def bind(self, button: Button, *keys: str) -> None:
        button.setToolTip(keys[0])
        for key in keys:
            shortcut = QShortcut(QKeySequence(key), self)
            shortcut.setAutoRepeat(False)
            shortcut.activated.connect(lambda: button.click() if button.isVisible() else None)

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab goes through the fields, Save, the other buttons, the latest records and then the window's bar."""

        def turn(stop: QWidget) -> int:
            if not self.isAncestorOf(stop):
                return 5
            if stop is self.confirm_button or stop is self.recent:
                return 1 if stop is self.confirm_button else 4
            return 2 if self.actions_row.indexOf(stop) >= 0 else 3 if self.strip.indexOf(stop) >= 0 else 0

        stops, focused = sorted(_tab_stops(self.window()), key=turn), self.window().focusWidget()
        if not stops:
            return False
        place = stops.index(focused) + (1 if forward else -1) if focused in stops else 0
        stops[place % len(stops)].setFocus(Qt.FocusReason.TabFocusReason)
        return True

    def show_mode(self, *, correcting: bool) -> None:
        for button in (self.cancel_button, self.void_button):
            button.setVisible(correcting)
        for button in (self.clear_button, self.undo_button):
            button.setVisible(not correcting)
        self.save_button.relabel("Save correction" if correcting else "Save")

    def show_more(self, shown: bool) -> None:
        self.more_button.setChecked(shown)
        self.sheet.show_more(shown)
