"""The base of every form's model, and what its rules are given."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict

from forms.fields import Date, Plain, Text
from forms.lookup import Lookup, Peers, Stored
from forms.problems import Problem, clash, double, error, warning
from forms.study import Study

Problems = Iterator[Problem]
_Method = TypeVar("_Method", bound=Callable[..., Problems])


def rule(method: _Method) -> _Method:
    """Mark a model's method as a rule. Rules run as a person types, so any field may still be None."""
    method.is_rule = True  # type: ignore[attr-defined]
    return method


@dataclass(frozen=True)
class Parent:
    """A child record belongs to its parent by `link`, and takes its date, crew and `number` from it."""

    form: str
    link: str
    number: str

    @property
    def inherited(self) -> tuple[str, str, str]:
        return "date", "crew", self.number


@dataclass(frozen=True, slots=True)
class Context:
    """What a rule may look at besides its own record."""

    study: Study
    """The study as it applies to the record's season."""
    lookup: Lookup
    form: str
    record_id: str | None
    values: dict[str, Plain]
    parent: Stored | None = None

    def others(self, records: Iterable[Stored]) -> Iterator[Stored]:
        return (record for record in records if record.id != self.record_id)

    def crew_day(self, form: str | None = None) -> Peers:
        date, crew = self.values.get("date"), self.values.get("crew")
        return self.lookup.day(form or self.form, str(date), str(crew)) if date and crew else Peers([])

    def twin(self, *fields: str, any_crew: bool = False) -> Stored | None:
        """Another record of this form and day with the same values in these fields."""
        peers = self.lookup.day(self.form, str(self.values.get("date"))) if any_crew else self.crew_day()
        return next(self.others(peers.matching(**{field: self.values.get(field) for field in fields})), None)

    def number_clash(self, field: str, noun: str) -> Problems:
        if field in self.values and (other := self.twin(field)):
            yield clash(f"{field}_used_twice", field, f"{noun} {self.values[field]}", other)

    def double_entry(self, *fields: str, any_crew: bool = False) -> Problems:
        if fields[0] in self.values and (other := self.twin(*fields, any_crew=any_crew)):
            yield double("double_entry", fields[0], other)


class Record(BaseModel):
    """Every field is optional to pydantic, because a half-filled form is checked too; `required` is a rule."""

    model_config = ConfigDict(allow_inf_nan=False, defer_build=True, protected_namespaces=())

    form_name: ClassVar[str]
    form_title: ClassVar[str]
    form_programme: ClassVar[str | None] = None
    form_parent: ClassVar[Parent | None] = None
    form_identity: ClassVar[tuple[str, ...]] = ()
    """Fields from which the record's id derives, so that every device makes the same record."""
    form_indexes: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Fields by which rules look records up across days."""
    form_routine: ClassVar[tuple[str, ...]] = ()
    """The fields of an ordinary record, in the order of work. The rest are one tap further away."""
    form_seasonal: ClassVar[bool] = True

    date: Annotated[dt.date | None, Date("Date", required=True, carry=True)] = None
    crew: Annotated[str | None, Text("Crew", codes="crew", required=True, carry=True, longest=40)] = None
    comment: Annotated[str | None, Text("Comment", longest=4000, lines=True)] = None

    @classmethod
    def implied(cls, values: dict[str, Plain], study: Study, date: dt.date | None) -> dict[str, Plain]:
        """Values that the study supplies for fields left blank."""
        return {}

    @rule
    def _date_is_in_season(self, context: Context) -> Problems:
        season = context.study.season
        if self.date and self.form_seasonal and not self.form_parent and not season.holds(self.date):
            message = f"{self.date} is outside the season ({season.start} to {season.end})."
            yield warning("date_outside_season", "date", message, self.date)

    @rule
    def _river_mile_is_on_the_river(self, context: Context) -> Problems:
        mile, limits = context.values.get("river_mile"), context.study.limits.river_mile
        if isinstance(mile, float) and limits and not limits[0] <= mile <= limits[1]:
            message = f"Mile {mile:g} is off the river: it must be from {limits[0]:g} to {limits[1]:g}."
            yield error("river_mile_impossible", "river_mile", message)

    @rule
    def _position_is_whole(self, context: Context) -> Problems:
        for given, partner in (("latitude", "longitude"), ("longitude", "latitude")):
            if given in context.values and partner not in context.values and partner in type(self).model_fields:
                yield error("half_a_position", partner, f"A {given} needs its {partner}.")


def at_most(context: Context, part: str, whole: str) -> Problems:
    """An error when a part is greater than its whole."""
    some, total = context.values.get(part), context.values.get(whole)
    if isinstance(some, int) and isinstance(total, int) and some > total:
        message = f"{some:,} {part.replace('_', ' ')} is more than the {total:,} {whole}. Correct one of them."
        yield error(f"{part}_above_{whole}", part, message)
