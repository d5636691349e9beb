"""Turn a table's text into a method's typed rows, finding every bad cell."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from fieldapp.analysis._fields import allows_none, bare_type, complaint, date_part, parser_for
from fieldapp.estimators.method import InputRow, NoBlanks
from forms.tables import Table
from forms.values import DateOrder
from forms.wording import listed, quoted

# How R, databases and spreadsheets write a missing value. In a text column these could be real names.
MISSING = frozenset({"na", "n/a", "#n/a", "null", "nan"})
_DATED = (dt.date, dt.datetime)


@dataclass
class Findings:
    """Problems stop the run. Notes are for the user to judge."""

    problems: list[str]
    notes: list[str]


def date_texts(table: Table, model: type[InputRow]) -> list[str]:
    columns = [name for name, field in model.model_fields.items() if bare_type(field.annotation) in _DATED]
    return [date_part(text) for row in table.rows for name in columns if (text := row.cells.get(name))]


def typed_rows(table: Table, model: type[InputRow], order: DateOrder | None, findings: Findings) -> list[InputRow]:
    fields = model.model_fields
    if missing := [name for name, field in fields.items() if field.is_required() and name not in table.columns]:
        present = listed(map(quoted, table.columns), "and")
        findings.problems.append(f"{table.name} has no column {listed(missing)}. Its columns are {present}.")
        return []
    findings.notes.extend(_likely_slips(table, fields))
    readers = {name: _cell_reader(table, field, order) for name, field in fields.items() if name in table.columns}
    rows = []
    for row in table.rows:
        values, faults = {}, {}
        for name, read in readers.items():
            try:
                values[name] = read(row.cells[name])
            except ValueError as error:
                faults[name] = str(error)
        try:
            rows.append(model.model_validate(values))
        except ValidationError as invalid:
            for detail in invalid.errors():
                faults.setdefault(str(detail["loc"][0]) if detail["loc"] else "", complaint(detail))
        for name, fault in faults.items():
            text = row.cells.get(name)
            subject = f", column {name}: {quoted(text) if text else 'the cell'}" if name else ""
            findings.problems.append(f"{table.name}, row {row.number}{subject} {fault}.")
    return rows + _blank_records(table, model, findings)


def _blank_records(table: Table, model: type[InputRow], findings: Findings) -> list[InputRow]:
    """Where a table has only required columns and all may be blank, a blank row is a record: an unread fish, say."""
    nullable = {
        name for name, field in model.model_fields.items() if field.is_required() and allows_none(field.annotation)
    }
    required = {name for name, field in model.model_fields.items() if field.is_required()}
    if not table.blank_rows or not (set(table.columns) == nullable == required):
        return []
    numbers = listed(map(str, table.blank_rows), "and")
    findings.notes.append(f"{table.name}: row {numbers} was counted, with {listed(table.columns, 'and')} unknown.")
    return [model.model_validate(dict.fromkeys(required)) for _ in table.blank_rows]


def _cell_reader(table: Table, field: FieldInfo, order: DateOrder | None) -> Callable[[str], object]:
    parse, is_text = parser_for(field.annotation, order), bare_type(field.annotation) is str
    may_be_blank = (allows_none(field.annotation) or not field.is_required()) and NoBlanks not in field.metadata
    blank = None if field.is_required() else field.default

    @cache
    def read(text: str) -> object:
        if may_be_blank and (not text or (not is_text and text.lower() in MISSING)):
            return blank
        if not text:
            raise ValueError("is blank" if field.is_required() else "is blank (fill every row, or remove the column)")
        if bare_type(field.annotation) is float:
            table.check_decimal_mark(text)
        return parse(text)

    return read


def _likely_slips(table: Table, fields: dict[str, FieldInfo]) -> list[str]:
    """Misspelt optional columns, and labels that differ only by case, would otherwise change a result unnoticed."""
    notes = []
    absent = [name for name in fields if name not in table.columns]
    for column in table.columns:
        if column not in fields and (meant := get_close_matches(column, absent, n=1, cutoff=0.75)):
            notes.append(f"{table.name}: column {quoted(column)} is ignored. If it means {meant[0]}, rename it.")
        if column in fields and bare_type(fields[column].annotation) is str:
            spellings = defaultdict(list)
            for label in dict.fromkeys(row.cells[column] for row in table.rows):
                spellings[label.casefold()].append(label)
            notes += [
                f"{table.name}, column {column}: {listed(map(quoted, labels), 'and')} differ only in their capitals. "
                "If they mean the same, spell them alike."
                for labels in spellings.values()
                if len(labels) > 1
            ]
    return notes
