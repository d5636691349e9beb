"""A change: the only way in which any record is made, corrected or voided."""

import datetime as dt
import hashlib
import json
import os
import re
import threading
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from pydantic_core import from_json

# Names that start with an underscore are the product's own. Every other field is a form's data.
VOID = "_void"
CONFIRMED = "_confirmed:"
ACCEPTED = "_accepted:"
NOTE = "_note:"

RECORD_ID = re.compile(r"[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}")
_WELL_NAMED = re.compile(r"[a-z_][a-z0-9_]{0,62} [0-9a-z:-]{1,80} \d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z", re.ASCII)


class Change(NamedTuple):
    device: str
    line: str
    """The change as it is hashed, signed and kept: one line of JSON."""
    form: str
    record: str
    fields: dict[str, Any]
    replaces: list[str]
    author: str
    time: str
    """By the device's clock, in UTC. It is shown to people and decides nothing."""
    reason: str

    @property
    def id(self) -> str:
        """A hash of the content, so that one id can never mean two things."""
        return hashlib.sha256(f"{self.device}\n{self.line}".encode()).hexdigest()[:24]


def new_change(
    device: str,
    form: str,
    record: str,
    fields: Mapping[str, Any],
    author: str,
    replaces: Iterable[str] = (),
    reason: str = "",
) -> Change:
    content = {"form": form, "record": record, "author": author, "time": device_time(), "set": dict(fields)}
    content |= {key: value for key, value in (("replaces", sorted(replaces)), ("reason", reason)) if value}
    text = json.dumps(content, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    # A command line can hand over bytes that are not text in any encoding.
    return read_change(device, text.encode(errors="replace").decode())


def read_change(device: str, line: str) -> Change:
    """Raises `ValueError` unless the line is a well-formed change. Unknown keys stay in the line."""
    content = from_json(line, allow_inf_nan=False, cache_strings="keys")
    try:
        form, record, time, fields, author = (
            content["form"],
            content["record"],
            content["time"],
            content["set"],
            content["author"],
        )
        replaces, reason = content.get("replaces", []), content.get("reason", "")
        well_formed = (
            type(fields) is dict
            and type(author) is type(reason) is str
            and type(replaces) is list
            and (not replaces or all(type(replaced) is str for replaced in replaces))
            and _WELL_NAMED.fullmatch(" ".join((form, record, time)))
        )
    except (KeyError, TypeError):
        well_formed = False
    if not well_formed:
        raise ValueError("a change lacks its form, record, author, time or fields")
    return Change(device, line, form, record, fields, replaces, author, time, reason)


_clock_lock = threading.Lock()
_last_moment = dt.datetime.min.replace(tzinfo=dt.UTC)


def device_time() -> str:
    """Now, but never the same twice, so that records list in the order of entry even on a coarse clock."""
    global _last_moment  # noqa: PLW0603
    with _clock_lock:
        now = dt.datetime.now(dt.UTC)
        if dt.timedelta(0) <= _last_moment - now < dt.timedelta(seconds=1):
            now = _last_moment + dt.timedelta(microseconds=1)
        _last_moment = now
    return time_text(now)


def time_text(moment: dt.datetime) -> str:
    return moment.astimezone(dt.UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def new_record_id(date: dt.date) -> str:
    return _record_id(date, os.urandom(14))


def derived_record_id(date: dt.date | None, *parts: object) -> str:
    """The id that every device gives to the same thing. Stored records depend on this never changing."""
    text = json.dumps(parts, sort_keys=True, separators=(",", ":"))
    return _record_id(date, hashlib.sha256(text.encode()).digest()[:14])


def _record_id(date: dt.date | None, unique: bytes) -> str:
    # A version 8 UUID that starts with the day. A day's records then sit together in an index, which keeps merging
    # linear in the size of the store.
    day, rest = date.toordinal() % 0x10000 if date else 0, unique.hex()
    return f"{day:04x}{rest[:4]}-{rest[4:8]}-8{rest[9:12]}-a{rest[13:16]}-{rest[16:]}"
