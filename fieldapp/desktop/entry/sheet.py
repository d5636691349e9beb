"""A form's fields on screen, built from its definition, with each problem beside its field."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from fieldapp.desktop.widgets.basics import SIGNS, Caption, Message, Scroll, Tone, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput, Input, TallyInput, TextInput
from forms import fields
from forms.fish_fields import Card, Frequency
from forms.form import Form
from forms.problems import Problem, Severity
from forms.study import Study

_YES_NO = {"true": "Yes", "false": "No"}
_BOXES_A_ROW = 3


def make_input(name: str, field: fields.Field, study: Study, date: dt.date) -> Input:
    choices = _YES_NO if isinstance(field, fields.YesNo) else study.code_list(field.codes or "", date)
    widget: Input
    if name in study.creel.tallies:
        widget = TallyInput(field.label)
    elif choices and name != "gsi_collection":
        if isinstance(field, fields.Number):
            choices = {str(float(code)): label for code, label in choices.items()}
        widget = ChoiceInput(field.label, choices, required=field.required, other=type(field) is fields.Text)
    else:
        caption = f"{field.label} ({field.unit})" if field.unit else field.label
        wordy = isinstance(field, fields.Text | fields.Code)
        widget = TextInput(caption, _span(name, field, caption), required=field.required, letters=wordy)
    widget.setObjectName(name)
    widget.setAccessibleDescription(field.help)
    widget.setToolTip(field.help)
    return widget


def _span(name: str, field: fields.Field, caption: str) -> str:
    if name in ("vial_number", "length_mm"):
        return "giant"
    if isinstance(field, fields.Text) and field.longest > 100:
        return "line"
    is_wide = isinstance(field, fields.Text | fields.Code | fields.Date) or name in (
        "tag_number",
        "latitude",
        "longitude",
    )
    if is_wide or len(caption) > 17:
        return "long"
    is_small = isinstance(field, Card) or not isinstance(field, fields.Time | fields.Serial | Frequency)
    return "short" if is_small and len(caption) <= 10 and not field.unit else "medium"


def tone_of(problems: Iterable[Problem]) -> Tone | None:
    severities = {problem.severity for problem in problems}
    return None if not severities else "error" if Severity.ERROR in severities else "warning"


class Sheet(QStackedWidget):
    """The routine fields on one page, and the rest on a second that is built when first wanted."""

    edited = Signal(str)
    ran_out = Signal()
    """Next was pressed, and no routine field is left to fill."""

    def __init__(self, form: Form, date: dt.date, rows: Sequence[Sequence[str]], routine: Sequence[str]) -> None:
        """`rows` is the wanted arrangement. Fields of `routine` that it leaves out get rows of their own."""
        super().__init__()
        self.inputs: dict[str, Input] = {}
        self._fields, self._study, self._date = form.shown_fields(date), form.study.on(date), date
        self._values: dict[str, str] = {}
        self._rows: dict[str, Row] = {}
        self._messages: dict[Row, Message] = {}
        self._problems: list[Problem] = []
        self.order: list[str] = []
        """The inputs of the first page, in the order of work."""
        self.optional: set[str] = set()
        """Inputs that Next passes over, since most records leave them blank."""
        self.front = column(None)
        self.addWidget(Scroll(self.front))

        placed = [names for row in rows if (names := [name for name in row if name in self._fields])]
        left_over = [name for name in routine if not any(name in row for row in placed)]
        for names in (*placed, *self._arranged(left_over)):
            self._add_fields(names)

    def add_row(self, inputs: Mapping[str, Input], *before: QWidget, page: QVBoxLayout | None = None) -> Row:
        row, message = Row(*before, *inputs.values()), Message()
        row.add(message)
        self._messages[row] = message
        for name, widget in inputs.items():
            self.inputs[name], self._rows[name] = widget, row
            widget.set_value(self._values.get(name, ""))
            widget.edited.connect(partial(self._edited, name))
            widget.finished.connect(partial(self.move_on, name))
        if page is None:
            self.order += inputs
        self.add_widget(row, page)
        return row

    def add_widget(self, widget: QWidget, page: QVBoxLayout | None = None) -> None:
        page = page or self.front
        page.insertWidget(page.count() - 1, widget)

    def row_of(self, name: str) -> Row:
        return self._rows[name]

    def set_in_view(self, names: Collection[str], shown: bool) -> None:
        """Show or hide some fields, and their row if it holds no others."""
        for name in names:
            self.inputs[name].setVisible(shown)
            row = self._rows[name]
            row.setVisible(shown or any(own is row and other not in names for other, own in self._rows.items()))

    def values(self) -> dict[str, str]:
        """Every field's text, without the blank ones."""
        return {name: text for name, text in self._values.items() if text.strip()}

    def set_values(self, values: Mapping[str, str]) -> None:
        self._values = dict(values)
        for name, widget in self.inputs.items():
            widget.set_value(values.get(name, ""))

    def forget_taps(self) -> None:
        for widget in self.inputs.values():
            if isinstance(widget, ChoiceInput):
                widget.forget_taps()

    def put(self, **values: str) -> None:
        self.set_values({**self._values, **values})

    def show_more(self, shown: bool) -> None:
        if shown and self.count() == 1:
            page = column(None)
            self.addWidget(Scroll(page))
            rest = [name for name in self._fields if name not in self.inputs]
            rest.sort(key=lambda name: (name in ("date", "crew"), self._fields[name].office, name != "comment"))
            for names in self._arranged(rest):
                self._add_fields(names, page)
            self.show_problems(self._problems)
        self.setCurrentIndex(int(shown))

    def show_problems(self, problems: list[Problem]) -> list[Problem]:
        """Returns those whose field is not on the page in view."""
        self._problems = problems
        for name, widget in self.inputs.items():
            widget.mark(tone_of(problem for problem in problems if problem.field == name))
        for row, message in self._messages.items():
            own = [problem for problem in problems if self._rows.get(problem.field) is row]
            tone = tone_of(own) or "info"
            message.say(f"\n{SIGNS[tone]}".join(problem.message for problem in own), tone)
        return [problem for problem in problems if not self._is_in_view(problem.field)]

    def focused(self) -> str | None:
        widget = self.window().focusWidget()
        return next(
            (n for n, own in self.inputs.items() if widget and (own is widget or own.isAncestorOf(widget))), None
        )

    def focus(self, name: str) -> None:
        """Bring a field into view, on whichever page it is."""
        if name in self._fields or name in self.inputs:
            self.show_more(name not in self.order)
            self.inputs[name].setFocus(Qt.FocusReason.OtherFocusReason)
            # A box that had the focus already would otherwise add the new value to the end of the wrong one.
            if isinstance(box := self.window().focusWidget(), TextInput):
                box.selectAll()

    def blank_inputs(self, after: str | None = None) -> list[Input]:
        start = self.order.index(after) + 1 if after in self.order else 0
        blank = (
            self.inputs[name] for name in self.order[start:] if name not in self.optional and not self._values.get(name)
        )
        return [widget for widget in blank if widget.isVisibleTo(self) and widget.isEnabled()]

    def move_on(self, after: str | None = None) -> None:
        """Go to the next routine field that is still blank."""
        if self.currentIndex() == 1:
            if after and self.focused() == after:
                self.focusNextChild()
        elif blank := self.blank_inputs(after):
            blank[0].setFocus(Qt.FocusReason.OtherFocusReason)
        else:
            self.ran_out.emit()

    def _is_in_view(self, name: str) -> bool:
        return name in self.inputs and self.inputs[name].isVisibleTo(self)

    def _add_fields(self, names: Sequence[str], page: QVBoxLayout | None = None) -> None:
        inputs = {name: make_input(name, self._fields[name], self._study, self._date) for name in names}
        # A box has its caption inside, so a blank one lines it up with the rows of buttons.
        indent = [Caption()] if isinstance(inputs[names[0]], TextInput) else []
        self.add_row(inputs, *indent, page=page)

    def _edited(self, name: str) -> None:
        self._values[name] = self.inputs[name].value()
        self.edited.emit(name)

    def _arranged(self, names: Sequence[str]) -> list[list[str]]:
        """A list of choices or a line of prose has a row to itself; boxes and yes-or-no fields share one."""
        rows: list[list[str]] = []
        sharing = False
        for name in names:
            field = self._fields[name]
            alone = _span(name, field, "") == "line" or len(self._study.code_list(field.codes or "")) > 3
            with_partner = bool(rows and field.group and self._fields[rows[-1][-1]].group == field.group)
            if with_partner or (sharing and not alone and len(rows[-1]) < _BOXES_A_ROW - bool(field.group)):
                rows[-1].append(name)
            else:
                rows.append([name])
            sharing = not alone
        return rows
