"""What saving some values would store: their parent, their identity and their problems. Nothing here writes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from forms.form import Checked, Form
from forms.lookup import Stored
from forms.problems import Problem, error
from sync.changes import derived_record_id
from sync.store.records import Records, date_of


def preview(records: Records, form_name: str, typed: Mapping[str, object], record_id: str | None = None) -> Checked:
    """What saving these values would store, and what is wrong with them. Nothing is written.

    A child names its parent by the link field (`drift_id`), or else by its date, crew and number.
    """
    form = records.forms.named(form_name)
    parent, lost = parent_named(records, form, {**typed, **form.read(typed).values}) if form.parent else (None, [])
    if parent and form.parent:
        typed = {**typed, **{name: parent[name] for name in form.parent.inherited}}
    checked = form.check(typed, records, record_id, parent)
    if parent and form.parent:
        checked.values[form.parent.link] = parent.id
    return replace(checked, problems=lost + checked.problems + _identity_problems(records, form, checked, record_id))


def parent_named(records: Records, form: Form, values: dict[str, Any]) -> tuple[Stored | None, list[Problem]]:
    """The parent that a child's plain values name, or else why there is none."""
    assert form.parent
    if parent := records.parent_of(form, values):
        return parent, []
    date, crew, number = map(values.get, form.parent.inherited)
    if not (date_of(date) and isinstance(crew, str) and crew and isinstance(number, int)):
        return None, []
    found = records.day(form.parent.form, str(date), str(crew)).matching(**{form.parent.number: number})
    if len(found) == 1:
        return found[0], []
    noun = records.forms[form.parent.form].title.lower()
    message = (
        f"Crew {crew} has more than one {noun} {number} on {date}. Renumber or void one, or give {form.parent.link}."
        if found
        else f"Crew {crew} has no {noun} {number} on {date}. Enter or import the {form.parent.form} first."
    )
    return None, [error("no_parent", form.parent.number, message)]


def identity_id(form: Form, values: Mapping[str, Any]) -> str | None:
    """The id of a record whose form says what identifies it."""
    if form.identity and all(name in values for name in form.identity):
        return derived_record_id(None, form.name, *(values[name] for name in form.identity))
    return None


def _identity_problems(records: Records, form: Form, checked: Checked, record_id: str | None) -> list[Problem]:
    id = identity_id(form, checked.values)
    if id is None or id == record_id:
        return []
    if other := records.get(form.name, id):
        message = f"This is already recorded, as {other.described()}. Correct that record instead."
        return [replace(error("already_recorded", form.identity[-1], message), other=other)]
    if record_id and records.get(form.name, record_id):
        message = "This is what identifies the record, so it cannot change. Void the record and enter another."
        return [error("identity_changed", form.identity[-1], message)]
    return []


def moves_to_another_parent(records: Records, form: Form, before: dict[str, Any], typed: Mapping[str, object]) -> bool:
    """Naming another parent moves a child. So does naming its own again, once that is voided for a namesake."""
    named = [name for name in form.parent.inherited if name in typed] if form.parent else []
    if not named:
        return False
    wanted = form.read({**before, **typed}).values
    return not records.parent_of(form, before) or any(wanted.get(name) != before.get(name) for name in named)
