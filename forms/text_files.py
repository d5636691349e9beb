"""Turn a file that somebody saved into text, whatever its encoding and line ends."""

import codecs
import re
import unicodedata
from pathlib import Path

from forms.errors import Refusal
from forms.user_files import open_bytes
from forms.wording import quoted

LARGEST_FILE_BYTES = 256 * 2**20

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
ZIP_SIGNATURE = b"PK\x03\x04"
_OTHER_FORMATS = {
    ZIP_SIGNATURE: "an Excel workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel 97-2003 workbook (.xls) or one with a password",
    b"%PDF-": "a PDF document",
    b"SQLite format 3": "a database",
    b"\x1f\x8b": "a compressed archive",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1b]")
# Western words have an accent here and there. A run of them is another alphabet, or UTF-8 mixed in.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_SAVE_AS_UTF8 = 'Save it as UTF-8 (in Excel, "CSV UTF-8").'


def read_text(path: Path, *, encoding: str | None = None) -> tuple[str, list[str]]:
    """The file's text with `\\n` line ends, and notes on anything assumed. A byte-order mark outranks `encoding`."""
    return text_of(read_bytes(path), path.name, encoding)


def text_of(data: bytes, name: str, encoding: str | None = None) -> tuple[str, list[str]]:
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise Refusal(f"{name} is {kind}, not a text file. Save or export its contents as CSV.")
    text, notes = _decode(data, name, _marked_encoding(data) or encoding or _unmarked_utf16(data))
    # DOS programs end a file with Ctrl-Z, and joining files leaves byte-order marks in the middle.
    text = text.rstrip("\x1a").replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL_CHARACTER.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise Refusal(f"{name} is not a text file, or is damaged: line {line} holds binary data.")
    return unicodedata.normalize("NFC", text), notes


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise Refusal(f"{path} is a folder, not a file.")
        with open_bytes(path) as file:
            data = file.read(LARGEST_FILE_BYTES + 1)
    except FileNotFoundError:
        raise Refusal(f"There is no file {path}.") from None
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > LARGEST_FILE_BYTES:
        raise Refusal(f"{path.name} is larger than {LARGEST_FILE_BYTES // 2**20} MB. Split it into smaller files.")
    return data


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every second byte."""
    even, odd = data[0:400:2], data[1:400:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.7 * len(high) and 0 not in low:
            return encoding
    return None


def _decode(data: bytes, name: str, encoding: str | None) -> tuple[str, list[str]]:
    try:
        return data.decode(encoding or "utf-8"), []
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding or "utf-8", "replace").count("\n") + 1
    except (LookupError, ValueError):
        raise Refusal(f"{quoted(encoding)} is not a text encoding. Examples are utf-8, cp1252 and cp1251.") from None
    if encoding:
        raise Refusal(f"{name}, line {line}: the text is not valid {encoding}. {_SAVE_AS_UTF8}")
    if b"\x00" in data:
        raise Refusal(f"{name} is not a text file, or is damaged: it holds binary data.")
    text = data.decode("cp1252", "replace")
    if "\ufffd" in text or _NOT_WESTERN.search(data):
        raise Refusal(f"{name}, line {line}: cannot tell which encoding the text is in. {_SAVE_AS_UTF8}")
    example = next(word for word in re.split(r"[ \t\r\n,;|]", text) if not word.isascii())
    return text, [
        f"{name} is not UTF-8, so it was read as Windows-1252, which gives {quoted(example)} on line {line}. "
        "If that is wrong, save the file as UTF-8."
    ]


def encoding_of(path: Path, encoding: str | None = None) -> tuple[str, list[str]]:
    """The encoding that `read_text` would choose, and its notes, for a file that is too large to hold."""
    try:
        with open_bytes(path) as file:
            data = file.read(2**20)
            if signed := next((signature for signature in _OTHER_FORMATS if data.startswith(signature)), None):
                text_of(signed, path.name)
            if known := _marked_encoding(data) or encoding or _unmarked_utf16(data):
                _decode(b"\0" * 4, path.name, known)
                return known, []
            lines, notes, has_utf8 = 0, list[str](), False
            while data := data + file.readline(2**20):
                if not data.isascii():
                    # Empty lines stand in for the text above, so that a message names the right line.
                    said = _decode(b"\n" * lines + data, path.name, "utf-8" if has_utf8 else None)[1]
                    if notes and not said:
                        raise Refusal(f"{path.name} mixes two encodings. {_SAVE_AS_UTF8}")
                    notes, has_utf8 = notes or said, not said
                lines += data.count(b"\n")
                data = file.read(2**20)
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
    return "cp1252" if notes else "utf-8", notes
