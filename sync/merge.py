"""What one record is, given its changes. The order in which they arrived, and their clocks, make no difference."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from sync.changes import VOID, Change


@dataclass
class Merged:
    values: dict[str, Any] = field(default_factory=dict)
    """Each field's value. Of rivals, that of the change with the greater id is shown until a person decides."""
    heads: dict[str, list[Change]] = field(default_factory=dict)
    """For each field, the changes that set it and that no later change of it replaces, the one shown first."""
    conflicts: list[str] = field(default_factory=list)
    """Fields whose heads disagree."""
    edited_while_voided: list[str] = field(default_factory=list)
    """Fields that one person set while another voided the record. It stays live until someone decides."""
    void: bool = False
    applied: list[Change] = field(default_factory=list)
    """Every change in effect, each after those that it replaces."""
    waiting: list[Change] = field(default_factory=list)
    """Changes that replace one which has not arrived."""

    @property
    def data(self) -> dict[str, Any]:
        """The form's own fields, without the blank ones."""
        return {name: value for name, value in self.values.items() if value is not None and not name.startswith("_")}

    @property
    def in_conflict(self) -> bool:
        return bool(self.conflicts or self.edited_while_voided)

    def head_ids(self, fields: Iterable[str]) -> set[str]:
        """What a new change to these fields must replace. It always names a creation, so that it waits for one."""
        ids = {change.id for name in fields for change in self.heads.get(name, ())}
        return ids or {change.id for change in self.applied[:1]}

    def says(self, name: str, value: object) -> bool:
        """Whether any head gives the field this value. Marks such as an accepted warning never conflict."""
        return any(change.fields[name] == value for change in self.heads.get(name, ()))


def merge(changes: Iterable[Change]) -> Merged:
    by_id = {change.id: change for change in changes}
    applied = _in_causal_order(by_id)
    merged = Merged(applied=list(applied.values()), waiting=[by_id[id] for id in sorted(by_id.keys() - applied.keys())])

    setters: dict[str, dict[str, Change]] = defaultdict(dict)
    for id, change in sorted(applied.items(), reverse=True):
        for name in change.fields:
            setters[name][id] = change
    for name, candidates in setters.items():
        replaced = {id for change in candidates.values() for id in change.replaces}
        heads = [change for id, change in candidates.items() if not _is_among(id, name, replaced, applied)]
        heads = heads or [change for id, change in candidates.items() if id not in replaced]
        merged.heads[name] = heads
        merged.values[name] = shown = heads[0].fields[name]
        if (name == VOID or not name.startswith("_")) and any(head.fields[name] != shown for head in heads[1:]):
            merged.conflicts.append(name)
    merged.conflicts.sort()

    if merged.values.get(VOID) is True and VOID not in merged.conflicts:
        seen = {id for change in merged.heads[VOID] for id in change.replaces}
        merged.edited_while_voided = sorted(
            name
            for name, heads in merged.heads.items()
            if not name.startswith("_") and not all(_is_among(head.id, name, seen, applied) for head in heads)
        )
        merged.void = not merged.edited_while_voided
    if merged.void:
        # Whoever voided it saw every rival value. They are in dispute again if it is restored.
        merged.conflicts.clear()
    return merged


def _is_among(id: str, name: str, ids: set[str], applied: dict[str, Change]) -> bool:
    """Whether a change is one of `ids`, as far as one field goes.

    Two devices that load one file each create the same record. Those creations count as one wherever they agree,
    so that a correction made on one device is not put in doubt when the other's copy arrives.
    """
    if id in ids:
        return True
    change = applied[id]
    return not change.replaces and any(
        not twin.replaces and name in twin.fields and twin.fields[name] == change.fields[name]
        for twin in map(applied.__getitem__, ids)
    )


def _in_causal_order(by_id: dict[str, Change]) -> dict[str, Change]:
    """The changes whose ancestors are all here, each after its ancestors."""
    lacking = {id: set(change.replaces) for id, change in by_id.items()}
    followers = defaultdict(list)
    for id, earlier in lacking.items():
        for replaced in earlier:
            followers[replaced].append(id)

    ordered: dict[str, Change] = {}
    ready = [id for id, earlier in lacking.items() if not earlier]
    while ready:
        generation, ready = sorted(ready, key=lambda id: (by_id[id].time, id)), []
        for id in generation:
            ordered[id] = by_id[id]
            for follower in followers[id]:
                lacking[follower].discard(id)
                if not lacking[follower]:
                    ready.append(follower)
    return ordered
