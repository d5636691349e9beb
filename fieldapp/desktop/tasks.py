"""Work that must not hold up the screen. Each task has a thread and a connection to the store of its own."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from shiboken6 import isValid

from fieldapp.support_log import report_bug
from forms.errors import Refusal
from forms.progress import Cancelled, Progress
from sync.files import reason_of

_Result = TypeVar("_Result")


def while_open(page: QObject, tell: Callable[[_Result], object]) -> Callable[[_Result], object]:
    """For a task's `done` or `failed`, since a page can be closed before its work ends."""
    return lambda news: tell(news) if isValid(page) else None


class Task:
    def __init__(self) -> None:
        self.running = True
        self.cancelled = threading.Event()

    def cancel(self) -> None:
        """The work stops at its next report of progress."""
        self.cancelled.set()


class Tasks(QObject):
    _call = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._threads: dict[Task, threading.Thread] = {}
        self._closed = False
        self._call.connect(self._on_screen_thread, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._threads)

    def start(
        self,
        work: Callable[[Progress], _Result],
        done: Callable[[_Result], object],
        failed: Callable[[str], object],
        progress: Progress | None = None,
    ) -> Task:
        """`done`, `failed` and `progress` are called on the screen's thread."""
        task = Task()

        def report(stage: str, finished: int, total: int) -> None:
            if task.cancelled.is_set():
                raise Cancelled("Stopped. What was finished is kept, and nothing is half done.")
            if progress:
                self._post(lambda: progress(stage, finished, total))

        def end(tell: Callable[[Any], object], news: object) -> None:
            task.running = False
            self._threads.pop(task).join()
            tell(news)

        def run() -> None:
            ending: tuple[Callable[[Any], object], object]
            try:
                ending = done, work(report)
            except Refusal as refusal:
                ending = failed, str(refusal)
            except OSError as error:
                ending = failed, f"{error.filename or 'A file'} could not be used: {reason_of(error)}."
            except Exception as error:  # noqa: BLE001
                ending = failed, report_bug(error)
            self._post(lambda: end(*ending))

        self._threads[task] = threading.Thread(target=run, daemon=True)
        self._threads[task].start()
        return task

    def close(self, patience: float = 10) -> None:
        """Stop everything. A task stuck on a dead link is left behind: its work is all or nothing anyway."""
        self._closed = True
        for task in self._threads:
            task.cancel()
        for thread in self._threads.values():
            thread.join(patience)

    def _post(self, action: Callable[[], object]) -> None:
        if not self._closed:
            self._call.emit(action)

    def _on_screen_thread(self, action: Callable[[], object]) -> None:
        if not self._closed:
            action()
