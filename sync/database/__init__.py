"""The thin layer that lets one store run on more than one database."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, Literal

from forms.errors import Refusal
from forms.extras import missing_extra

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
    _writes = 0
    _half_done = False

    @abstractmethod
    def query(self, sql: str, values: Sequence[Any] = ()) -> list[Row]: ...

    @abstractmethod
    def _insert(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None: ...

    @abstractmethod
    def create_table(self, name: str, columns: Mapping[str, type], key: Sequence[str]) -> None: ...

    @abstractmethod
    def table_names(self) -> list[str]: ...

    @abstractmethod
    def column_names(self, table: str) -> list[str]: ...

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
        """All or nothing, one writer at a time. An inner one is part of the outer, and cannot fail alone."""
        if self._open == "reading":
            raise RuntimeError("A snapshot cannot write.")
        is_outermost, writes = self._open is None, self._writes
        with self._opened("writing"):
            if is_outermost:
                self._half_done = False
            try:
                yield
            except BaseException:
                self._half_done |= self._writes != writes
                raise
            if is_outermost and self._half_done:
                raise RuntimeError("An inner transaction failed after writing, so the outer one cannot commit.")

    def insert(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        self._writes += 1
        self._insert(table, columns, rows)

    @property
    def is_writing(self) -> bool:
        return self._open == "writing"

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


def is_address(location: str | Path) -> bool:
    """An address must not be taken for a file's name, nor repeated in a message: it may hold a password."""
    return bool(re.match(r"[a-z][a-z0-9+]+:[/\\]", str(location)) or re.search(r"\bpassword\s*=", str(location)))


def connect(location: str, *, create: bool = False) -> Database:
    if not is_address(location):
        from sync.database.sqlite import SqliteDatabase

        return SqliteDatabase(location, create=create)
    if not location.startswith(("postgresql://", "postgres://")):
        scheme = re.match(r"([a-z0-9+]+):", location)
        other = f"a {scheme[1]} address" if scheme else "a list of connection settings"
        raise StoreTrouble(f"A store is a file or a postgresql:// address, not {other}.")
    try:
        from sync.database.postgres import PostgresDatabase
    except ImportError:
        raise StoreTrouble(missing_extra("PostgreSQL", "postgres")) from None
    return PostgresDatabase(location)
