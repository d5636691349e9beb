"""A reviewer's corrections: many records at once, and settling what two people disagreed on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from forms.errors import Refusal
from forms.fields import as_text
from forms.lookup import Stored
from forms.problems import Problem
from forms.progress import Cancelled, Progress, no_progress
from sync.changes import ACCEPTED, VOID, Change
from sync.merge import Merged
from sync.store import Store, editing
from sync.store.history import ancestors
from sync.store.records import Records


def correct_many(
    store: Store,
    records: Sequence[Stored],
    typed: Mapping[str, object],
    reason: str,
    progress: Progress = no_progress,
    seen: Mapping[str, Merged] | None = None,
) -> int:
    """Give all these records the same values, or none of them. Returns how many changed.

    A fish follows its drift or interview to a new date or crew, so it is passed over when that is among the records.
    """
    _require_reason(reason)
    chosen, changed = {record.id for record in records}, 0
    with store.transaction():
        for done, record in enumerate(records):
            try:
                progress("Correcting", done, len(records))
            except Cancelled:
                raise Cancelled("Stopped. Nothing was changed.") from None
            form = store.forms[record.form]
            inherited = form.parent.inherited if form.parent and record[form.parent.link] in chosen else ()
            own = {name: value for name, value in typed.items() if name in form.fields and name not in inherited}
            try:
                result = own and editing.edit(
                    store, form.name, record.id, own, reason, seen=(seen or {}).get(record.id)
                )
            except editing.Invalid as invalid:
                where = f" In {record.described()}:" if len(records) > 1 else ""
                raise Refusal(f"Nothing was changed.{where} {' '.join(p.message for p in invalid.problems)}") from None
            changed += bool(result)
    return changed


def void_many(store: Store, records: Sequence[Stored], reason: str, seen: Mapping[str, Merged]) -> None:
    """Void all these records or, if one is no longer as it was `seen`, none."""
    _require_reason(reason)
    with store.transaction():
        for record in records:
            require_unchanged(store, record.form, record.id, seen[record.id])
            editing.void(store, record.form, record.id, reason)


def require_unchanged(store: Store, form: str, id: str, seen: Merged) -> None:
    """A voiding or a restoring overrules every change in the store, so the person must have seen them all."""

    def heads(record: Merged) -> set[str]:
        return record.head_ids(name for name in record.heads if name == VOID or not name.startswith("_"))

    if heads(store.merged(form, id)) != heads(seen):
        raise Refusal("Nothing was changed, because someone else's change has just arrived. Look again first.")


def _require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refusal("Say why, for whoever reads the record's history.")


@dataclass(frozen=True)
class Side:
    """One person's answer in a conflict."""

    change: Change
    values: dict[str, Any]
    """The disputed fields. For a voiding, or the restoring of a voided record, only `_void`."""


@dataclass(frozen=True)
class Conflict:
    form: str
    record: str
    seen: Merged
    fields: list[str]
    sides: list[Side]
    earlier: dict[str, Any]
    """The values that both sides started from."""


def conflict_in(store: Store, form_name: str, record_id: str, field: str) -> Conflict | None:
    """The rivals for a field and its partners, or None if they have been settled. A blank field means the voiding."""
    record, form = store.merged(form_name, record_id), store.forms[form_name]
    field = field or VOID
    if field not in (*record.conflicts, *record.edited_while_voided):
        return None
    fields = [name for name in form.fields if name in form.with_partners({field})] or [field]
    sides = [Side(head, {name: head.fields.get(name) for name in fields}) for head in record.heads[field]]
    if field in record.edited_while_voided:
        sides += [Side(record.heads[VOID][0], {VOID: True})]

    shared = set.intersection(*(ancestors(record, side.change) for side in sides))
    earlier = {name: c.fields[name] for c in record.applied if c.id in shared for name in fields if name in c.fields}
    return Conflict(form_name, record_id, record, fields, sides, earlier)


def settle(store: Store, conflict: Conflict, side: Side, reason: str = "") -> None:
    """Choose one side. A rival value that arrived after the conflict was read stays in conflict."""
    reason = reason or f"Chose what {side.change.author} entered"
    if VOID in side.values:
        with store.transaction():
            require_unchanged(store, conflict.form, conflict.record, conflict.seen)
            (editing.void if side.values[VOID] else editing.restore)(store, conflict.form, conflict.record, reason)
    else:
        typed = {name: as_text(value) for name, value in side.values.items()}
        editing.edit(store, conflict.form, conflict.record, typed, reason, seen=conflict.seen)


def open_clashes(store: Store, one: Stored, other: Stored) -> list[Problem]:
    """What one record has against the other, that no one has accepted."""
    marks = store.merged(one.form, one.id)
    return [
        problem
        for problem in Records(store).check(one).problems
        if problem.other and problem.other.id == other.id
        if not marks.says(editing.mark_name(ACCEPTED, problem), problem.value)
    ]


def keep_both(store: Store, one: Stored, other: Stored, reason: str = "Both are true records") -> None:
    """Accept the flags that these two raise against each other."""
    with store.transaction():
        for record, twin in ((one, other), (other, one)):
            editing.accept(store, record.form, record.id, open_clashes(store, record, twin), reason)
