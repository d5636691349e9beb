"""Starting the desktop app."""

import gc
import logging
import os
import signal
import sys
import threading
from importlib import import_module

from fieldapp.support_log import start_logging
from forms.errors import Refusal

SWITCH_SECONDS = 0.001
"""Shorter than Python's own, so that the screen gets its turn sooner while a sync or a PDF keeps a thread busy."""

logger = logging.getLogger(__name__)


def run(location: str | None = None, user: str | None = None) -> int:
    """Open the app on a store, or on the last one used, and return its exit status."""
    # What is made at the start lasts until the end, so looking for garbage in it only delays the first form.
    gc.disable()
    _load_libraries()
    from PySide6.QtCore import qInstallMessageHandler
    from PySide6.QtWidgets import QApplication

    from fieldapp.desktop.launcher import Launcher
    from sync.store import Store

    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        if location:
            Store.open(location).close()
        raise Refusal("There is no display for the desktop app. `fieldapp --help` lists what runs without one.")
    start_logging()
    application = QApplication(sys.argv[:1])
    application.setApplicationName("fieldapp")
    application.setStyle("Fusion")
    qInstallMessageHandler(lambda kind, context, text: logger.warning("Qt: %s", text))
    # Everything is saved as it happens, so Ctrl+C may simply end the process.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.setswitchinterval(SWITCH_SECONDS)
    with Launcher(user) as launcher:
        sys.excepthook = launcher.report
        threading.excepthook = lambda fault: logger.error("Fault in the background", exc_info=fault.exc_value)
        launcher.start(location)
        gc.freeze()
        gc.enable()
        return application.exec() if launcher.window else 0


def _load_libraries() -> None:
    # Otherwise pydantic searches every installed package for plug-ins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # The store goes first, because PySide reads the source of every module that is imported after it.
    import_module("sync.store.backup")
    try:
        import_module("PySide6.QtWidgets")
    except ImportError as missing:
        raise Refusal(
            f"The desktop app needs a system library that is missing ({missing}). See docs/install.md."
        ) from None
