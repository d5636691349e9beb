"""What an entry screen needs beyond adding and correcting: a record begun before it is whole, and undo."""

import datetime as dt
from collections.abc import Collection, Mapping

from sync.changes import CONFIRMED, new_change, new_record_id
from sync.merge import Merged
from sync.store import log
from sync.store.editing import Invalid, mark_name, open_chain, restore, stored_fields
from sync.store.previewing import preview
from sync.store.records import Records, current_values
from sync.store.store import Store


def begin(store: Store, form_name: str, typed: Mapping[str, object], later: Collection[str]) -> str:
    """Save a record whose `later` fields cannot be known yet, such as a running drift. It is flagged until they are."""
    with store.transaction():
        form = store.forms.named(form_name)
        checked = preview(Records(store), form.name, typed)
        if errors := [problem for problem in checked.errors if problem.field not in later]:
            raise Invalid(errors)
        values = checked.values
        id = new_record_id(dt.date.fromisoformat(str(values["date"])))
        change = new_change(store.device, form.name, id, stored_fields(form, values, values), store.user)
        log.write(store, open_chain(store, values["date"]), [change])
    return id


def revert(store: Store, form_name: str, record_id: str, before: Merged, after: Merged, reason: str) -> None:
    """Take back what happened to a record between two states. A later change by someone else becomes a conflict."""
    with store.transaction():
        form, old, new = store.forms.named(form_name), before.data, after.data
        fields = stored_fields(form, old, (name for name in {*old, *new} if old.get(name) != new.get(name)))
        if not fields:
            return
        # This device's own later changes were undone first, and are replaced along with the one being undone.
        now = store.merged(form.name, record_id)
        own = {change.id for name in fields for change in now.heads.get(name, ()) if change.device == store.device}
        change = new_change(
            store.device, form.name, record_id, fields, store.user, after.head_ids(fields) | own, reason
        )
        dates = (current_values(store, form, state).get("date") for state in (now, before))
        log.write(store, open_chain(store, *dates), [change])


def confirm(store: Store, form_name: str, record_id: str) -> None:
    """Record that this person saw a saved record's warnings and stands by its values."""
    with store.transaction():
        records, record = Records(store), store.merged(form_name, record_id)
        stored = records.get(form_name, record_id)
        marks = {mark_name(CONFIRMED, doubt): doubt.value for doubt in records.check(stored).doubts} if stored else {}
        if stored and (marks := {name: value for name, value in marks.items() if not record.says(name, value)}):
            change = new_change(store.device, form_name, record_id, marks, store.user, record.head_ids(marks))
            log.write(store, open_chain(store, stored["date"]), [change])


def restore_with_parent(store: Store, form_name: str, record_id: str, reason: str) -> None:
    """Bring a voided record back. A fish brings its drift back too, since it counts for nothing without one."""
    with store.transaction():
        parent = store.forms.named(form_name).parent
        link = store.merged(form_name, record_id).data.get(parent.link) if parent else None
        if parent and isinstance(link, str) and store.merged(parent.form, link).void:
            restore(store, parent.form, link, reason)
        restore(store, form_name, record_id, reason)
