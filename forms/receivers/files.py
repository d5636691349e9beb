"""Open a file of detections, telling its kind by its content."""

from pathlib import Path

from forms.errors import Refusal
from forms.receivers.ats import is_ats, read_ats
from forms.receivers.downloads import Download, ReceiverOptions
from forms.receivers.lotek import is_lotek, read_lotek
from forms.receivers.sources import Source
from forms.receivers.streaming import stream_table
from forms.text_files import read_text
from forms.user_files import open_bytes
from forms.values import DateOrder
from forms.wording import listed

_HEAD_BYTES = 2**14
_LARGEST_HELD_BYTES = 2**20


def detection_source(
    path: Path, options: ReceiverOptions, encoding: str | None = None, date_order: DateOrder | None = None
) -> Source | None:
    """A receiver's download or a long CSV file. None for any other file, which `read_table` can hold."""
    if download := _read_download(path, options, encoding, date_order):
        return download
    head = _head(path)
    if head and not head.startswith("PK\x03\x04") and path.stat().st_size > _LARGEST_HELD_BYTES:
        return stream_table(path, encoding)
    return None


def _read_download(
    path: Path, options: ReceiverOptions, encoding: str | None = None, date_order: DateOrder | None = None
) -> Source | None:
    """The detections of a receiver's own file, or None for any other file."""
    head = _head(path)
    if is_lotek(head):
        kind, read, foreign = "a Lotek", read_lotek, ["--frequency-prefix"]
    elif is_ats(head):
        kind, read, foreign = "an ATS", read_ats, ["--mortality-offset"]
    else:
        if head and options.given():
            raise Refusal(
                f"{path.name} is not an ATS or Lotek download, so leave out {listed(options.given(), 'and')}."
            )
        return None
    if not (options.station or "").strip():
        raise Refusal(f"{path.name} is {kind} download, which does not name its station. Give one with --station.")
    if unused := [option for option in options.given() if option in foreign]:
        raise Refusal(f"{path.name} is {kind} download, so leave out {unused[0]}.")
    text, notes = read_text(path, encoding=encoding)
    return read(text, Download(path.name, options, date_order, notes=notes))


def _head(path: Path) -> str:
    """The plain letters at the top of a file in any encoding, or nothing if it cannot be read."""
    try:
        with open_bytes(path) as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return ""
    return head.replace(b"\x00", b"").decode("ascii", "ignore").replace("\r\n", "\n").replace("\r", "\n")
