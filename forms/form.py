"""A form as one study uses it: its model, its fields, and the checking of a record against both."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from inspect import isfunction
from typing import Annotated, Any

from pydantic import create_model

from forms.fields import Field, Plain, Reading, Text, as_text
from forms.lookup import Lookup, NoRecords, Stored
from forms.problems import Problem, Severity, error, warning
from forms.record import Context, Problems, Record
from forms.study import Study
from forms.study.model import FormOptions
from forms.values import DateOrder

_NO_OPTIONS = FormOptions()
_PYTHON_TYPES = str | bool | int | float | dt.date | dt.time | None
_MOST_REMEMBERED = 20_000
_Known = dict[tuple[str, object, type], tuple[Any, Plain]]


@dataclass(frozen=True)
class Checked:
    """The plain values that could be read, without blanks, and everything that is wrong with them."""

    values: dict[str, Plain]
    problems: list[Problem]

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity is Severity.ERROR]

    @property
    def doubts(self) -> list[Problem]:
        """Problems that a person may confirm."""
        return [problem for problem in self.problems if problem.severity is not Severity.ERROR]


def declared_fields(model: type[Record]) -> dict[str, Field]:
    """A model's own fields, with the comment last."""
    fields = {
        name: next(mark for mark in info.metadata if isinstance(mark, Field))
        for name, info in model.model_fields.items()
    }
    fields["comment"] = fields.pop("comment")
    return fields


