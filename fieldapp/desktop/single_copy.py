"""One window for each store. A second copy of the app raises the first and leaves."""

import hashlib
import os
from pathlib import Path

from PySide6.QtCore import QDir, QLockFile, QObject, Signal
from PySide6.QtNetwork import QLocalServer, QLocalSocket


class SingleCopy(QObject):
    wanted = Signal()
    """Someone tried to open the store again."""

    def __init__(self, location: str) -> None:
        super().__init__()
        place = location if "://" in location else os.path.normcase(Path(location).resolve())
        self._name = f"fieldapp-{hashlib.sha256(os.fsencode(place)).hexdigest()[:16]}"
        # The lock decides who is first. It goes stale only when its process has died.
        self._lock = QLockFile(QDir.temp().filePath(f"{self._name}.lock"))
        self._lock.setStaleLockTime(0)
        self._server = QLocalServer(self)
        self._server.newConnection.connect(self._answer)

    def claim(self) -> bool:
        """True if this copy is the first. If not, the first has been asked to come forward."""
        if self._lock.tryLock(0) or self._lock.error() != QLockFile.LockError.LockFailedError:
            QLocalServer.removeServer(self._name)
            self._server.listen(self._name)
            return True
        caller = QLocalSocket()
        caller.connectToServer(self._name)
        caller.waitForConnected(2000)
        caller.close()
        return False

    def release(self) -> None:
        self._server.close()
        self._lock.unlock()

    def _answer(self) -> None:
        while caller := self._server.nextPendingConnection():
            caller.close()
            caller.deleteLater()
        self.wanted.emit()
