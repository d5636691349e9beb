"""A question or a piece of bad news, shown inside the window so that it is sized for gloves and blocks nothing."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWindow
from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from fieldapp.desktop.widgets.basics import Button, Card, Label
from fieldapp.desktop.widgets.flow import Row

_ECHO_MS = 400
_PRESSES = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)


class _EchoCatcher(QObject):
    """Swallows the second half of a double tap on an answer, which would land on the form behind the question."""

    def __init__(self, window: QWindow, tap: QMouseEvent) -> None:
        super().__init__(window)
        self._tapped_at = tap.timestamp()
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent) or event.type() not in _PRESSES:
            return False
        if not (is_echo := 0 <= event.timestamp() - self._tapped_at < _ECHO_MS):
            self.deleteLater()
        return is_echo


class Overlay(QFrame):
    """The harmless answer has the focus, so a stray Enter destroys nothing."""

    def __init__(
        self, over: QWidget, title: str, text: str, actions: dict[str, Callable[[], object]], dismiss: str
    ) -> None:
        window = over.window()
        super().__init__(window)
        self.title, self.text = title, text
        self._focus_before = window.focusWidget()
        self.buttons = {dismiss: Button(dismiss, self._answer)}
        for label, action in actions.items():
            self.buttons[label] = Button(label, partial(self._answer, action))
        card = Card(Label(title, "title"), Label(text), Row(*self.buttons.values()))
        card.setFixedWidth(min(720, window.width() - 40))
        QGridLayout(self).addWidget(card, 0, 0, Qt.AlignmentFlag.AlignCenter)
        for watched in (window, *self.buttons.values()):
            watched.installEventFilter(self)
        self.setGeometry(window.rect())
        self.show()
        self.buttons[dismiss].setFocus()

    def _answer(self, action: Callable[[], object] | None = None) -> None:
        self.hide()
        self.deleteLater()
        if self._focus_before and self._focus_before.isVisible():
            self._focus_before.setFocus()
        if action:
            action()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.setGeometry(self.window().rect())
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonRelease:
            _EchoCatcher(self.window().windowHandle(), event)
        return False

    def event(self, event: QEvent) -> bool:
        # The page's shortcuts must not act behind a question.
        if event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        return super().event(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        buttons = list(self.buttons.values())
        place = next((place for place, button in enumerate(buttons) if button.hasFocus()), 0)
        buttons[(place + (1 if forward else -1)) % len(buttons)].setFocus()
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._answer()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A tap beside the card goes nowhere."""


def ask(over: QWidget, title: str, text: str, yes: str, action: Callable[[], object]) -> Overlay:
    return Overlay(over, title, text, {yes: action}, "Cancel")


def tell(over: QWidget, title: str, text: str) -> Overlay:
    return Overlay(over, title, text, {}, "OK")
