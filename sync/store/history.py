"""A record's story, one field of one change at a time."""

from typing import NamedTuple

from forms.fields import as_text
from sync.changes import ACCEPTED, CONFIRMED, NOTE, VOID, Change
from sync.merge import Merged
from sync.store.records import full_id
from sync.store.store import Store


class Step(NamedTuple):
    time: str
    """By the device's clock, in UTC."""
    author: str
    device: str
    action: str
    field: str
    old: str
    new: str
    reason: str
    change: str


def history_of(store: Store, form_name: str, record_id: str) -> list[Step]:
    """Every value that anyone gave the record, each after those that it replaced."""
    form = store.forms.named(form_name)
    record = store.merged(form.name, full_id(store, form.name, record_id))
    by_id = {change.id: change for change in record.applied}
    steps = []
    for change in (*record.applied, *record.waiting):
        who = (change.time, change.author, store.office.name_of(change.device))
        earlier, forebears = [by_id[id] for id in change.replaces if id in by_id], ancestors(record, change)
        for name, value in change.fields.items():
            action, field, shown = _reading(change, name, value)
            # A change that is named for another field's sake may hold a value of this one that was long gone.
            gone = {id for step in forebears if name in by_id[step].fields for id in by_id[step].replaces}
            standing = (old for old in earlier if name in old.fields and old.id not in gone)
            olds = (as_text(old.fields[name]) for old in standing if not name.startswith("_"))
            old = " | ".join(dict.fromkeys(olds))
            if old or shown or name.startswith("_"):
                steps.append(
                    Step(*who, action if change.id in by_id else "waiting", field, old, shown, change.reason, change.id)
                )
    return steps


def ancestors(record: Merged, change: Change) -> set[str]:
    """The ids of the applied changes that this one follows from."""
    by_id, found, pending = {c.id: c for c in record.applied}, set[str](), list(change.replaces)
    while pending:
        if (id := pending.pop()) not in found and id in by_id:
            found.add(id)
            pending += by_id[id].replaces
    return found


def _reading(change: Change, name: str, value: object) -> tuple[str, str, str]:
    """The action, the field that it concerns, and the value to show."""
    if name == VOID:
        return "voided" if value else "restored", "", ""
    if name.startswith(NOTE):
        return "commented", "", as_text(value)
    for prefix, action in ((CONFIRMED, "confirmed"), (ACCEPTED, "accepted")):
        if name.startswith(prefix):
            rule, _, field = name.removeprefix(prefix).partition(":")
            return action, field, rule.replace("_", " ")
    return "corrected" if change.replaces else "entered", name, as_text(value)
