"""The widgets that hold a field's value. Each holds text, and only the form's own parser gives it meaning."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from time import monotonic

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLineEdit, QSizePolicy, QWidget

from fieldapp.desktop.widgets.basics import ENTER_KEYS, Button, Caption, OneLine, Tone, on_two_lines, restyle
from fieldapp.desktop.widgets.flow import Flow
from forms.values import parse_whole

DOUBLE_TAP_SECONDS = 0.6
_BUTTONS_SHOWN = 8


class Bounce:
    """Tells a glove's second touch from a deliberate second tap."""

    _at: float | None = None

    def note(self) -> None:
        self._at = monotonic()

    def forget(self) -> None:
        self._at = None

    @property
    def is_recent(self) -> bool:
        return self._at is not None and monotonic() - self._at < DOUBLE_TAP_SECONDS


class TextInput(QLineEdit):
    """A box with its caption inside. Typing into a filled box replaces its value."""

    edited = Signal()
    finished = Signal()

    def __init__(self, caption: str, span: str = "medium", *, required: bool = False, letters: bool = False) -> None:
        super().__init__()
        self.letters = letters
        """Whether it usually takes letters, so that the letter keys should come up."""
        self.setProperty("span", span)
        self.setProperty("needed", required)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.setAccessibleName(caption + (", required" if required else ""))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        # The app brings its own keys; the system's touch keyboard would cover the form.
        self.setAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled, False)
        self._caption = OneLine(caption + (" *" if required else ""), "inset")
        self._caption.setParent(self)
        self._caption.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._just_focused = False
        self.textEdited.connect(self.edited)

    def value(self) -> str:
        return self.text()

    def set_value(self, text: str) -> None:
        if text != self.text():
            self.setText(text)
            if self.hasFocus():
                self.selectAll()

    def mark(self, tone: Tone | None) -> None:
        restyle(self, "tone", tone or "")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER_KEYS:
            self.finished.emit()
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self._just_focused = event.reason() == Qt.FocusReason.MouseFocusReason
        if event.reason() != Qt.FocusReason.ActiveWindowFocusReason:
            self.selectAll()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        # Only in a line of prose is a second tap meant to place the cursor.
        if self.property("span") == "line" and not self._just_focused:
            super().mousePressEvent(event)
        elif self.property("span") == "line":
            self.end(False)
        else:
            self.selectAll()
        self._just_focused = False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A glove never lands still, and its slide must not change the selection."""

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_caption()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.StyleChange) and hasattr(self, "_caption"):
            self._place_caption()

    def _place_caption(self) -> None:
        self._caption.ensurePolished()
        left = 15 if self.property("needed") else 10
        self._caption.setGeometry(left, 3, self.width() - left - 4, self._caption.fontMetrics().height())


class ChoiceInput(QFrame):
    """A row of buttons, one tap each. From a keyboard: the code, a label's first letter, or the arrows."""

    edited = Signal()
    finished = Signal()

    def __init__(
        self,
        caption: str,
        choices: Mapping[str, str],
        *,
        required: bool = False,
        other: bool = False,
        keeps_value: bool = False,
        most: int = _BUTTONS_SHOWN,
    ) -> None:
        """`other` adds a box for a value that is not listed. With `keeps_value` it cannot be made blank."""
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAccessibleName(caption + (", required" if required else ""))
        self._caption, self._required, self._keeps_value = caption, required or keeps_value, keeps_value
        self._value, self._last_tapped, self._bounce = "", "", Bounce()
        self._labels = dict(choices)
        self._usual = list(choices)[:most] if len(choices) > most + 1 else list(choices)
        self._flow = Flow(self)
        if caption:
            self._flow.add(Caption(caption, required=required))
        self.buttons = {code: self._button(code, label) for code, label in choices.items()}
        self._all = Button("More…", self._show, "choice", f"{caption}: show all")
        self._all.setCheckable(True)
        self._flow.add(self._all)
        self._all.setVisible(len(self._usual) < len(choices))
        self.other = (
            TextInput("Other" if choices else "Type it", "medium" if choices else "long", letters=True)
            if other
            else None
        )
        if self.other:
            self.other.setAccessibleName(f"{caption}: other")
            self._flow.add(self.other)
            self.other.edited.connect(self._typed_other)
            self.other.finished.connect(self.finished)
        self._show()

    def value(self) -> str:
        return self._value

    def set_value(self, text: str) -> None:
        if text == self._value:
            return
        if text and text not in self.buttons and not self.other:
            # A code that the study has since retired stays in sight.
            self.buttons[text] = self._button(text, text)
        if self.other:
            self.other.set_value("" if text in self.buttons else text)
        self._value = text
        self._show()

    def forget_taps(self) -> None:
        self._last_tapped = ""

    def prefer(self, recent: Iterable[str]) -> None:
        """Of a long list, show these without a tap on More. A short list keeps its places, which hands learn."""
        if len(self._usual) < len(self._labels):
            liked = dict.fromkeys((*(code for code in recent if code in self._labels), *self._labels))
            self._usual = list(liked)[: len(self._usual)]
            self._show()

    def mark(self, tone: Tone | None) -> None:
        restyle(self, "tone", tone or "")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        codes, key, typed = list(self.buttons), event.key(), event.text().casefold()
        place = codes.index(self._value) if self._value in codes else -1
        if key in ENTER_KEYS:
            self.finished.emit()
        elif key in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete) and not self._keeps_value:
            self._choose("")
        elif key in (Qt.Key.Key_Right, Qt.Key.Key_Space, Qt.Key.Key_Left) and codes:
            self._choose(codes[(max(place, 0) - 1 if key == Qt.Key.Key_Left else place + 1) % len(codes)])
        elif typed.strip() and typed.isprintable():
            exact = [code for code in codes if code.casefold().lstrip("0") == typed.lstrip("0")]
            matches = exact or [code for code in codes if self._labels.get(code, code).casefold().startswith(typed)]
            if matches:
                self._choose(next((code for code in matches if codes.index(code) > place), matches[0]))
            if len(matches) == 1:
                self.finished.emit()
        else:
            super().keyPressEvent(event)

    def _button(self, code: str, label: str) -> Button:
        button = Button(
            on_two_lines(label), lambda: self._tapped(code), "choice", f"{self._caption}: {label}".lstrip(": ")
        )
        button.setCheckable(True)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._flow.add(button)
        return button

    def _tapped(self, code: str) -> None:
        # A deliberate second tap leaves the field blank. A bounce does not, nor a first tap on a suggested value.
        again = code == self._value == self._last_tapped and not self._bounce.is_recent
        self._bounce.note()
        self._all.setChecked(False)
        self._choose("" if again and not self._required else code)
        self._last_tapped = code
        if self._value:
            self.finished.emit()

    def _typed_other(self) -> None:
        assert self.other
        self._value = self.other.text()
        self._show()
        self.edited.emit()

    def _choose(self, code: str) -> None:
        self.set_value(code)
        self._show()
        self.edited.emit()

    def _show(self) -> None:
        for code, button in self.buttons.items():
            button.setChecked(code == self._value)
            hidden = not (
                code == self._value or code in self._usual or (self._all.isChecked() and code in self._labels)
            )
            if hidden or button.isHidden():
                button.setHidden(hidden)