class Form:
    def __init__(self, model: type[Record], study: Study, added: Mapping[str, Field]) -> None:
        """`added` are the fields that the study defines: its tallies and its extra fields."""
        self.study = study
        self.name = model.form_name
        self.title = model.form_title
        self.programme = model.form_programme
        self.parent = model.form_parent
        self.identity = model.form_identity
        self.indexes = model.form_indexes
        self._declared = model
        self._added = dict(added)

        fields = declared_fields(model)
        comment = fields.pop("comment")
        self.fields: dict[str, Field] = {**fields, **added, "comment": comment}
        options = self._options(study)
        for name, field in self.fields.items():
            label, unit = options.labels.get(name, field.label), options.units.get(name, field.unit)
            self.fields[name] = replace(field, label=label, unit=unit)
        self.defaults: dict[str, Plain] = {
            name: info.default for name, info in model.model_fields.items() if info.default is not None
        }
        self._rules: list[Callable[[Record, Context], Problems]] = [
            member
            for kind in reversed(model.__mro__)
            for member in vars(kind).values()
            if isfunction(member) and hasattr(member, "is_rule")
        ]
        self._open_lists = {name: field for name, field in self.fields.items() if type(field) is Text and field.codes}
        self._known: dict[int | None, _Known] = {}
        self._readings: dict[object, tuple[Reading, _Known]] = {}
        self._required = [name for name, field in self.fields.items() if field.required]

    @cached_property
    def model(self) -> type[Record]:
        if not self._added:
            return self._declared
        added: dict[str, Any] = {name: (Annotated[_PYTHON_TYPES, field], None) for name, field in self._added.items()}
        return create_model(self._declared.__name__, __base__=self._declared, **added)

    def shown_fields(self, date: dt.date | None = None) -> dict[str, Field]:
        """The fields that the study uses in that season, each marked required if the study requires it."""
        options = self._options(self.study.on(date))
        return {
            name: replace(field, required=True) if name in options.required else field
            for name, field in self.fields.items()
            if name not in options.hidden
        }

    def routine_fields(self, date: dt.date | None = None) -> list[str]:
        """The fields of an ordinary record, in the order of work."""
        shown = self.shown_fields(date)
        chosen = self._options(self.study.on(date)).routine or (*self._declared.form_routine, *self._added)
        given = self.parent.inherited if self.parent else ("date", "crew")
        required = (name for name, field in shown.items() if field.required)
        return [name for name in dict.fromkeys((*chosen, *required)) if name in shown and name not in given]

    def with_partners(self, names: set[str]) -> set[str]:
        """These fields, and those that merge as one with them."""
        groups = {self.fields[name].group for name in names if name in self.fields} - {None}
        return names | {name for name, field in self.fields.items() if field.group in groups}

    def read(self, typed: Mapping[str, object], date_order: DateOrder | None = None) -> Checked:
        """Turn typed text into plain values. Only what is unreadable or missing is a problem here."""
        return self._read(typed, date_order)[1]

    def implied(self, values: dict[str, Plain]) -> dict[str, Plain]:
        """What the study supplies for blank fields, given values that `read` returned."""
        date = dt.date.fromisoformat(str(values["date"])) if "date" in values else None
        return self._declared.implied(values, self.study.on(date), date)

    def check(
        self,
        typed: Mapping[str, object],
        lookup: Lookup | None = None,
        record_id: str | None = None,
        parent: Stored | None = None,
    ) -> Checked:
        """Read typed text or plain values, fill in what the study implies, and run every rule."""
        return self._ruled(*self._read(typed, None), lookup or NoRecords(), record_id, parent)

    def check_saved(self, record: Stored, lookup: Lookup, parent: Stored | None) -> Checked:
        """As `check`, but quick over many records, since most saved values have been read before."""
        values = {**record.values, **record.other_fields} if record.other_fields else record.values
        try:
            read = self._read_again(values)
        except (ValueError, TypeError):
            read = self._read(values, None)
        return self._ruled(*read, lookup, record.id, parent)

    def _ruled(
        self, record: Record, read: Checked, study: Study, lookup: Lookup, record_id: str | None, parent: Stored | None
    ) -> Checked:
        values = read.values
        for name, value in record.implied(values, study, record.date).items():
            setattr(record, name, value)
            values[name] = value
        context = Context(study, lookup, self.name, record_id, values, parent)
        found = list(self._unlisted(record, context))
        for rule in self._rules:
            found += rule(record, context)
        if not found:
            return read
        # A rule that misses an unreadable value would only say the same thing less well.
        unread = {problem.field for problem in read.problems}
        return Checked(values, read.problems + [problem for problem in found if problem.field not in unread])

    def _read(self, typed: Mapping[str, object], date_order: DateOrder | None) -> tuple[Record, Checked, Study]:
        reading = Reading(self.study, date_order=date_order)
        try:
            reading.date = self.fields["date"].read(typed.get("date"), reading)
        except ValueError:
            reading.date = None
        study = reading.study = self.study.on(reading.date)
        given = {name: value for name, value in typed.items() if as_text(value).strip()}
        record = self.model.model_validate(given, context=reading)

        held = vars(record)
        values = {name: field.plain(held[name]) for name, field in self.fields.items() if held[name] is not None}
        problems = [error("unreadable", name, reason) for name, reason in reading.failures.items()]
        problems += [problem for problem in self._missing(values, study) if problem.field not in reading.failures]
        return record, Checked(values, problems), study

    def _read_again(self, saved: Mapping[str, Any]) -> tuple[Record, Checked, Study]:
        """Raises an error at a value that is blank or cannot be read, which only `_read` can explain."""
        reading, known = self._reading_on(saved.get("date"))
        held, values = {}, dict(self.defaults)
        for name, value in saved.items():
            if (pair := known.get(key := (name, value, type(value)))) is None:
                if (field := self.fields.get(name)) is None:
                    continue
                if (read := field.read(value, reading)) is None:
                    raise ValueError
                if len(known) > _MOST_REMEMBERED:
                    known.clear()
                pair = known[key] = read, field.plain(read)
            held[name], values[name] = pair
        record = self._blank.__copy__()
        vars(record).update(held)
        study = reading.study or self.study
        return record, Checked(values, self._missing(values, study)), study

    def _reading_on(self, text: object) -> tuple[Reading, _Known]:
        """What a value means depends only on its season."""
        if text not in self._readings:
            date = self.fields["date"].read(text, Reading(self.study))
            known = self._known.setdefault(self.study.season.year_of(date) if date else None, {})
            self._readings[text] = Reading(self.study.on(date), date), known
        return self._readings[text]

    @cached_property
    def _blank(self) -> Record:
        return self.model.model_construct()

    def _missing(self, values: dict[str, Plain], study: Study) -> list[Problem]:
        lacking = [name for name in (*self._required, *self._options(study).required) if name not in values]
        if not lacking:
            return []
        return [
            error("required", name, f"{self.fields[name].label} is required.")
            for name in dict.fromkeys(lacking)
            if name in self.fields
        ]

    def _unlisted(self, record: Record, context: Context) -> Iterator[Problem]:
        for name, field in self._open_lists.items():
            value = context.values.get(name)
            if value is None or (name == "crew" and (self.parent or value == "office")):
                continue
            codes = context.study.code_list(str(field.codes), record.date)
            if codes and value not in codes:
                yield warning(f"unlisted_{name}", name, f"{field.label} {value} is not listed in the study.", value)

    def _options(self, study: Study) -> FormOptions:
        return study.fields.get(self.name, _NO_OPTIONS)
