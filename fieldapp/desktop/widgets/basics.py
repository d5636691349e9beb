"""Labels, buttons and containers that behave the same on every screen."""

from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractScrollArea,
    QFrame,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QScroller,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from fieldapp.desktop.widgets.flow import GAP

Tone = Literal["info", "good", "warning", "error"]
ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
# A sign goes with each colour, since sun and colour blindness both defeat colour.
SIGNS: dict[Tone, str] = {"info": "", "good": "✓ ", "warning": "⚠ ", "error": "✕ "}


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Change a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def on_two_lines(label: str) -> str:
    spaces = [place for place, letter in enumerate(label) if letter == " "]
    if len(label) <= 9 or not spaces:
        return label
    middle = min(spaces, key=lambda place: abs(place - len(label) / 2))
    return f"{label[:middle]}\n{label[middle + 1 :]}"


class Label(QLabel):
    """Always plain text, whatever a user typed."""

    def __init__(self, text: str = "", look: str = "", *, wrap: bool = True) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setProperty("look", look)
        self.setText(text)


class Caption(Label):
    """The name of a row. Captions are all one width, so that what follows them lines up."""

    def __init__(self, text: str = "", *, required: bool = False) -> None:
        super().__init__(on_two_lines(text) + " *" * required, "caption", wrap=False)
        self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)


class OneLine(Label):
    """A label that shortens its text with an ellipsis, and never asks for more width."""

    def __init__(self, text: str = "", look: str = "") -> None:
        super().__init__(text, look, wrap=False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)


class Message(Label):
    """Something to tell the user, which takes no room while there is nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setMinimumWidth(1)
        self.setProperty("tone", "info")
        self.hide()

    def say(self, text: str, tone: Tone = "info") -> None:
        self.setText(SIGNS[tone] + text if text else "")
        restyle(self, "tone", tone)
        self.setVisible(bool(text))


class Button(QPushButton):
    """A tap never takes the focus from the field being typed in. Tab reaches it, and Enter or Space presses it."""

    def __init__(self, text: str, action: Callable[[], object] | None = None, look: str = "", name: str = "") -> None:
        super().__init__()
        self.setProperty("look", look)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAutoDefault(False)
        self._spoken = name
        self.relabel(text)
        if action:
            self.clicked.connect(lambda: action())  # noqa: PLW0108 - Qt would pass `checked`.

    def relabel(self, text: str) -> None:
        self.setText(text.replace("&", "&&"))
        self.setAccessibleName(self._spoken or text.replace("\n", " "))

    def set_look(self, look: str) -> None:
        restyle(self, "look", look)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in ENTER_KEYS:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self.click()


def column(*parts: QWidget | QLayout | None, gap: int = GAP, margin: int = 0) -> QVBoxLayout:
    """A vertical layout. None is the place that takes up spare height."""
    layout = QVBoxLayout()
    layout.setSpacing(gap)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def boxed(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class Card(QFrame):
    def __init__(self, *parts: QWidget | QLayout | None) -> None:
        super().__init__()
        self.setLayout(column(*parts, gap=10, margin=14))


def scroll_by_finger(area: QAbstractScrollArea) -> None:
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    QScroller.grabGesture(area.viewport(), QScroller.ScrollerGestureType.TouchGesture)


class Scroll(QScrollArea):
    """Scrolls up and down only, and only when its content does not fit."""

    def __init__(self, content: QLayout) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidget(boxed(content))
        scroll_by_finger(self)
