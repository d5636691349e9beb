"""Running one sync at a time in the background: when asked, and by itself whenever the server can be reached."""

import logging
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from fieldapp.desktop.session import Session
from fieldapp.desktop.tasks import Task
from fieldapp.desktop.widgets.basics import Tone
from forms.errors import Refusal
from forms.progress import Progress
from sync.store import Store
from sync.transport.outcome import Outcome

_USUAL_SECONDS = 300
_FIRST_RETRY_SECONDS = 20
_LONGEST_RETRY_SECONDS = 600

logger = logging.getLogger(__name__)
Work = Callable[[Store, Progress], Outcome]


class Syncer(QObject):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._task: Task | None = None
        self._queued: tuple[str, Work, str] | None = None
        self._retry_seconds = _FIRST_RETRY_SECONDS
        self.stage: tuple[str, int, int] = ("", 0, 0)
        self.news: tuple[str, Tone] = ("", "info")
        """What the last sync did, in plain words."""
        self.timer = QTimer(self, singleShot=True)
        self.timer.timeout.connect(self._by_itself)

    @property
    def running(self) -> bool:
        return bool(self._task and self._task.running)

    def start(self) -> None:
        from PySide6.QtNetwork import QNetworkInformation

        if self._session.store.setting("url") and QNetworkInformation.loadDefaultBackend():
            QNetworkInformation.instance().reachabilityChanged.connect(self.network_changed)
        self.timer.start(1000)

    def network_changed(self) -> None:
        """Where the system says nothing of networks, the retries find one within minutes."""
        self._retry_seconds = _FIRST_RETRY_SECONDS
        self.timer.start(2000)

    def with_server(self, url: str | None = None) -> None:
        def work(store: Store, progress: Progress) -> Outcome:
            from sync.transport.client import sync_server

            outcome = sync_server(store, url, progress)
            if url:
                store.remember("url", url.strip())
            return outcome

        self.run("the server", work)

    def with_folder(self, folder: Path, name: str, drive: Path | None = None) -> None:
        """The folder is made only on a `drive` that is there, or records would go to a place that nobody carries."""

        def work(store: Store, progress: Progress) -> Outcome:
            from sync.transport.folder import sync_folder

            if not (drive or folder).is_dir():
                raise Refusal(f"{drive or folder} is not there. Is the drive plugged in?")
            return sync_folder(store, folder, progress)

        self.run(name, work)

    def open_bundle(self, path: Path) -> None:
        def work(store: Store, progress: Progress) -> Outcome:
            from sync.transport.bundle import merge_bundle

            return merge_bundle(store, path, progress)

        self.run(f"the bundle {path.name}", work)

    def save_bundle(self, path: Path) -> None:
        def work(store: Store, progress: Progress) -> Outcome:
            from sync.transport.bundle import write_bundle

            return write_bundle(store, path, progress)

        self.run(f"the bundle {path.name}", work, f"Saved {path}. Nothing is sent yet: attach that file to an e-mail.")

    def run(self, other_side: str, work: Work, headline: str = "") -> None:
        """If a sync is under way it is stopped, since the person now wants this one.

        A `headline` takes the place of the account of what was sent and received.
        """
        if self.running:
            self._queued = other_side, work, headline
            self.cancel()
            return
        self.stage, self.news = ("Starting", 0, 0), (f"Syncing with {other_side}…", "info")
        self._task = self._session.in_background(
            work,
            lambda outcome: self._done(other_side, outcome, headline),
            lambda why: self._failed(other_side, why),
            self._progress,
        )
        self.changed.emit()

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()

    def _by_itself(self) -> None:
        session = self._session
        if (
            session.preference("sync_in_background")
            and session.store.setting("url")
            and not (self.running or session.store.is_central)
        ):
            self.with_server()
        else:
            self.timer.start(_USUAL_SECONDS * 1000)

    def _progress(self, stage: str, done: int, total: int) -> None:
        self.stage = stage, done, total
        self.changed.emit()

    def _done(self, other_side: str, outcome: Outcome, headline: str) -> None:
        lines = [f"Synced with {other_side}{', but not completely' if outcome.problems else ''}.", *outcome.summary()]
        if headline:
            lines = [headline]
        if not outcome.undelivered and not self._session.store.is_central:
            lines.append("The office has every record made on this device.")
        problems = outcome.problems[:3] + [f"And {len(outcome.problems) - 3} more."] * (len(outcome.problems) > 3)
        self.news = (
            "\n".join([*lines, *problems, *outcome.notes[:3]]),
            "warning" if outcome.problems or outcome.held else "good",
        )
        for problem in outcome.problems:
            logger.warning("Sync with %s: %s", other_side, problem)
        self._retry_seconds = _FIRST_RETRY_SECONDS
        self._ended(_USUAL_SECONDS)

    def _failed(self, other_side: str, why: str) -> None:
        logger.info("Sync with %s did not finish: %s", other_side, why)
        self.news = f"The sync with {other_side} did not finish.\n{why}", "error"
        wait, self._retry_seconds = self._retry_seconds, min(self._retry_seconds * 2, _LONGEST_RETRY_SECONDS)
        self._ended(wait)

    def _ended(self, seconds_to_next: int) -> None:
        self.timer.start(seconds_to_next * 1000)
        self._session.changed()
        self._session.synced.emit()
        self.changed.emit()
        if queued := self._queued:
            self._queued = None
            self.run(*queued)
