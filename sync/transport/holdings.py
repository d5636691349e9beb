"""Finding out which batches two stores do not share, in few bytes.

A store's batches form a tree: chain, then device, then a bucket of consecutive sequence numbers, then the batches.
Each branch has a digest. Two stores compare from the top and descend only where they differ, so the cost follows
what is new, not what is held. Forks, gaps and a store restored from backup need no special case.
"""

from collections.abc import Callable, Sequence

from sync.store import Store

Branch = tuple[str, ...]
Children = dict[str, str]

BUCKET_DEPTH = 3
_BUCKET = 64
_LEVELS = ("chain", "device", f"sequence / {_BUCKET}")


def children_of(store: Store, branch: Sequence[str]) -> Children:
    """The digest of each child of a branch. The children of a bucket are batch ids."""
    where = " AND ".join(f"{level} = ?" for level in _LEVELS[: min(len(branch), 2)]) or "1 = 1"
    if len(branch) == BUCKET_DEPTH:
        first = int(branch[2]) * _BUCKET
        sql = f"SELECT id FROM _batches WHERE {where} AND sequence BETWEEN ? AND ?"
        return {id: "" for (id,) in store.database.query(sql, [*branch[:2], first, first + _BUCKET - 1])}
    level = _LEVELS[len(branch)]
    sql = (
        f"SELECT {level}, count(*), sum(checksum_high), sum(checksum_low) FROM _batches WHERE {where} GROUP BY {level}"
    )
    return {
        str(name): f"{count % 2**32:08x}{int(high) % 2**32:08x}{int(low) % 2**32:08x}"
        for name, count, high, low in store.database.query(sql, list(branch))
    }


def differences(
    store: Store, start: Sequence[Branch], ask: Callable[[list[Branch]], list[Children]], *, pull: bool
) -> tuple[list[str], list[str]]:
    """The ids under these branches that only this store has, and (if `pull`) those that only the other has."""
    only_here: list[str] = []
    only_there: list[str] = []
    branches = [(branch, True) for branch in start]
    while branches:
        asked = [branch for branch, is_there in branches if is_there]
        answers = dict(zip(asked, ask(asked), strict=True)) if asked else {}
        level, branches = branches, []
        for branch, _ in level:
            ours, theirs = children_of(store, branch), answers.get(branch, {})
            if len(branch) == BUCKET_DEPTH:
                only_here += ours.keys() - theirs.keys()
                only_there += sorted(theirs.keys() - ours.keys()) if pull else ()
                continue
            names = ours.keys() | theirs.keys() if pull else ours.keys()
            in_order = sorted(names, key=lambda name: (len(name), name))
            branches += [((*branch, name), name in theirs) for name in in_order if ours.get(name) != theirs.get(name)]
    return only_here, only_there
