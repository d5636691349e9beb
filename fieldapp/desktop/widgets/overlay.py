"""A question or a piece of bad news, shown inside the window so that it is sized for gloves and blocks nothing."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from fieldapp.desktop.widgets.basics import Button, Card, Label
from fieldapp.desktop.widgets.flow import Row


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
        window.installEventFilter(self)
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
