"""Which window is open: a store's, or the welcome screen."""

import logging
import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMainWindow

from fieldapp.desktop.safeguards import release_reserve, working_copy
from fieldapp.desktop.single_copy import SingleCopy
from fieldapp.desktop.widgets.overlay import Overlay, tell
from fieldapp.desktop.window import MainWindow
from fieldapp.support_log import data_folder, report_bug
from forms.errors import Refusal
from sync.store import Store

logger = logging.getLogger(__name__)


class Launcher(ExitStack):
    def __init__(self, user: str | None = None) -> None:
        super().__init__()
        self._user = user
        self.window: QMainWindow | None = None

    def start(self, location: str | None) -> None:
        """A store that was named must open. If the last one used does not, the welcome screen says why."""
        if location:
            self.open(location)
            return
        try:
            self._open_or_say_why(_last_store_note().read_text(encoding="utf-8"))
        except (OSError, ValueError):
            self.welcome()

    def open(self, location: str) -> None:
        location = working_copy(location)
        with ExitStack() as opening:
            single = SingleCopy(location)
            opening.callback(single.release)
            if not single.claim():
                print("fieldapp is already open on this store, and has been brought to the front.", file=sys.stderr)
                if self.window:
                    self.window.close()
                return
            release_reserve(Path(location))
            store = opening.enter_context(Store.open(location, self._user))
            window = MainWindow(store, self._user, fit_screen=True)
            opening.callback(window.close)
            single.wanted.connect(self._come_forward)
            self.push(opening.pop_all())
        logger.info("Opened %s", store.database.name)
        if "://" not in location:
            with suppress(OSError):
                _last_store_note().write_text(store.database.location, encoding="utf-8")
        window.other_store_wanted.connect(self._leave_store)
        self._show(window)

    def welcome(self, trouble: str = "") -> None:
        from fieldapp.desktop.pages.welcome import WelcomeWindow

        window = WelcomeWindow(trouble)
        window.fit_screen()
        window.chosen.connect(self._open_or_say_why, Qt.ConnectionType.QueuedConnection)
        self._show(window)

    def report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        """Qt would only print an exception raised in a slot, and a failed save would look like a save."""
        text = str(error) if isinstance(error, Refusal) else report_bug(error)
        if self.window and not any(overlay.isVisible() for overlay in self.window.findChildren(Overlay)):
            tell(self.window, "That did not work", text)

    def _open_or_say_why(self, location: str) -> None:
        try:
            self.open(location)
        except Refusal as refusal:
            self.welcome(f"{refusal} Automatic backups are in {data_folder() / 'backups'}.")
        except Exception as error:  # noqa: BLE001 - Otherwise the last store used would bar the way to every other.
            self.welcome(report_bug(error))

    def _leave_store(self) -> None:
        self.welcome()
        self.close()

    def _show(self, window: QMainWindow) -> None:
        window.show()
        earlier, self.window = self.window, window
        if earlier:
            earlier.close()
            earlier.deleteLater()

    def _come_forward(self) -> None:
        if self.window:
            self.window.setWindowState(self.window.windowState() & ~Qt.WindowState.WindowMinimized)
            self.window.raise_()
            self.window.activateWindow()


def _last_store_note() -> Path:
    return data_folder() / "last-store.txt"
