"""Automatic backups, and a watch on the disk."""

import datetime as dt
import hashlib
import logging
import os
import shutil
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from fieldapp.desktop.session import Session
from fieldapp.desktop.tasks import Task
from fieldapp.support_log import data_folder
from forms.errors import Refusal
from sync.files import replacing
from sync.store import Store
from sync.store.backup import back_up

BACKUP_MINUTES = 15
LOW_DISK_BYTES = 500_000_000
_NEARLY_FULL_BYTES = 20_000_000
_RESERVE_BYTES = 16_000_000
_LATEST_KEPT, _DAYS_KEPT = 4, 7
_FOLDER_PREFIX = "fieldapp-backups-"

logger = logging.getLogger(__name__)


def release_reserve(store_path: Path) -> None:
    """On a full disk a store cannot even be opened. Deleting the reserve file makes room to finish the day."""
    with suppress(OSError):
        if shutil.disk_usage(store_path.parent).free < _NEARLY_FULL_BYTES:
            _reserve_of(store_path).unlink()


def _reserve_of(store_path: Path) -> Path:
    return store_path.with_name(".fieldapp-reserve")


def working_copy(location: str) -> str:
    """An automatic backup is opened through a copy, since thinning would one day delete it with the new records."""
    path = Path(location).resolve()
    if not (path.parent.name.startswith(_FOLDER_PREFIX) and path.is_file()):
        return location
    copy = data_folder() / f"restored-{path.parent.name[-8:]}-{path.name}"
    if not copy.exists():
        with replacing(copy) as partial:
            shutil.copy(path, partial)
    return str(copy)


def back_up_into(store: Store, parent: Path) -> Path:
    """Write a verified backup, and only then thin out the older ones."""
    # A restored store gets a folder of its own, so that it never thins out backups that hold more than it does.
    whose = hashlib.sha256(os.fsencode(store.signer.credentials.copy + store.database.location)).hexdigest()
    folder = parent / f"{_FOLDER_PREFIX}{whose[:8]}"
    folder.mkdir(exist_ok=True)
    for cut_short in folder.glob(".*.partial*"):
        with suppress(OSError):
            cut_short.unlink()
    # Numbered, so that a wrong clock cannot make the newest backup look like the oldest.
    earlier = sorted(folder.glob("[0-9]" * 6 + "_*.sqlite"))
    number = int(earlier[-1].name[:6]) + 1 if earlier else 1
    path = folder / f"{number:06}_{store.study.now():%Y-%m-%d_%H%M}.sqlite"
    back_up(store, path)
    last_of_each_day = {old.name[7:17]: old for old in earlier}
    kept = {*earlier[-_LATEST_KEPT:], *list(last_of_each_day.values())[-_DAYS_KEPT:]}
    for old in set(earlier) - kept:
        with suppress(OSError):
            old.unlink()
    return path


class Safeguards(QObject):
    backed_up = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._path = Path(session.store.database.location)
        self._task: Task | None = None
        self._wanted_again = False
        self._backup_timer = QTimer(self, interval=BACKUP_MINUTES * 60_000)
        self._backup_timer.timeout.connect(self.back_up_if_changed)
        self._disk_timer = QTimer(self, interval=60_000)
        self._disk_timer.timeout.connect(self.watch_disk)
        session.write_failed.connect(self.watch_disk)

    def start(self) -> None:
        if self._path.is_file():
            self._backup_timer.start()
            self._disk_timer.start()
            self.watch_disk()
            self.back_up_if_changed()

    @property
    def last_backup(self) -> dt.datetime | None:
        last = self._session.keeper.get("last_backup")
        return dt.datetime.fromisoformat(last["time"]) if last else None

    def folders(self) -> list[Path]:
        second = self._session.preference("second_backup_folder")
        return [data_folder() / "backups", *([Path(second)] if second else ())]

    def back_up_if_changed(self) -> None:
        failed = "backup" in self._session.notices
        if failed or self._session.keeper.get("last_backup", {}).get("of") != self._state():
            self.back_up_now()

    def back_up_now(self) -> None:
        if self._task and self._task.running:
            self._wanted_again = True
            return
        folders, state = self.folders(), self._state()

        def work(store: Store, progress: object) -> list[str]:
            troubles = []
            for folder in folders:
                try:
                    if folder is folders[0]:
                        folder.mkdir(parents=True, exist_ok=True)
                    back_up_into(store, folder)
                except (Refusal, OSError) as trouble:
                    troubles.append(
                        str(trouble) if folder.is_dir() else f"{folder} is not there. Is the drive plugged in?"
                    )
            return troubles

        self._task = self._session.in_background(
            work, lambda troubles: self._done(state, troubles), lambda why: self._done(state, [why])
        )

    def watch_disk(self) -> None:
        release_reserve(self._path)
        try:
            free = shutil.disk_usage(self._path.parent).free
        except OSError:
            self._session.notice("disk", f"The drive that holds {self._path.name} cannot be reached.")
            return
        low = f"The disk is nearly full: {free // 10**6:,} MB left. Sync now, and free some space."
        self._session.notice("disk", low if free < LOW_DISK_BYTES else "")
        if free >= LOW_DISK_BYTES and not _reserve_of(self._path).exists():
            # Random bytes, since a compressing file system would give zeros no room.
            self._session.tasks.start(
                lambda _: _reserve_of(self._path).write_bytes(os.urandom(_RESERVE_BYTES)),
                lambda _: None,
                logger.warning,
            )

    def _state(self) -> list[object]:
        return [self._session.store.database.value("SELECT max(number) FROM _changes"), *map(str, self.folders())]

    def _done(self, state: list[object], troubles: list[str]) -> None:
        session = self._session
        session.notice("backup", f"A backup failed. {' '.join(troubles)}" if troubles else "")
        if troubles:
            logger.warning("A backup failed: %s", " ".join(troubles))
        else:
            session.keeper.put("last_backup", {"time": session.now().isoformat(), "of": state})
        self.backed_up.emit()
        if self._wanted_again:
            self._wanted_again = False
            self.back_up_if_changed()
