"""Long work on a page: its progress, a way to stop it, and how it ended."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QWidget
from shiboken6 import isValid

from fieldapp.desktop.session import Session
from fieldapp.desktop.tasks import Task
from fieldapp.desktop.widgets.basics import Button, Message
from forms.progress import Progress
from sync.store import Store

_Result = TypeVar("_Result")


class Job(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._task: Task | None = None
        self._writes = False
        self.bar, self.stop_button, self.message = QProgressBar(), Button("Stop", self.stop), Message()
        self.bar.setAccessibleName("Progress")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.bar, self.stop_button, self.message):
            layout.addWidget(widget)
        self._show(running=False)

    @property
    def running(self) -> bool:
        return self._task is not None

    def run(
        self, work: Callable[[Store, Progress], _Result], done: Callable[[_Result], object], *, writes: bool = False
    ) -> bool:
        """New work replaces earlier work, unless that writes: its outcome must be heard. Says whether it started."""

        def is_wanted() -> bool:
            return isValid(self) and self._task is task

        def ended(tell: Callable[[], object]) -> None:
            if writes:
                self._session.changed()
            if is_wanted():
                self._task = None
                self._show(running=False)
                self.message.say("")
                tell()

        def progressed(stage: str, finished: int, total: int) -> None:
            if is_wanted():
                self.bar.setRange(0, total)
                self.bar.setValue(finished)
                self.bar.setFormat(f"{stage} %v of %m")

        if self._task and self._writes:
            self.message.say("Still working. Try that again when this has finished.", "warning")
            return False
        self.stop()
        self._writes = writes
        self.bar.setRange(0, 0)
        self.message.say("")
        self._show(running=True)
        task = self._task = self._session.in_background(
            work,
            lambda result: ended(lambda: done(result)),
            lambda why: ended(lambda: self.message.say(why, "error")),
            progressed,
        )
        return True

    def stop(self) -> None:
        """Work that only reads is dropped at once. Work that writes says itself whether it stopped in time."""
        if self._task:
            self._task.cancel()
            if not self._writes:
                self._task = None
                self._show(running=False)
                self.message.say("Stopped. Nothing was changed.")

    def _show(self, *, running: bool) -> None:
        self.bar.setVisible(running)
        self.stop_button.setVisible(running)
