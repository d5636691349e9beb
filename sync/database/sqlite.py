"""A store in one SQLite file."""

import errno
import re
import sqlite3
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, nullcontext, suppress
from pathlib import Path, PurePath
from typing import Any

from filelock import FileLock, Timeout

from sync.database import Database, Row, StoreTrouble, quoted
from sync.files import reason_of

_APPLICATION_ID = int.from_bytes(b"FLDA")
_PATIENCE_SECONDS = 10
# An older one cannot read STRICT tables, and calls the file damaged.
_OLDEST_SQLITE = (3, 37)
# Threads of one process queue here, without polling. Their transactions are known to end.
_WRITERS: dict[Path, threading.Lock] = defaultdict(threading.Lock)

_LOCKED = "is locked by another program. Close that program, or wait for it, and try again"
_TROUBLES = {
    sqlite3.SQLITE_BUSY: _LOCKED,
    sqlite3.SQLITE_LOCKED: _LOCKED,
    sqlite3.SQLITE_FULL: "cannot grow because the disk is full. Free some space and try again",
    sqlite3.SQLITE_IOERR: "cannot be read or written: the disk is full, faulty or unplugged",
    sqlite3.SQLITE_READONLY: "is read-only. Check the permissions of the file and its folder",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check the disk's free space and the folder's permissions",
    sqlite3.SQLITE_NOTADB: "is not a fieldapp store",
    sqlite3.SQLITE_CORRUPT: "is damaged. Keep the file, and restore the latest backup",
}


def is_on_a_share(path: PurePath) -> bool:
    """A write-ahead log needs memory that two computers cannot share. Windows resolves a mapped drive to its share."""
    return bool(re.match(r"\\\\(\?\\UNC\\|[^?.])", path.drive, re.IGNORECASE))


class SqliteDatabase(Database):
    def __init__(self, location: str, *, create: bool = False, untouched: bool = False) -> None:
        """`untouched` is for reading a backup: the file stays in one piece, with no write-ahead log."""
        self.name = location
        self.path = Path(location).resolve()
        self.location = str(self.path)
        if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
            raise StoreTrouble(f"A store needs SQLite 3.37 or later, and this Python has {sqlite3.sqlite_version}.")
        if not untouched and is_on_a_share(self.path):
            raise StoreTrouble(
                f"A store cannot be used on a network drive ({self.path.drive}), where it could lose records. "
                "Keep it on this computer's own disk. Backups and sync folders can be on the network."
            )
        if not create and not self.path.is_file():
            raise StoreTrouble(f"There is no store at {location}. `fieldapp init` makes one.")
        try:
            self.connection = sqlite3.connect(
                self.path, isolation_level=None, timeout=_PATIENCE_SECONDS, check_same_thread=False
            )
        except sqlite3.Error as error:
            raise self._trouble(error) from None
        try:
            self.query("PRAGMA synchronous = FULL")
            self.query("PRAGMA cache_size = -16000")
            # A new store is made without a log: on a full disk, its content could stay there as the file is renamed.
            if not untouched and self.stored_version():
                self._use_write_ahead_log()
        except StoreTrouble:
            self.connection.close()
            raise

    def _use_write_ahead_log(self) -> None:
        with suppress(sqlite3.OperationalError):  # A read-only store stays as it is.
            self.connection.execute("PRAGMA journal_mode = WAL")

    def query(self, sql: str, values: Sequence[Any] = ()) -> list[Row]:
        try:
            return self.connection.execute(sql, values).fetchall()
        except sqlite3.Error as error:
            raise self._trouble(error) from None

    def _insert(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        sql = f'INSERT INTO "{table}" ({quoted(columns)}) VALUES ({",".join("?" * len(columns))})'
        try:
            self.connection.executemany(sql, rows)
        except sqlite3.Error as error:
            raise self._trouble(error) from None

    def create_table(self, name: str, columns: Mapping[str, type], key: Sequence[str]) -> None:
        # Imported here because it costs more than the rest of a tablet's start.
        from sqlite_utils import Database as Utilities

        try:
            table = Utilities(self.connection, execute_plugins=False).table(name)
            table.create(dict(columns), pk=key[0] if len(key) == 1 else tuple(key), strict=True)
        except sqlite3.Error as error:
            raise self._trouble(error) from None

    def table_names(self) -> list[str]:
        return [name for (name,) in self.query("SELECT name FROM sqlite_schema WHERE type = 'table'")]

    def column_names(self, table: str) -> list[str]:
        return [name for (name,) in self.query("SELECT name FROM pragma_table_info(?)", [table])]

    def stored_version(self) -> int | None:
        if self.value("PRAGMA application_id") != _APPLICATION_ID:
            return None
        return int(self.value("PRAGMA user_version"))

    def set_version(self, version: int) -> None:
        self.query(f"PRAGMA application_id = {_APPLICATION_ID}")
        self.query(f"PRAGMA user_version = {version:d}")

    def damage(self) -> list[str]:
        return [finding for (finding,) in self.query("PRAGMA integrity_check") if finding != "ok"]

    def copy_to(self, path: Path) -> None:
        """A consistent copy in one file, even while others write."""
        try:
            with closing(sqlite3.connect(path, isolation_level=None)) as copy:
                self.connection.backup(copy)
                copy.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.Error as error:
            full = error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
            raise OSError(errno.ENOSPC if full else errno.EIO, str(error)) from None

    def close(self) -> None:
        self.connection.close()
        # SQLite removes its log when the last connection closes, and then the store should be one file again.
        if not Path(f"{self.path}-wal").exists():
            with suppress(OSError):
                Path(f"{self.path}-lock").unlink()

    @contextmanager
    def _begin(self, *, write: bool) -> Iterator[None]:
        with self._sole_writer() if write else nullcontext():
            self.query("BEGIN IMMEDIATE" if write else "BEGIN")
            try:
                yield
                self.query("COMMIT")
            finally:
                # A full disk has already ended the transaction.
                if self.connection.in_transaction:
                    self.connection.rollback()

    @contextmanager
    def _sole_writer(self) -> Iterator[None]:
        """SQLite before 3.51.3 can damage a file when one connection writes while another checkpoints.

        A checkpoint runs inside COMMIT but outside SQLite's own write lock, so writers also hold a lock of ours.
        """
        with _WRITERS[self.path]:
            lock = FileLock(f"{self.path}-lock", timeout=_PATIENCE_SECONDS, poll_interval=0.005)
            try:
                lock.acquire()
            except Timeout:
                raise StoreTrouble(f"The store {self.name} {_LOCKED}.") from None
            except OSError as error:
                raise StoreTrouble(f"The store {self.name} cannot be written: {reason_of(error)}.") from None
            try:
                yield
            finally:
                lock.release()

    def _trouble(self, error: sqlite3.Error) -> Exception:
        code = getattr(error, "sqlite_errorcode", None)
        if code is not None and (words := _TROUBLES.get(code & 0xFF)):
            return StoreTrouble(f"{'The file' if code == sqlite3.SQLITE_NOTADB else 'The store'} {self.name} {words}.")
        if str(error).startswith("Could not decode"):
            return StoreTrouble(f"The store {self.name} {_TROUBLES[sqlite3.SQLITE_CORRUPT]}.")
        if str(error).startswith(("no such table", "no such column")) or "has no column" in str(error):
            return StoreTrouble(
                f"The store {self.name} was altered by another program ({error}). Run `fieldapp rebuild`."
            )
        return error
