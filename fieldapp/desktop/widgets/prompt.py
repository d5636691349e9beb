"""A page that asks for a few things, with the keypad, and then goes away."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from fieldapp.desktop.widgets.basics import Button, Label, Message, Scroll, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput, TextInput
from fieldapp.desktop.widgets.page import KeypadPage
from forms.errors import Refusal


class Prompt(KeypadPage):
    def __init__(self, title: str, text: str, rows: Sequence[QWidget], verb: str, submit: Callable[[], object]) -> None:
        """If `submit` refuses, the page stays, with the reason and all that was typed."""
        super().__init__()
        self._submit = submit
        self.problem = Message()
        self.submit_button, self.cancel_button = Button(verb, self.submit, "go"), Button("Cancel", self.cancel)
        self.body = column(
            Label(title, "title"), Label(text, "quiet"), *(Row(row) for row in rows), self.problem, None, gap=8
        )
        self.lay_out(column(Scroll(self.body)), column(self.cancel_button, None), column(self.submit_button))
        self._rows = rows
        for row in rows:
            if isinstance(row, TextInput):
                row.finished.connect(self.submit if row is rows[-1] else self.focusNextChild)

    def entered(self) -> None:
        blank = (row for row in self._rows if isinstance(row, TextInput | ChoiceInput) and not row.value())
        next(blank, self.submit_button).setFocus(Qt.FocusReason.OtherFocusReason)

    def refresh(self) -> None:
        """A sync changes nothing that was asked."""

    def submit(self) -> None:
        try:
            self._submit()
        except Refusal as refusal:
            self.problem.say(str(refusal), "error")
        else:
            self.closes.emit()

    def cancel(self) -> None:
        self.closes.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.cancel()
