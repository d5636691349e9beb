"""Keeping drafts and preferences in the store as they change, without making a keystroke wait for the disk."""

import threading
from typing import Any

from PySide6.QtCore import QObject, Signal

from forms.errors import Refusal
from sync.store import Store

_RETRY_SECONDS = 5


class Keeper(QObject):
    trouble = Signal(str)
    """Why the latest values could not be kept, or blank once they could."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._latest: dict[str, Any] = {}
        self._unwritten: dict[str, Any] = {}
        self._changed = threading.Condition()
        self._closing = False
        self._thread = threading.Thread(target=self._write_as_they_come, name="keeper", daemon=True)
        self._thread.start()

    @property
    def idle(self) -> bool:
        return not self._unwritten

    def get(self, key: str, default: Any = None) -> Any:
        if key not in self._latest:
            self._latest[key] = self._store.setting(key)
        return default if self._latest[key] is None else self._latest[key]

    def put(self, key: str, value: Any) -> None:
        """The value must not be changed afterwards. None forgets the key."""
        if value != self.get(key):
            with self._changed:
                self._latest[key] = self._unwritten[key] = value
                self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._thread.join()

    def _write_as_they_come(self) -> None:
        store, failing = None, False
        while True:
            with self._changed:
                if failing:
                    self._changed.wait_for(lambda: self._closing, _RETRY_SECONDS)
                self._changed.wait_for(lambda: self._unwritten or self._closing)
                values, last_round = dict(self._unwritten), self._closing
            try:
                if values:
                    store = store or self._store.reopened()
                    self._write(store, values)
                if failing:
                    self.trouble.emit("")
                failing = False
            except Refusal as refusal:
                failing = True
                self.trouble.emit(f"What you type is not being kept yet. {refusal}")
            if last_round:
                break
        if store:
            store.close()

    def _write(self, store: Store, values: dict[str, Any]) -> None:
        with store.transaction():
            for key, value in values.items():
                store.remember(key, value)
        with self._changed:
            self._unwritten = {k: v for k, v in self._unwritten.items() if k not in values or values[k] is not v}
