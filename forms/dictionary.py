"""The data dictionary: what each exported column and code means, from the forms' own definitions."""

import datetime as dt
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from forms.fields import Date, Field, Time
from forms.form import Form
from forms.study import Study

_TYPES = {str: "text", int: "integer", float: "number", bool: "boolean"}


class Entry(NamedTuple):
    form: str
    column: str
    label: str
    type: str
    unit: str = ""
    required: bool = False
    minimum: float | None = None
    maximum: float | None = None
    code_list: str | None = None
    description: str = ""


class Meaning(NamedTuple):
    code_list: str
    code: str
    label: str


def column_entries(form: Form, columns: Iterable[str], date: dt.date) -> Iterator[Entry]:
    """One entry a column, as the study stood in the season of `date`."""
    fields, study = form.fields | form.shown_fields(date), form.study.on(date)
    for column in columns:
        if field := fields.get(column):
            codes = field.codes if field.codes and study.code_list(field.codes, date) else None
            bounds = getattr(field, "low", None), getattr(field, "high", None)
            yield Entry(
                form.name, column, field.label, _type(field), field.unit, field.required, *bounds, codes, field.help
            )
        elif column == "id":
            yield Entry(form.name, column, "Record id", "text", required=True, description="It never changes")
        elif form.parent and column == form.parent.link:
            yield Entry(form.name, column, "Parent record", "text", description=f"An id in {form.parent.form}")
        else:
            yield Entry(form.name, column, column, "text", description="From another version of the study or the app")


def code_meanings(study: Study, entries: Iterable[Entry], date: dt.date) -> Iterator[Meaning]:
    for name in sorted({entry.code_list for entry in entries if entry.code_list}):
        for code, label in study.on(date).code_list(name, date).items():
            yield Meaning(name, code, label)


def _type(field: Field) -> str:
    return "date" if isinstance(field, Date) else "time" if isinstance(field, Time) else _TYPES[field.plain_type]
