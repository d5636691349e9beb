"""Finding out what an action would do, by doing it and taking it back."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from sync.store import Store
from sync.store.flags import Flag


class _TakenBack(Exception):
    pass


@contextmanager
def rehearsal(store: Store) -> Iterator[None]:
    """A transaction that never commits."""
    with suppress(_TakenBack), store.transaction():
        yield
        raise _TakenBack


def newly_raised(before: Iterable[Flag], after: Iterable[Flag]) -> list[Flag]:
    """A flag that only quotes a new limit or a new value is not new."""

    def identity(flag: Flag) -> tuple[str, ...]:
        return flag.kind, flag.form, flag.record, flag.field, flag.problem.rule if flag.problem else ""

    known = set(map(identity, before))
    return [flag for flag in after if identity(flag) not in known]
