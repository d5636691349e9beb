"""Opening a store, and knowing whose it is."""

import getpass
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, Self

from forms.catalogue import Catalogue
from forms.errors import Refusal
from forms.study import Study
from sync.changes import Change, read_change
from sync.database import Database, StoreTrouble, connect
from sync.keys import Credentials, Signer
from sync.merge import Merged, merge
from sync.office import Office
from sync.roles import GOVERNING_FORMS, OFFICE_CHAIN, Role
from sync.store import schema, tables

IN_EFFECT = "batch NOT IN (SELECT number FROM _batches WHERE verdict <> 'applied')"
"""SQL for the changes that count: those unsent, and those of applied batches."""

MOVED = "moved_to"
PIN = "pin"


class PinNeeded(Refusal):
    """The action is allowed, once the store is unlocked."""


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


class Store:
    """One connection to a store, for one thread at a time. `reopened` gives another thread its own."""

    def __init__(self, database: Database, user: str | None = None) -> None:
        self.database = database
        self.user = (user or "").strip() or login_name()
        """The author of the changes made through this connection."""
        self.unlocked = False
        """Whether the PIN, if the device has one, has been given."""
        identity = self.setting("identity")
        try:
            self.project: str = identity["project"]
            self.signer = Signer(Credentials.read(identity["credentials"]), identity["secret"])
            self.signer.credentials.verify(self.signer.sign(b""), b"")
        except (TypeError, KeyError, ValueError):
            raise StoreTrouble(f"The store {database.name} has lost its key. Restore the latest backup.") from None
        self.device = self.signer.credentials.device
        self._office: tuple[str, Office] | None = None

    @classmethod
    def open(cls, location: str | Path, user: str | None = None, *, repair: bool = False) -> Self:
        """`repair` opens a store as it is, for checking or rebuilding."""
        database = connect(str(location))
        try:
            _bring_up_to_date(database)
            store = cls(database, user)
            if not repair and not tables.fit_the_study(store):
                with database.transaction():
                    tables.refit(store)
            if database.value("SELECT 1 FROM _batches WHERE verdict <> 'applied' AND needs IS NULL LIMIT 1"):
                from sync.store.upgrading import read_newer_batches

                read_newer_batches(store)
        except BaseException:
            database.close()
            raise
        return store

    def reopened(self) -> "Store":
        store = Store.open(self.database.location, self.user)
        store.unlocked = self.unlocked
        return store

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        is_outermost = not self.database.is_writing
        with self.database.transaction():
            if is_outermost and (place := self.setting(MOVED)):
                raise StoreTrouble(f"The store {self.database.name} has moved to {place}, and takes no more changes.")
            if is_outermost and (self.database.stored_version() or 0) > schema.store_format():
                raise StoreTrouble(
                    f"A newer fieldapp has upgraded the store {self.database.name}. Upgrade this one too."
                )
            yield

    def snapshot(self) -> AbstractContextManager[None]:
        return self.database.snapshot()

    def setting(self, key: str, default: Any = None) -> Any:
        """A value that belongs to this device alone, such as a draft or the server's address. It never syncs."""
        text = self.database.value("SELECT value FROM _settings WHERE key = ?", [key])
        try:
            return default if text is None else json.loads(text)
        except ValueError:
            message = f"The store {self.database.name} is damaged in its setting {key}. Restore the latest backup."
            raise StoreTrouble(message) from None

    def remember(self, key: str, value: Any) -> None:
        """Keep a setting, or forget it if the value is None."""
        with self.transaction():
            self.database.query("DELETE FROM _settings WHERE key = ?", [key])
            if value is not None:
                self.database.insert("_settings", ("key", "value"), [(key, json.dumps(value))])

    @property
    def office(self) -> Office:
        # Another connection may have merged an office batch, so the stamp is read every time.
        stamp = self.setting("office_stamp", "")
        if self._office is None or self._office[0] != stamp:
            changes = (change for changes in self.governing_changes(applied=True).values() for change in changes)
            self._office = stamp, Office(changes)
        return self._office[1]

    def office_changed(self) -> None:
        self.remember("office_stamp", os.urandom(8).hex())

    def governing_changes(self, *, applied: bool) -> dict[str, list[Change]]:
        """The changes to the office's governing records, by batch: those applied, or all."""
        rows = self.database.query_each(
            "SELECT b.id, c.device, c.line FROM _batches b JOIN _changes c ON c.batch = b.number "
            f"""WHERE b.chain = ? AND c.form IN (...) {"AND b.verdict = 'applied'" if applied else ""}""",
            GOVERNING_FORMS,
            [OFFICE_CHAIN],
        )
        by_batch: dict[str, list[Change]] = {}
        for batch, device, line in rows:
            by_batch.setdefault(batch, []).append(self.logged_change(device, line))
        return by_batch

    @property
    def forms(self) -> Catalogue:
        return self.office.catalogue

    @property
    def study(self) -> Study:
        return self.forms.study

    @property
    def is_central(self) -> bool:
        return self.device == self.project

    @property
    def name(self) -> str:
        return self.office.name_of(self.device)

    @property
    def role(self) -> Role:
        device = self.office.devices.get(self.device)
        return device.role if device else Role.TECHNICIAN

    def takes(self, chain: str) -> bool:
        """Whether this store wants a chain's batches. Only the office takes closed seasons."""
        return self.role is Role.OFFICE or chain not in self.office.closed_seasons

    def require(self, role: Role, action: str) -> None:
        """Refuse an action that other stores would hold as beyond this device's role."""
        if not self.role.covers(role):
            needed = "an office device" if role is Role.OFFICE else "a leader's or an office device"
            raise Refusal(f"Only {needed} may {action}. The role of {self.name} is {self.role}.")
        device = self.office.devices.get(self.device)
        if role is not Role.TECHNICIAN and device and device.revoked:
            raise Refusal(f"{self.name} has been revoked, so it may not {action}.")
        if role is not Role.TECHNICIAN and not self.unlocked and self.setting(PIN):
            raise PinNeeded(f"{self.name} needs its PIN in order to {action}.")

    def changes_of(self, form: str, records: Iterable[str]) -> dict[str, list[Change]]:
        """The changes in effect of each of these records that has any."""
        sql = f"SELECT device, line FROM _changes WHERE form = ? AND {IN_EFFECT} AND record IN (...)"
        by_record: dict[str, list[Change]] = {}
        for device, line in self.database.query_each(sql, records, [form]):
            change = self.logged_change(device, line)
            by_record.setdefault(change.record, []).append(change)
        return by_record

    def logged_change(self, device: str, line: str) -> Change:
        try:
            return read_change(device, line)
        except ValueError:
            raise self.damaged() from None

    def damaged(self) -> StoreTrouble:
        return StoreTrouble(f"The store {self.database.name} is damaged. Run `fieldapp check`.")

    def merged(self, form: str, record: str) -> Merged:
        return merge(self.changes_of(form, [record]).get(record, ()))


def _bring_up_to_date(database: Database) -> None:
    version = database.stored_version()
    if version is None:
        raise StoreTrouble(f"{database.name} is not a fieldapp store.")
    if version > schema.store_format():
        raise StoreTrouble(
            f"The store {database.name} was made by a newer fieldapp (format {version}; this one reads up to "
            f"{schema.store_format()}). Upgrade fieldapp to open it."
        )
    if version < schema.store_format():
        from sync.store.upgrading import migrate

        migrate(database, version)
