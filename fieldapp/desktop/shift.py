"""Who is working, for which crew and programme, and on what date."""

import datetime as dt
from dataclasses import dataclass
from typing import Any, Self
from zoneinfo import ZoneInfo

from sync.store import Store
from sync.store.flags import EARLIEST_TRUE_TIME

_LONGEST_SHIFT = dt.timedelta(hours=18)
_LONGEST_LEFT_OPEN = dt.timedelta(days=60)
_SLIGHTLY_BACK = -dt.timedelta(hours=1)
_LONGEST_IDLE = dt.timedelta(days=330)
_CLOCK_SLACK = dt.timedelta(hours=12)


@dataclass(frozen=True)
class Shift:
    user: str
    crew: str
    programme: str
    date: dt.date
    """As the person confirmed it."""
    started: dt.datetime
    """By the device's clock, in the river's time."""
    paper: bool = False
    """A paper sheet is being typed in, so the clock says nothing about dates or times."""

    def date_at(self, now: dt.datetime) -> dt.date:
        """The date for a record made now. It moves on at midnight, even if the clock's own date is wrong."""
        # A clock that leaps, or that comes to agree with the confirmed date, has been set.
        was_set = now.date() == self.date or not _SLIGHTLY_BACK <= now - self.started < _LONGEST_LEFT_OPEN
        if self.paper or was_set:
            return self.date
        return self.date + (now.date() - self.started.date())

    def lasts_until(self, now: dt.datetime) -> bool:
        return _SLIGHTLY_BACK <= now - self.started < _LONGEST_SHIFT

    def kept(self) -> dict[str, Any]:
        return {**vars(self), "date": self.date.isoformat(), "started": self.started.isoformat()}

    @classmethod
    def from_kept(cls, kept: dict[str, Any]) -> Self:
        date, started = dt.date.fromisoformat(kept["date"]), dt.datetime.fromisoformat(kept["started"])
        return cls(kept["user"], kept["crew"], kept["programme"], date, started, kept["paper"])


def clock_doubt(store: Store, now: dt.datetime) -> str | None:
    """Why the device's clock looks wrong, if it does. `now` is the river's time."""
    office_time = store.database.value("SELECT max(last_time) FROM _batches WHERE device = ?", [store.project])
    own_time = store.database.value(
        "SELECT last_time FROM _batches WHERE device = ? ORDER BY number DESC LIMIT 1", [store.device]
    )
    known = [dt.datetime.fromisoformat(time) for time in (office_time, own_time, store.setting("last_sync")) if time]
    moment = now.replace(tzinfo=ZoneInfo(store.study.time_zone))
    reads = f"This device's clock reads {now.day} {now:%B %Y}"
    if str(now.year) < EARLIEST_TRUE_TIME:
        return f"{reads}, which cannot be right."
    if known and moment < known[0] - _CLOCK_SLACK:
        return f"{reads}, which is before the office's last change, on {known[0].day} {known[0]:%B %Y}."
    if known and moment > max(known) + _LONGEST_IDLE:
        return f"{reads}, about a year or more after this store was last used."
    return None