class TallyInput(QWidget):
    """A number between a big minus and a big plus. It can be typed too, and the + and - keys step it."""

    edited = Signal()
    finished = Signal()

    def __init__(self, caption: str, span: str = "tally") -> None:
        super().__init__()
        self.box = _TallyBox(caption, span)
        self.less = Button("−", lambda: self._step(-1), "step", f"{caption}: one fewer")
        self.more = Button("+", lambda: self._step(1), "step", f"{caption}: one more")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 6, 0)
        layout.setSpacing(3)
        for widget in (self.less, self.box, self.more):
            layout.addWidget(widget)
        for button in (self.less, self.more):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFocusProxy(self.box)
        self.box.edited.connect(self.edited)
        self.box.finished.connect(self.finished)
        self.box.stepped.connect(self._step)

    def value(self) -> str:
        return self.box.value()

    def set_value(self, text: str) -> None:
        self.box.set_value(text)

    def mark(self, tone: Tone | None) -> None:
        self.box.mark(tone)

    def _step(self, by: int) -> None:
        # Text that is not a number is left for the form to point out.
        with suppress(ValueError):
            self.set_value(str(max(parse_whole(self.value().strip() or "0") + by, 0)))
            self.edited.emit()


class _TallyBox(TextInput):
    stepped = Signal(int)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text() in ("+", "-"):
            self.stepped.emit(1 if event.text() == "+" else -1)
        else:
            super().keyPressEvent(event)


Input = TextInput | ChoiceInput | TallyInput
