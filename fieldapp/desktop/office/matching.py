"""Which column of a file goes to which field, as a person decides it on the import screen."""

from collections.abc import Iterator
from itertools import islice

from fieldapp.desktop.widgets.inputs import ChoiceInput, TextInput
from fieldapp.desktop.widgets.prompt import Prompt
from fieldapp.desktop.widgets.table import Cell
from forms.form import Form
from forms.mappings import Mapping, simple_mapping, suggest
from forms.tables import Table

LEAVE_OUT = "-"


class Matching:
    def __init__(self, form: Form, table: Table) -> None:
        self.form, self._table = form, table
        own = {"id", *form.fields, *([form.parent.link] if form.parent else ())}
        self.targets = {column: field for field, column in suggest(form, table).items()}
        """A field or `LEAVE_OUT` for each column that is decided. An undecided one stops the import."""
        self.targets |= {column: column for column in table.columns if column in own}
        self._suggested = {column for column, field in self.targets.items() if column != field}
        self.constants: dict[str, str] = {}

    def send(self, column: str, target: str) -> None:
        """A field has one source, so whatever went to it before is undecided again."""
        self.targets = {c: field for c, field in self.targets.items() if field != target or target == LEAVE_OUT}
        self.constants.pop(target, None)
        self.targets[column] = target
        self._suggested.discard(column)

    def is_undecided(self, column: str) -> bool:
        return column in self._table.columns and column not in self.targets

    def set_constant(self, field: str, text: str) -> None:
        self.constants.pop(field, None)
        if text.strip():
            self.targets = {column: target for column, target in self.targets.items() if target != field}
            self.constants[field] = text.strip()

    def mapping(self) -> Mapping | None:
        """None when the file's headings are already the form's own."""
        is_plain = not self.constants and all(column == field for column, field in self.targets.items())
        return None if is_plain else self.full_mapping()

    def full_mapping(self) -> Mapping:
        columns = {field: column for column, field in self.targets.items() if field != LEAVE_OUT}
        ignored = [column for column, field in self.targets.items() if field == LEAVE_OUT]
        return simple_mapping(self.form.name, columns, self.constants, ignored)

    def rows(self) -> Iterator[tuple[tuple[str, str], tuple[object, ...]]]:
        for column in self._table.columns:
            target = self.targets.get(column)
            if target is None:
                shown = Cell("Undecided", tone="warning")
            elif column in self._suggested:
                shown = Cell(f"{self._label(target)}?", tone="info")
            else:
                shown = Cell("Left out" if target == LEAVE_OUT else self._label(target))
            values = islice(filter(None, (row.cells[column] for row in self._table.rows)), 3)
            yield ("column", column), (column, shown, ", ".join(values))
        for field, text in self.constants.items():
            yield ("constant", field), ("(every row)", self._label(field), text)

    def _label(self, field: str) -> str:
        return self.form.fields[field].label if field in self.form.fields else field


def _field_choice(matching: Matching, first: dict[str, str]) -> ChoiceInput:
    labels = first | {name: field.label for name, field in matching.form.fields.items()}
    return ChoiceInput("Field", labels, keeps_value=True, most=len(labels))


def match_prompt(matching: Matching, column: str) -> Prompt:
    choice = _field_choice(matching, {LEAVE_OUT: "Leave it out"})
    choice.set_value(matching.targets.get(column, LEAVE_OUT))
    about = "A column is never dropped unless you say so."
    return Prompt(f"Where does {column} go?", about, [choice], "Match", lambda: matching.send(column, choice.value()))


def constant_prompt(matching: Matching, field: str = "crew") -> Prompt:
    choice, value = _field_choice(matching, {}), TextInput("Its value in every row", "line", letters=True)
    choice.set_value(field)
    value.set_value(matching.constants.get(field, ""))
    about = "For what the file does not say, such as the crew or the species. A blank value removes it."
    return Prompt(
        "A constant", about, [value, choice], "Set", lambda: matching.set_constant(choice.value(), value.value())
    )
