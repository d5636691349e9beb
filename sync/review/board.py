"""Crews by date: what was done, what state it is in, and what should have been done and was not."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass

from forms.study import Study
from forms.wording import counted
from sync.store import Store, days
from sync.store.flags import record_flags
from sync.store.records import Records, date_of


@dataclass(frozen=True)
class Cell:
    day: days.CrewDay
    flags: int
    missing: str = ""
    """What the study expects of the crew that day, and the store lacks."""
    voided: int = 0


@dataclass(frozen=True)
class CrewRow:
    crew: str
    last_sync: str | None
    """When a batch last came from the device of the crew's latest record, in UTC. Blank if that is this device."""
    cells: list[Cell]


@dataclass(frozen=True)
class Board:
    dates: list[dt.date]
    rows: list[CrewRow]
    crews: int
    """How many crews there are, of which `rows` is one page."""
    schedule: dict[dt.date, tuple[int, int]]
    """For each scheduled creel day, the counts made and the counts due."""


def board(store: Store, dates: list[dt.date], today: dt.date, page: slice = slice(None)) -> Board:
    """The cost follows the dates and crews shown, not the size of the store."""
    with store.snapshot():
        study, span = store.study, [dates[0].isoformat(), dates[-1].isoformat()]
        crews = {crew for date in dates for crew, shifts in study.on(date).shifts.items() if shifts.includes(date)}
        for form in store.forms:
            sql = f'SELECT DISTINCT crew FROM "{form}" WHERE date BETWEEN ? AND ? AND crew IS NOT NULL'
            crews.update(crew for (crew,) in store.database.query(sql, span))
        # A day whose records were all voided must stay in sight, or they could not be restored.
        sql = "SELECT crew, date FROM _notable WHERE date BETWEEN ? AND ? AND void = 1 AND crew IS NOT NULL"
        voided = Counter((crew, date) for crew, date in store.database.query(sql, span))
        crews.update(crew for crew, _ in voided)
        records = Records(store)
        rows = [_row(store, records, crew, dates, today, voided) for crew in sorted(crews)[page]]
        schedule = {date: made for date in dates if (made := _counts_made(records, study, date))}
    return Board(dates, rows, len(crews), schedule)


def latest_date(store: Store, up_to: dt.date) -> dt.date | None:
    return nearest_date(store, up_to + dt.timedelta(1), -1)


def nearest_date(store: Store, date: dt.date, direction: int) -> dt.date | None:
    """The nearest date before or after this one that has any record."""
    pick, sql = (
        (max, 'SELECT max(date) FROM "{}" WHERE date < ?')
        if direction < 0
        else (min, 'SELECT min(date) FROM "{}" WHERE date > ?')
    )
    found = (date_of(store.database.value(sql.format(form), [date.isoformat()])) for form in store.forms)
    return pick(filter(None, found), default=None)


def _row(
    store: Store, records: Records, crew: str, dates: list[dt.date], today: dt.date, voided: Counter[tuple[str, str]]
) -> CrewRow:
    crew_days = [days.crew_day(store, date, crew) for date in dates]
    flags = Counter(flag.date for flag in record_flags(store, dates[0], dates[-1], crew))
    cells = [
        Cell(
            day,
            flags[day.date.isoformat()],
            missing_from(records, day) if day.date <= today else "",
            voided[crew, day.date.isoformat()],
        )
        for day in crew_days
    ]
    worked = [day.date for day in crew_days if day.records]
    return CrewRow(crew, _last_sync(store, crew, worked[-1]) if worked else None, cells)


def missing_from(records: Records, day: days.CrewDay) -> str:
    study = records.forms.study.on(day.date)
    if not day.records:
        return "No shift" if day.crew in study.shifts and study.shifts[day.crew].includes(day.date) else ""
    if any(note["shift"] == "missed" for note in records.day("day_note", day.date.isoformat(), day.crew).records):
        return "Shift missed"
    made = (
        _counts_made(records, study, day.date)
        if records.day("creel_count", day.date.isoformat(), day.crew).records
        else None
    )
    return f"{counted(made[1] - made[0], 'count')} short" if made and made[0] < made[1] else ""


def _counts_made(records: Records, study: Study, date: dt.date) -> tuple[int, int] | None:
    """With no drawn schedule, counts are due only on the days that have some."""
    creel = study.on(date).creel
    if not (due := len(creel.times_on(date))):
        return None
    made = len(
        {count["count_number"] or count["time"] for count in records.day("creel_count", date.isoformat()).records}
    )
    return (made, due) if made or date in creel.schedule else None


def _last_sync(store: Store, crew: str, date: dt.date) -> str | None:
    for form in store.forms:
        sql = f'SELECT id FROM "{form}" WHERE date = ? AND crew = ? LIMIT 1'
        if id := store.database.value(sql, [date.isoformat(), crew]):
            device = store.merged(form, id).applied[0].device
            if device == store.device:
                return ""
            return str(store.database.value("SELECT max(arrived_at) FROM _batches WHERE device = ?", [device]))
    return None
