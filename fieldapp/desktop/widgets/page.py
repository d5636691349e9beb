"""What every screen of the main window is."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QBoxLayout, QFrame, QGridLayout, QLayout, QWidget

from fieldapp.desktop.widgets.basics import boxed, column
from fieldapp.desktop.widgets.flow import GAP
from fieldapp.desktop.widgets.inputs import ChoiceInput, TextInput
from fieldapp.desktop.widgets.keypad import Keypad

MARGIN = 8
_SIDE_WIDTH = 330
_PORTRAIT_DOCK_HEIGHT = 310
_ANY = 10_000


class Page(QFrame):
    go = Signal(str)
    """Asks the window for another page, by name."""
    opens = Signal(object)
    """Asks for a page to be shown on top of this one, until it closes."""
    closes = Signal()

    def entered(self) -> None:
        """Called each time the page comes into view."""

    def refresh(self) -> None:
        """Called on the page in view when a sync may have changed the store."""
        self.entered()

    def checkpoint(self) -> Callable[[], None]:
        """A way back to the present state, for when some keys turn out to have come from a scanner."""
        inputs: list[TextInput | ChoiceInput] = [*self.findChildren(TextInput), *self.findChildren(ChoiceInput)]
        values = [(widget, widget.value()) for widget in inputs]

        def go_back() -> None:
            for widget, value in values:
                if widget.value() != value:
                    widget.set_value(value)
                    widget.edited.emit()

        return go_back

    def take_scan(self, code: str) -> bool:
        """Use a scanned code, or say that it has no place here."""
        return False

    def arrange(self, portrait: bool, scale: float) -> None:
        """Called when the window's shape changes."""


class KeypadPage(Page):
    """A page with the keypad at its right, or at its foot in portrait."""

    def lay_out(self, main: QLayout, side: QLayout, action: QLayout) -> None:
        """In landscape `side` goes above the keypad and `action` below it, where the thumb rests."""
        self._main, self._side, self._action = boxed(main), boxed(side), boxed(action)
        self._digits, self._letters = boxed(column()), boxed(column())
        self._grid = QGridLayout()
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(12)
        self._grid.setVerticalSpacing(GAP)
        self._dock = boxed(self._grid)
        left = column(self._main, self._letters, gap=0)
        left.setStretch(0, 1)
        # The form and the dock share no row, so a tall form can never squeeze the keys.
        self._halves = QBoxLayout(QBoxLayout.Direction.LeftToRight, self)
        self._halves.setContentsMargins(MARGIN, MARGIN, MARGIN, MARGIN)
        self._halves.addWidget(boxed(left), 1)
        self._halves.addWidget(self._dock)
        self.arrange(False, 1.0)

    def dock(self, keypad: Keypad) -> None:
        for slot, keys in ((self._digits, keypad.digits), (self._letters, keypad.letters)):
            if layout := slot.layout():
                layout.addWidget(keys)
        keypad.digits.show()
        keypad.show_letters(False)

    def arrange(self, portrait: bool, scale: float) -> None:
        self._halves.setDirection(QBoxLayout.Direction.TopToBottom if portrait else QBoxLayout.Direction.LeftToRight)
        self._halves.setSpacing(GAP if portrait else 12)
        places = ((0, 0), (0, 1, 2, 1), (1, 0)) if portrait else ((0, 0), (1, 0), (2, 0))
        for part, place in zip((self._side, self._digits, self._action), places, strict=True):
            self._grid.removeWidget(part)
            self._grid.addWidget(part, *place)
        self._grid.setRowStretch(0, 1)
        self._grid.setColumnStretch(0, 1)
        width = round(_SIDE_WIDTH * scale) + (6 if scale < 1 else 0)
        self._digits.setFixedWidth(width)
        self._dock.setMaximumSize(*((_ANY, round(_PORTRAIT_DOCK_HEIGHT * scale) + 8) if portrait else (width, _ANY)))
        self._dock.setMinimumHeight(self._dock.maximumHeight() if portrait else 0)

    def first_box(self) -> TextInput | None:
        """Where digits go when no text box has the focus."""
        boxes = [box for box in self.findChildren(TextInput) if box.isVisible() and not box.isReadOnly()]
        return next((box for box in boxes if not box.text()), None)

    def keypad_target(self, text_only: bool) -> QWidget | None:
        focused = self.window().focusWidget()
        if focused and self.isAncestorOf(focused) and (isinstance(focused, TextInput) or not text_only):
            return focused
        if box := self.first_box():
            box.setFocus(Qt.FocusReason.OtherFocusReason)
        return box
