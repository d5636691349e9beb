"""Barcode and tag readers that act as keyboards. They give themselves away by typing faster than anyone can."""

import time
from itertools import pairwise
from statistics import mean

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QLineEdit

_LONGEST_GAP_MS = 35
_SURE_LENGTH = 5
# A person can roll over a few keys, so a short code, or one with no Enter after it, must come faster still.
_STRICT_GAP_MS = 12
# A wireless scanner can falter partway. Its code must not be cut in two.
_LONGEST_FALTER_MS = 250
_SILENT_TICKS = 4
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
        self._times: list[int] = []
        self._scanned_at = -_LONGEST_GAP_MS - 1
        # Silence is counted in ticks, so that a stall with keys still waiting is not taken for it.
        self._silent_ticks = 0
        self._silence = QTimer(self, interval=_LONGEST_FALTER_MS // (_SILENT_TICKS - 1))
        self._silence.timeout.connect(self._tick)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonPress:
            # The tap may be on Save, which must not find a code still lying in the wrong field.
            self._end_in_silence()
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        # The key's own time, not its time of arrival: a person's keys also arrive together after a stall.
        at, text = event.timestamp() or int(time.monotonic() * 1000), event.text()
        is_ending = event.key() in _ENDINGS or text == "\n"
        if not is_ending and not (text and text.isprintable()):
            return False
        patience = _LONGEST_FALTER_MS if len(self._keys) >= _SURE_LENGTH else _LONGEST_GAP_MS
        if self._keys and (event.isAutoRepeat() or not 0 <= at - self._times[-1] <= patience):
            self._end_in_silence()
        self._times.append(at)
        if is_ending:
            pace = _LONGEST_GAP_MS if len(self._keys) >= _SURE_LENGTH else _STRICT_GAP_MS
            if self._end(len(self._keys) > 1 and self._pace() <= pace):
                self._scanned_at = at
            # Some scanners end with both a return and a line feed.
            return 0 <= at - self._scanned_at <= _LONGEST_GAP_MS
        if not self._keys:
            self.burst_began.emit()
        self._keys += text
        if len(self._keys) >= _SURE_LENGTH:
            self._silent_ticks = 0
            self._silence.start()
        # A space inside a scan would press whichever button has the focus.
        return len(self._keys) > 1 and text == " " and not isinstance(QApplication.focusWidget(), QLineEdit)

    def _pace(self) -> float:
        """Milliseconds from key to key. A long run is forgiven one falter."""
        gaps = sorted(later - earlier for earlier, later in pairwise(self._times))
        return mean(gaps[:-1] if len(gaps) >= _SURE_LENGTH else gaps)

    def _tick(self) -> None:
        self._silent_ticks += 1
        if self._silent_ticks >= _SILENT_TICKS:
            self._end_in_silence()

    def _end_in_silence(self) -> None:
        self._end(len(self._keys) >= _SURE_LENGTH and self._pace() <= _STRICT_GAP_MS)

    def _end(self, is_scan: bool) -> bool:
        code, self._keys, self._times = self._keys, "", []
        self._silence.stop()
        if is_scan:
            self.scanned.emit(code)
        return is_scan
