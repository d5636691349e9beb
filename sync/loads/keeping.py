"""Keeping a file's rows so that files may overlap.

A file with anything new is kept whole, and rows that two files share count once when read. Withdrawing one load
therefore takes nothing from another.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import fields
from typing import Any, Protocol, TypeVar

from forms.labs.cells import refuse
from sync.store import Store, bulk


class _Placed(Protocol):
    @property
    def place(self) -> str: ...


_Item = TypeVar("_Item", bound=_Placed)


def _whole(item: Any) -> Any:
    return item


def union(files: Iterable[Sequence[_Item]], content: Callable[[_Item], Hashable] = _whole) -> list[_Item]:
    """Rows repeated within a file all stay, since they may be different fish."""
    items: list[_Item] = []
    most: Counter[Hashable] = Counter()
    for file in files:
        seen: Counter[Hashable] = Counter()
        for item in file:
            seen[same := content(item)] += 1
            if seen[same] > most[same]:
                most[same] += 1
                items.append(item)
    return items


def refuse_changes(
    files: Iterable[Sequence[_Item]],
    key: Callable[[_Item], Hashable],
    content: Callable[[_Item], Hashable] = _whole,
) -> None:
    """A later file must not say something else about the same thing. A key of None identifies nothing."""
    known: dict[Hashable, list[_Item]] = defaultdict(list)
    faults = []
    for file in files:
        for item in file:
            if (earlier := known.get(key(item))) and content(item) not in map(content, earlier):
                faults.append(f"{item.place} contradicts {earlier[0].place}.")
        for item in file:
            if key(item) is not None:
                known[key(item)].append(item)
    if faults:
        how = "on the Lab results page or with `fieldapp loads STORE --withdraw ID`"
        refuse([f"To replace what is loaded, first withdraw it, {how}.", *faults])


def kept(store: Store, kind: str, model: Callable[..., _Item]) -> list[list[_Item]]:
    """The rows of each load in use."""
    return [
        [model(**dict(zip(load.columns, row, strict=True))) for row in bulk.rows_of(store, load)]
        for load in bulk.loads(store, kind)
    ]


def keep(
    store: Store, kind: str, name: str, model: Any, files: list[list[_Item]], key: Callable[[_Item], Hashable]
) -> int:
    """Keep rows of the dataclass `model` as one load, and return how many were new."""
    earlier = [union(kept(store, kind, model))]
    refuse_changes([*earlier, *files], key)
    items = union(files)
    if added := len(union([*earlier, items])) - len(earlier[0]):
        columns = [field.name for field in fields(model)]
        bulk.add_load(store, kind, name, columns, ([getattr(item, column) for column in columns] for item in items))
    return added
