"""The writes of an entry screen. Each runs in the caller's transaction, and returns how to take it back."""

from collections.abc import Callable, Collection, Mapping
from functools import partial

from sync.merge import merge
from sync.store import Store, editing, entering
from sync.store.records import Records

CORRECTED, VOIDED, UNDONE = "Corrected on the entry screen", "Voided on the entry screen", "Undone on the entry screen"

TakeBack = Callable[[], object]


def together(store: Store, *take_backs: TakeBack) -> TakeBack:
    """All of them happen, or none does."""

    def take_back_all() -> None:
        with store.transaction():
            for take_back in take_backs:
                take_back()

    return take_back_all


def correct(store: Store, form: str, id: str, typed: Mapping[str, str], seen: Collection[str], reason: str) -> TakeBack:
    """`seen` names the changes that the person saw. A value that arrived since then becomes a conflict."""
    before = merge(change for change in store.merged(form, id).applied if change.id in seen)
    earlier = {change.id for change in store.merged(form, id).applied}
    editing.edit(store, form, id, typed, reason, confirmed=True, seen=before)
    entering.confirm(store, form, id)
    after = merge(change for change in store.merged(form, id).applied if change.id in seen or change.id not in earlier)
    return partial(entering.revert, store, form, id, before, after, UNDONE)


def children(store: Store, form: str, id: str) -> list[tuple[str, str]]:
    """The form and id of each fish or catch that belongs to a record."""
    records = Records(store)
    return [
        (child.name, record.id)
        for child in records.forms.children_of(form)
        if child.parent
        for record in records.find(child.name, **{child.parent.link: id})
    ]


def void(store: Store, form: str, id: str, reason: str) -> TakeBack:
    """A record's fish go with it, and come back with it."""
    with store.transaction():
        family = [(form, id), *children(store, form, id)]
        gone = [record for record in family if editing.void(store, *record, reason)]
    return together(store, *(partial(editing.restore, store, *record, UNDONE) for record in gone))
