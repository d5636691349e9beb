"""A central store in PostgreSQL, which any number of server processes can share."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

from sync.database import Database, Row, StoreTrouble, quoted

# Text sorts by its bytes, as in SQLite, so that both back ends list records alike.
_TYPES = {str: 'TEXT COLLATE "C"', int: "BIGINT", bool: "SMALLINT", float: "DOUBLE PRECISION", bytes: "BYTEA"}
_SESSION = (
    "SET synchronous_commit = on; SET lock_timeout = '60s'; SET idle_in_transaction_session_timeout = '10min'; "
    # Every query has an index meant for it, which the planner would pass over while a table's statistics lag.
    "SET enable_seqscan = off; SET jit = off; SET extra_float_digits = 3"
)
# Without these, a database host that vanishes would hold a request for hours. The address can override each.
_PATIENCE = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10, "tcp_user_timeout": 60_000}
_LOCK_CLASS = int.from_bytes(b"FLDA")


class PostgresDatabase(Database):
    def __init__(self, location: str) -> None:
        self.location = location
        try:
            parts = conninfo_to_dict(location)
        except (psycopg.Error, ValueError):
            # The driver's own message would repeat the address, password and all.
            raise StoreTrouble(
                "That is not a PostgreSQL address. One looks like postgresql://user@host/name."
            ) from None
        port = f":{parts['port']}" if "port" in parts else ""
        self.name = f"postgresql://{parts.get('host', '')}{port}/{parts.get('dbname', '')}"
        if "@" in self.name:
            raise StoreTrouble("The PostgreSQL address has a second @. In a password, write it as %40.")
        if not re.fullmatch(r"[0-9,]*", str(parts.get("port", ""))):
            # With the host left out, the password is read as the port.
            raise StoreTrouble("The PostgreSQL address has no host, or a port that is not a number.")
        if not re.fullmatch(r"[0-9]{1,9}", str(parts.get("connect_timeout", 0))):
            raise StoreTrouble("In the PostgreSQL address, connect_timeout must be a whole number of seconds.")
        settings: dict[str, Any] = {key: parts.get(key, value) for key, value in _PATIENCE.items()}
        with self._explained():
            self._connection = psycopg.connect(
                location,
                autocommit=True,
                # A prepared statement would outlive a table that a new study has rebuilt.
                prepare_threshold=None,
                client_encoding="UTF8",
                **settings,
            )
            self._connection.execute(_SESSION)
        if (encoding := self._connection.info.parameter_status("server_encoding")) != "UTF8":
            self.close()
            raise StoreTrouble(f"The database {self.name} has the encoding {encoding}. Make one with UTF8.")

    def query(self, sql: str, values: Sequence[Any] = ()) -> list[Row]:
        if sql.startswith("SELECT"):
            # The driver refuses a NUL. No stored text has one, so a search for such text finds nothing, as in SQLite.
            values = [None if type(value) is str and "\0" in value else value for value in values]
        with self._explained():
            cursor = self._connection.execute(_in_dialect(sql), values)
            return cursor.fetchall() if cursor.description else []

    def _insert(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        if not (rows := list(rows)):
            return
        sql = f'COPY "{table}" ({quoted(columns)}) FROM STDIN'.encode()
        with self._explained(), self._connection.cursor() as cursor, cursor.copy(sql) as copy:
            for row in rows:
                copy.write_row(row)

    def create_table(self, name: str, columns: Mapping[str, type], key: Sequence[str]) -> None:
        definitions = ", ".join(f'"{column}" {_TYPES[kind]}' for column, kind in columns.items())
        self.query(f'CREATE TABLE "{name}" ({definitions}, PRIMARY KEY ({quoted(key)}))')

    def table_names(self) -> list[str]:
        return [name for (name,) in self.query("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()")]

    def column_names(self, table: str) -> list[str]:
        sql = "SELECT attname FROM pg_attribute WHERE attrelid = to_regclass(?) AND attnum > 0 AND NOT attisdropped"
        return [name for (name,) in self.query(f"{sql} ORDER BY attnum", [table])]

    def stored_version(self) -> int | None:
        if "_format" not in self.table_names():
            return None
        return int(self.value("SELECT version FROM _format"))

    def set_version(self, version: int) -> None:
        self.query("CREATE TABLE IF NOT EXISTS _format (version BIGINT NOT NULL)")
        self.query("DELETE FROM _format")
        self.insert("_format", ["version"], [[version]])

    def damage(self) -> list[str]:
        """PostgreSQL checks its own pages as it reads them."""
        return []

    def close(self) -> None:
        self._connection.close()

    @contextmanager
    def _begin(self, *, write: bool) -> Iterator[None]:
        self.query(
            "BEGIN ISOLATION LEVEL READ COMMITTED" if write else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        )
        try:
            if write:
                # One writer at a time across all processes. Each statement after this sees all that came before.
                self.query(f"SELECT pg_advisory_xact_lock({_LOCK_CLASS}, hashtext(current_schema()))")
            yield
            # COMMIT would quietly roll back a transaction in which a statement had failed.
            if write and self._connection.info.transaction_status != psycopg.pq.TransactionStatus.INTRANS:
                raise StoreTrouble(f"The store {self.name} could not finish a change, and is as it was before.")
            self.query("COMMIT")
        finally:
            with suppress(psycopg.Error):
                self._connection.rollback()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        errors = psycopg.errors
        try:
            yield
        except (errors.UndefinedTable, errors.UndefinedColumn) as error:
            cause = error.diag.message_primary
            raise StoreTrouble(
                f"The store {self.name} was altered by another program ({cause}). Run `fieldapp rebuild`."
            ) from None
        except errors.LockNotAvailable:
            raise StoreTrouble(f"The store {self.name} is locked by another program. Try again later.") from None
        except (
            psycopg.OperationalError,
            psycopg.InternalError,
            errors.InsufficientPrivilege,
            errors.InvalidSchemaName,
        ) as error:
            cause = error.diag.message_primary or str(error).strip().splitlines()[0]
            raise StoreTrouble(f"The store {self.name} cannot be used: {' '.join(cause.split())}.") from None


@lru_cache(maxsize=1024)
def _in_dialect(sql: str) -> bytes:
    return sql.replace("%", "%%").replace("?", "%s").encode()
