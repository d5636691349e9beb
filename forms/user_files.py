"""Opening a file that a person named, which may by mistake be a store that is in use."""

import errno
import os
import re
from pathlib import Path
from typing import BinaryIO


def is_live_database(path: Path) -> bool:
    return os.path.lexists(re.sub(r"-(wal|shm)$", "", os.path.realpath(path)) + "-wal")


def leave_live_database_alone(path: Path) -> None:
    """Raises `OSError` for any of the files of a SQLite database that is in use.

    On POSIX, closing a file drops all of the process's locks on it, SQLite's included. Another program would then
    delete the store's write-ahead log, and every later save would go to a file that is gone.
    """
    if is_live_database(path):
        raise OSError(errno.EBUSY, "it is a database that is in use")


def open_bytes(path: Path) -> BinaryIO:
    leave_live_database_alone(path)
    return path.open("rb")
