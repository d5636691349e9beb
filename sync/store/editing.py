"""Entering, correcting, voiding and restoring records. Screens and commands both come through here."""

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from typing import Any

from forms.errors import Refusal
from forms.form import Checked, Form
from forms.problems import Problem, error
from forms.wording import did_you_mean, listed, quoted
from sync.changes import ACCEPTED, CONFIRMED, NOTE, VOID, new_change, new_record_id
from sync.merge import Merged
from sync.roles import Role
from sync.store import log
from sync.store.previewing import identity_id, moves_to_another_parent, preview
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
    Saving the same values twice with one `record_id` saves once.
    """
    with store.transaction():
        form = store.forms.named(form_name)
        _refuse_unknown_fields(form, typed)
        if record_id and not form.identity and (saved := store.merged(form.name, record_id).applied):
            _refuse_other_values(form, typed, saved[0].fields)
            return record_id
        records = Records(store)
        _refuse_unknown_parent(records, form, typed)
        checked = preview(records, form.name, typed)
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


def _refuse_other_values(form: Form, typed: Mapping[str, object], saved: Mapping[str, Any]) -> None:
    """A repeated save that differs must not pass for a save of the new values."""
    again = form.read(typed).values
    own = again.keys() - set(form.parent.inherited if form.parent else ())
    if differing := sorted(name for name in own if again[name] != saved.get(name)):
        raise Refusal(f"This record is already saved, with another {listed(differing, 'and')}. Correct it instead.")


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
        if (seen or record).void:
            raise Refusal(f"This {form.name} is voided. Restore it before correcting it.")
        record, records = seen or record, Records(store)
        before = current_values(store, form, record)
        _refuse_unknown_parent(records, form, {n: value for n, value in typed.items() if value != before.get(n)})
        wanted = {**before, **typed}
        moved = moves_to_another_parent(records, form, before, typed)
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


def _refuse_unknown_parent(records: Records, form: Form, typed: Mapping[str, object]) -> None:
    """A link that leads nowhere must not fall back on some other parent that has the same number."""
    if form.parent and (id := typed.get(form.parent.link)) and not records.parent_of(form, dict(typed)):
        message = f"There is no live {form.parent.form} with the id {quoted(id)}."
        raise Invalid([error("no_parent", form.parent.link, message)])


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
