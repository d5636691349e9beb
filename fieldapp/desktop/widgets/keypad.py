"""The app's own keys. There is one set, which docks into whichever page is showing."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QWidget

from fieldapp.desktop.widgets.basics import Button, column
from fieldapp.desktop.widgets.flow import GAP
from fieldapp.desktop.widgets.inputs import TextInput

_LETTER_ROWS = ("qwertyuiop", "asdfghjkl'", "zxcvbnm,")
_SHIFTED = {"'": ":", ",": "/"}


class Keypad:
    def __init__(self, target: Callable[[bool], QWidget | None]) -> None:
        """`target` finds the widget to type into. It is told whether only a text box will do."""
        self._target = target
        self.keys: dict[str, Button] = {}
        self.digits = QWidget()
        self.letters = _Letters(self)
        self.letters.hide()
        grid = QGridLayout(self.digits)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(GAP)
        commands = (
            self.key("⌫", lambda: self._press(Qt.Key.Key_Backspace), "key", "Backspace"),
            self.key("Clear", self._clear, "command"),
            self.key("ABC", lambda: self.show_letters(self.letters.isHidden()), "command", "Letters"),
            self.key("Next", lambda: self._press(Qt.Key.Key_Return), "command"),
        )
        for line, digits in enumerate(("789", "456", "123", ".0-")):
            for place, digit in enumerate(digits):
                grid.addWidget(self.key(digit, partial(self.type, digit)), line, place)
            grid.addWidget(commands[line], line, 3)
        self.keys["ABC"].setCheckable(True)
        self.digits.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def key(self, text: str, action: Callable[[], object], look: str = "key", name: str = "") -> Button:
        button = self.keys[text] = Button(text, action, look, name or f"Key {text}")
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        return button

    def show_letters(self, shown: bool) -> None:
        self.letters.setVisible(shown)
        self.keys["ABC"].setChecked(shown)

    def type(self, text: str) -> None:
        if target := self._target(True):
            QCoreApplication.sendEvent(target, QKeyEvent(QEvent.Type.KeyPress, 0, Qt.KeyboardModifier.NoModifier, text))

    def _press(self, key: Qt.Key) -> None:
        if target := self._target(False):
            QCoreApplication.sendEvent(target, QKeyEvent(QEvent.Type.KeyPress, key, Qt.KeyboardModifier.NoModifier))

    def _clear(self) -> None:
        if isinstance(target := self._target(False), TextInput):
            target.selectAll()
        self._press(Qt.Key.Key_Delete)


class _Letters(QWidget):
    """Built when first shown, since many days need no letters."""

    def __init__(self, keypad: Keypad) -> None:
        super().__init__()
        self._keypad = keypad
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def showEvent(self, event: QShowEvent) -> None:
        if self.layout():
            return
        keypad, rows = self._keypad, []
        for letters in _LETTER_ROWS:
            rows.append(row := QHBoxLayout())
            row.setSpacing(4)
            for letter in letters:
                row.addWidget(keypad.key(letter, partial(self._type, letter)), 1)
        shift = keypad.key("⇧", self._relabel, "key", "Capitals")
        shift.setCheckable(True)
        rows[-1].insertWidget(0, shift, 1)
        rows[-1].addWidget(keypad.key("Space", lambda: keypad.type(" "), "command"), 1)
        layout = column(*rows, gap=4)
        layout.setContentsMargins(0, GAP, 0, 0)
        self.setLayout(layout)

    def _type(self, letter: str) -> None:
        self._keypad.type(self._keypad.keys[letter].text())

    def _relabel(self) -> None:
        shifted = self._keypad.keys["⇧"].isChecked()
        for letter in "".join(_LETTER_ROWS):
            self._keypad.keys[letter].setText(_SHIFTED.get(letter, letter.upper()) if shifted else letter)
