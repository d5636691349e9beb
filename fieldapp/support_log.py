"""The log file that a user can send when something goes wrong. It never holds keys or records."""

import logging
import os
from logging.handlers import RotatingFileHandler
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """Where the app keeps stores, backups and its log, unless told otherwise. FIELDAPP_HOME moves it."""
    return Path(os.environ.get("FIELDAPP_HOME") or platformdirs.user_data_path("fieldapp", appauthor=False))


def start_logging() -> Path | None:
    """Send log messages to the file, and say where it is. None if it cannot be written."""
    path, root = data_folder() / "fieldapp.log", logging.getLogger()
    if any(
        isinstance(handler, RotatingFileHandler) and Path(handler.baseFilename) == path for handler in root.handlers
    ):
        return path
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(path, maxBytes=2_000_000, backupCount=2, encoding="utf-8", errors="replace")
    except OSError:
        root.addHandler(logging.NullHandler())
        return None
    # A full disk must not turn a log message into a traceback.
    logging.raiseExceptions = False
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    root.addHandler(handler)
    root.setLevel(logging.INFO)
    return path


def report_bug(error: BaseException) -> str:
    """Log an unexpected exception in full, and return what to tell the user."""
    path = start_logging()
    logging.getLogger("fieldapp").error("Unexpected fault", exc_info=error)
    where = f" The details are in {path}." if path else ""
    return f"fieldapp met a fault of its own ({type(error).__name__}). What was saved before is safe.{where}"
