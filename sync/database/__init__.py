"""The thin layer that lets one store run on more than one database."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, Literal

from forms.errors import Refusal

Row = tuple[Any, ...]
_IDS_A_QUERY = 500


class StoreTrouble(Refusal):
    """The database could not do its part: the disk is full, the file is locked or damaged, the server is away."""


class Database(ABC):
    """SQL is written once, with `?` for values. A column's type is `str`, `int`, `float`, `bool` or `bytes`."""

    location: str
    """The path or address, for opening it again."""
    name: str
    """What to call it in a message. It never holds a password."""
    _open: Literal["reading", "writing"] | None = None

    @abstractmethod
    def query(self, sql: str, values: Sequence[Any] = ()) -> list[Row]: ...

    @abstractmethod
    def insert(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None: ...

    @abstractmethod
    def create_table(self, name: str, columns: Mapping[str, type], key: Sequence[str]) -> None: ...

    @abstractmethod
    def stored_version(self) -> int | None:
        """The version of the store in this database, or None if it holds none."""

    @abstractmethod
    def set_version(self, version: int) -> None: ...

    @abstractmethod
    def damage(self) -> list[str]:
        """What the database itself finds wrong with its files."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _begin(self, *, write: bool) -> AbstractContextManager[None]: ...

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing, one writer at a time. An inner one is part of the outer."""
        if self._open == "reading":
            raise RuntimeError("A snapshot cannot write.")
        with self._opened("writing"):
            yield

    def snapshot(self) -> AbstractContextManager[None]:
        """Reads that see one moment, and hold up no writer."""
        return self._opened("reading")

    @contextmanager
    def _opened(self, purpose: Literal["reading", "writing"]) -> Iterator[None]:
        if self._open:
            yield
            return
        with self._begin(write=purpose == "writing"):
            self._open = purpose
            try:
                yield
            finally:
                self._open = None

    def value(self, sql: str, values: Sequence[Any] = ()) -> Any:
        rows = self.query(sql, values)
        return rows[0][0] if rows else None

    def query_each(self, sql: str, ids: Iterable[Any], before: Sequence[Any] = ()) -> list[Row]:
        """Run SQL that holds `IN (...)` for any number of ids. `before` are the values that precede it."""
        ids, rows = list(ids), []
        for start in range(0, len(ids), _IDS_A_QUERY):
            some = ids[start : start + _IDS_A_QUERY]
            rows += self.query(sql.replace("(...)", f"({','.join('?' * len(some))})"), [*before, *some])
        return rows

    def create_index(self, table: str, columns: Sequence[str], *, where: str = "") -> None:
        name = f"{table}_by_{'_'.join(columns)}"
        self.query(f'CREATE INDEX "{name}" ON "{table}" ({quoted(columns)}) {f"WHERE {where}" if where else ""}')


def quoted(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def refuse_address(location: str | Path) -> None:
    """An address must not be taken for a file's name, nor repeated in a message: it may hold a password."""
    if address := re.match(r"([a-z][a-z0-9+]+):/", str(location).replace("\\", "/")):
        raise StoreTrouble(f"This version of fieldapp keeps a store in a file, and cannot use a {address[1]} address.")


def connect(location: str, *, create: bool = False) -> Database:
    from sync.database.sqlite import SqliteDatabase

    refuse_address(location)
    return SqliteDatabase(location, create=create)
