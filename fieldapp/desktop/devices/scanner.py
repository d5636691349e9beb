"""Barcode and tag readers that act as keyboards. They give themselves away by typing faster than anyone can."""

import time

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent

_LONGEST_GAP_MS = 35
_SHORTEST_SCAN = 5
_ENDINGS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab)


class ScanCatcher(QObject):
    """Watches a window's keys, whatever has the focus.

    Keys are let through as they come, so typing never lags. When a run of them proves to be a scan, the screen goes
    back to how it was when `burst_began`, and the scanner's Enter is swallowed.
    """

    burst_began = Signal()
    scanned = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._keys = ""
        self._last_at = 0
        self._scanned_at = -_LONGEST_GAP_MS - 1

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        # The key's own time, not its time of arrival: a person's keys also arrive together after a stall.
        at = event.timestamp() or int(time.monotonic() * 1000)
        quick = 0 <= at - self._last_at <= _LONGEST_GAP_MS and not event.isAutoRepeat()
        if event.key() in _ENDINGS:
            code, self._keys = self._keys, ""
            if quick and len(code) >= _SHORTEST_SCAN:
                self._scanned_at = at
                self.scanned.emit(code)
            # Some scanners end with both a return and a line feed.
            return 0 <= at - self._scanned_at <= _LONGEST_GAP_MS
        if event.text() and event.text().isprintable():
            if not (quick and self._keys):
                self._keys = ""
                self.burst_began.emit()
            self._keys += event.text()
            self._last_at = at
            # A space inside a scan would press whichever button has the focus.
            return len(self._keys) > 3 and event.text() == " "
        return False
