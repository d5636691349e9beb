"""What all the screens of one open store share."""

import datetime as dt
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from PySide6.QtCore import QObject, Signal

from fieldapp.desktop.devices.sounds import Sound, Speaker
from fieldapp.desktop.keeper import Keeper
from fieldapp.desktop.shift import Shift
from fieldapp.desktop.tasks import Task, Tasks
from forms.progress import Progress
from forms.study import Study
from sync.store import Store, delivery
from sync.store.records import Records

if TYPE_CHECKING:
    from fieldapp.central.server import Server

_Result = TypeVar("_Result")
_PREFERENCES: dict[str, Any] = {
    "theme": "sunlight",
    "text_size": "normal",
    "muted": False,
    "full_screen": False,
    "second_backup_folder": "",
    "gps_port": "",
    "gps_baud": 4800,
    "sync_in_background": True,
}


class Undo(NamedTuple):
    what: str
    action: Callable[[], object]


class Session(QObject):
    synced = Signal()
    write_failed = Signal()
    status_changed = Signal()
    preferences_changed = Signal()
    notices_changed = Signal()

    def __init__(self, store: Store) -> None:
        super().__init__()
        self.store = store
        self.keeper = Keeper(store)
        self.tasks = Tasks(self)
        self.speaker = Speaker()
        self.position: Callable[[], tuple[float, float] | None] = lambda: None
        """A fresh GPS fix as latitude and longitude, if there is one."""
        self.notices: dict[str, str] = {}
        """Standing troubles, by cause, which the window shows until they pass."""
        self.undelivered: int | None = None
        self.where = ""
        self.shift: Shift | None = None
        self.reviewer: str | None = None
        """Who is at the review screens, while they are open."""
        self.server: Server | None = None
        self._records: Records | None = None
        self._counting: Task | None = None
        self._count_is_stale = False
        self.keeper.trouble.connect(self._drafts_in_trouble)

    @property
    def study(self) -> Study:
        return self.records.forms.study

    @property
    def records(self) -> Records:
        if self._records is None:
            self._records = Records(self.store)
        return self._records

    def now(self) -> dt.datetime:
        return self.study.now()

    def today(self) -> dt.date:
        """The date that a new record gets."""
        return self.shift.date_at(self.now()) if self.shift else self.now().date()

    def last_shift(self) -> Shift | None:
        kept = self.keeper.get("shift")
        return Shift.from_kept(kept) if kept else None

    def begin(self, shift: Shift) -> None:
        self.shift, self.store.user = shift, shift.user
        self.keeper.put("shift", shift.kept())
        self.status_changed.emit()

    def set_where(self, place: str) -> None:
        if place != self.where:
            self.where = place
            self.status_changed.emit()

    def preference(self, name: str) -> Any:
        return self.keeper.get("preferences", {}).get(name, _PREFERENCES[name])

    def prefer(self, name: str, value: Any) -> None:
        self.keeper.put("preferences", {**self.keeper.get("preferences", {}), name: value})
        self.preferences_changed.emit()

    def play(self, sound: Sound) -> None:
        if not self.preference("muted"):
            self.speaker.play(sound)

    def notice(self, cause: str, text: str) -> None:
        """Show a standing trouble, or take it down with blank text."""
        if self.notices.get(cause, "") != text:
            self.notices = {name: old for name, old in {**self.notices, cause: text}.items() if old}
            self.notices_changed.emit()

    def look_again(self) -> None:
        """Forget what has been read, since a command or a server may write to the store too."""
        self._records = None

    def changed(self) -> None:
        """Call after any write."""
        self.look_again()
        self.count_undelivered()

    def in_background(
        self,
        work: Callable[[Store, Progress], _Result],
        done: Callable[[_Result], object],
        failed: Callable[[str], object],
        progress: Progress | None = None,
    ) -> Task:
        user, unlocked = self.store.user, self.store.unlocked

        def with_own_store(report: Progress) -> _Result:
            with self.store.reopened() as store:
                store.user, store.unlocked = user, unlocked
                return work(store, report)

        return self.tasks.start(with_own_store, done, failed, progress)

    def count_undelivered(self) -> None:
        """In the background, since the count takes as long as the backlog is big."""
        self._count_is_stale = bool(self._counting and self._counting.running)
        if not self._count_is_stale:
            self._counting = self.in_background(
                lambda store, _: delivery.undelivered(store), self._counted, lambda _: self._counted(None)
            )

    def close(self) -> None:
        self.tasks.close()
        if self.server:
            self.server.stop()
        self.keeper.close()
        self.speaker.close()

    def _counted(self, number: int | None) -> None:
        self.undelivered = number
        self.status_changed.emit()
        if self._count_is_stale:
            self.count_undelivered()

    def _drafts_in_trouble(self, text: str) -> None:
        self.notice("drafts", text)
