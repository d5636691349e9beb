"""Entering, correcting, voiding and restoring records. Screens and commands both come through here."""

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from forms.errors import Refusal
from forms.form import Checked, Form
from forms.lookup import Stored
from forms.problems import Problem, error
from forms.wording import did_you_mean, quoted
from sync.changes import ACCEPTED, CONFIRMED, NOTE, VOID, derived_record_id, new_change, new_record_id
from sync.merge import Merged
from sync.roles import Role
from sync.store import log
from sync.store.records import Records, current_values, date_of, full_id
from sync.store.store import Store

_LONGEST_REMARK = 4000


class Invalid(Refusal):
    """A record has errors, and nothing was saved."""

    def __init__(self, problems: list[Problem]) -> None:
        super().__init__("Nothing was saved:\n" + "\n".join(f"  {p.field}: {p.message}" for p in problems))
        self.problems = problems


def mark_name(prefix: str, problem: Problem) -> str:
    """The field in which a record notes that a problem was confirmed or accepted."""
    return f"{prefix}{problem.rule}:{problem.field}"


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


def stored_fields(form: Form, values: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """What a change must set in order to set these fields: their partners too, and nothing that is inherited."""
    wanted = form.with_partners(set(names)).difference(form.parent.inherited if form.parent else ())
    return {name: values.get(name) for name in dict.fromkeys((*values, *sorted(wanted))) if name in wanted}


def open_chain(store: Store, *dates: object) -> str:
    """The chain for the season of the last of these dates. Every one of their seasons must be open."""
    season, closed = store.study.season, store.office.closed_seasons
    days = [day for day in map(date_of, dates) if day] or [store.study.now().date()]
    for day in days:
        if str(season.year_of(day)) in closed:
            raise Refusal(f"The {season.year_of(day)} season is closed. The office can reopen it.")
    return str(season.year_of(days[-1]))


def add(
    store: Store, form_name: str, typed: Mapping[str, object], *, confirmed: bool = False, record_id: str | None = None
) -> str:
    """Save a new record and return its id, or raise `Invalid`.

    `confirmed` says that the person saw the warnings and stands by the values; that is recorded with each.
    Saving twice with one `record_id` saves once.
    """
    with store.transaction():
        form = store.forms.named(form_name)
        _refuse_unknown_fields(form, typed)
        if record_id and not form.identity and store.merged(form.name, record_id).applied:
            return record_id
        checked = preview(Records(store), form.name, typed)
        if checked.errors:
            raise Invalid(checked.errors)
        values = checked.values
        id = identity_id(form, values) or record_id or new_record_id(dt.date.fromisoformat(str(values["date"])))
        fields = stored_fields(form, values, values) | _confirmations(checked.doubts if confirmed else ())
        # A record with a derived id may have been voided before. It comes back with only the new values.
        if (earlier := store.merged(form.name, id) if form.identity else Merged()).applied:
            fields = dict.fromkeys(earlier.data) | fields | {VOID: False}
        change = new_change(store.device, form.name, id, fields, store.user, earlier.head_ids(fields))
        log.write(store, open_chain(store, values["date"]), [change])
    return id


def edit(
    store: Store,
    form_name: str,
    record_id: str,
    typed: Mapping[str, object],
    reason: str,
    *,
    confirmed: bool = False,
    seen: Merged | None = None,
) -> Checked | None:
    """Set some fields, settling any conflict in them. Returns the result, or None if nothing would change.

    `seen` is the record as the person saw it. A value that arrived since then is not replaced: it becomes a conflict.
    """
    with store.transaction():
        form, id, record = _found(store, form_name, record_id)
        _refuse_unknown_fields(form, typed)
        if record.void and seen is None:
            raise Refusal(f"This {form.name} is voided. Restore it before correcting it.")
        record, records = seen or record, Records(store)
        before = current_values(store, form, record)
        wanted = {**before, **typed}
        moved = form.parent and any(
            form.read(wanted).values.get(name) != before.get(name) for name in form.parent.inherited if name in typed
        )
        if form.parent and moved and form.parent.link not in typed:
            wanted.pop(form.parent.link, None)
        after = preview(records, form.name, wanted, id)

        # A record that is already flagged for something else can still be corrected.
        standing = {(p.rule, p.field, p.message) for p in preview(records, form.name, before, id).errors}
        if errors := [p for p in after.errors if p.field in typed or (p.rule, p.field, p.message) not in standing]:
            raise Invalid(errors)

        named = {*typed, *([form.parent.link] if form.parent and moved else ())}
        disputed = {*record.conflicts, *record.edited_while_voided}
        changed = {name for name in named if after.values.get(name) != before.get(name) or name in disputed}
        # A partner that can no longer be read keeps its value.
        unread = {p.field: before[p.field] for p in after.errors if p.field in before and p.field not in after.values}
        if not (fields := stored_fields(form, after.values | unread, changed)):
            return None
        if fields.keys() & set(record.edited_while_voided):
            fields[VOID] = False
        doubts = [p for p in after.doubts if confirmed and not record.says(mark_name(CONFIRMED, p), p.value)]
        _write(
            store,
            form,
            id,
            record,
            fields | _confirmations(doubts),
            reason,
            before.get("date"),
            after.values.get("date"),
        )
    return after


def void(store: Store, form_name: str, record_id: str, reason: str) -> bool:
    """Take a record out of the tables and the estimates. Returns False if it was voided already."""
    with store.transaction():
        form, id, record = _found(store, form_name, record_id)
        if record.void:
            return False
        # Naming every head shows what the person saw, so that an edit made elsewhere meanwhile is noticed.
        change = new_change(
            store.device, form.name, id, {VOID: True}, store.user, record.head_ids(record.heads), checked_remark(reason)
        )
        log.write(store, open_chain(store, current_values(store, form, record).get("date")), [change])
    return True


def restore(store: Store, form_name: str, record_id: str, reason: str) -> bool:
    """Bring a voided record back, or keep one whose voiding is disputed. Returns False if there was no need."""
    with store.transaction():
        form, id, record = _found(store, form_name, record_id)
        if not record.says(VOID, True):
            return False
        _write(store, form, id, record, {VOID: False}, reason, current_values(store, form, record).get("date"))
    return True


def accept(store: Store, form_name: str, record_id: str, problems: Iterable[Problem], reason: str = "") -> None:
    """Stop flagging these problems, for as long as the values that caused them stay the same."""
    store.require(Role.LEADER, "accept a flag")
    _mark(store, form_name, record_id, {mark_name(ACCEPTED, problem): problem.value for problem in problems}, reason)


def add_note(store: Store, form_name: str, record_id: str, text: str) -> None:
    """Comment on a record without changing it."""
    _mark(store, form_name, record_id, {f"{NOTE}{os.urandom(6).hex()}": checked_remark(text)}, "")


def _mark(store: Store, form_name: str, record_id: str, marks: dict[str, Any], reason: str) -> None:
    with store.transaction():
        form, id, record = _found(store, form_name, record_id)
        if marks:
            _write(store, form, id, record, marks, reason, current_values(store, form, record).get("date"))


def _found(store: Store, form_name: str, record_id: str) -> tuple[Form, str, Merged]:
    form = store.forms.named(form_name)
    id = full_id(store, form.name, record_id)
    record = store.merged(form.name, id)
    if not record.applied:
        raise Refusal(f"The {form.name} {id} has not arrived yet: this store holds only later changes to it.")
    return form, id, record


def _write(
    store: Store, form: Form, id: str, record: Merged, fields: dict[str, Any], reason: str, *dates: object
) -> None:
    change = new_change(
        store.device, form.name, id, fields, store.user, record.head_ids(fields), checked_remark(reason)
    )
    log.write(store, open_chain(store, *dates), [change])


def checked_remark(text: str) -> str:
    if len(text) > _LONGEST_REMARK:
        raise Refusal(f"A reason or a note can be at most {_LONGEST_REMARK:,} characters long.")
    return text.strip()


def _confirmations(problems: Iterable[Problem]) -> dict[str, Any]:
    return {mark_name(CONFIRMED, problem): problem.value for problem in problems}


def _refuse_unknown_fields(form: Form, typed: Mapping[str, object]) -> None:
    for name in typed:
        if name not in form.fields and not (form.parent and name == form.parent.link):
            raise Refusal(f"{form.name} has no field {quoted(name)}.{did_you_mean(name, form.fields)}")
