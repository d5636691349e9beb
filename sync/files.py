"""Writing a file so that it is either whole on the disk or not there at all."""

import errno
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from forms.errors import Refusal
from forms.user_files import is_live_database, leave_live_database_alone

# Windows cannot rename a file that any program has open, and says "access denied" or "sharing violation".
_OPEN_ELSEWHERE = (5, 32)
_RENAME_PAUSES = (0.02, 0.05, 0.1, 0.3, 0.5, 1.0)


def reason_of(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full"
    return (error.strerror or str(error)).lower()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a temporary path to write. It takes the place of `path` only once it is safely on the disk."""
    if (replaces := path.exists()) and not path.is_file():
        raise Refusal(f"{path} is a folder or a device, not a file. Choose another name.")
    partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial")
    try:
        if replaces:
            leave_live_database_alone(path)
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        _rename(partial, path)
        _flush_folder(path.parent)
    except OSError as error:
        raise Refusal(f"{path} could not be written: {reason_of(error)}.") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _rename(partial: Path, path: Path) -> None:
    """A virus scanner holds a new file for a moment. Excel holds the old one until it is closed."""
    for pause in (*_RENAME_PAUSES, 0):
        try:
            partial.replace(path)
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _OPEN_ELSEWHERE:
                raise
            time.sleep(pause)
        else:
            return
    raise OSError(errno.EBUSY, "it is open in another program, or is read-only")


def write_whole(path: Path, content: bytes, *, private: bool = False) -> None:
    with replacing(path) as partial:
        partial.touch(mode=0o600 if private else 0o666)
        partial.write_bytes(content)


@contextmanager
def exporting(path: Path) -> Iterator[TextIO]:
    """A text file at a place that a user named. It appears only once it is whole, and never in place of a store."""
    if path.is_char_device() or path.is_fifo():
        with path.open("w", encoding="utf-8", newline="") as stream:
            yield stream
        return
    if database := _database_at(path):
        raise Refusal(f"{path} is {database}, and will not be overwritten. Choose another name.")
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as stream:
        yield stream


def _database_at(path: Path) -> str | None:
    with suppress(OSError):
        if is_live_database(path):
            return "a database that is in use"
        with path.open("rb") as file:
            return "a database" if file.read(15) == b"SQLite format 3" else None
    return None


def write_export(path: Path, content: bytes) -> None:
    with exporting(path) as stream:
        stream.buffer.write(content)


def read_at_most(path: Path, size: int) -> bytes:
    """Up to one byte more than `size`, so that the caller can tell an oversized file without reading it all."""
    with path.open("rb") as file:
        return file.read(min(size, path.stat().st_size) + 1)


def _flush_folder(folder: Path) -> None:
    # Windows and some file systems cannot flush a folder.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
