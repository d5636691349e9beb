"""What a crew leader has said to a crew."""

import datetime as dt

from sync.changes import NOTE
from sync.merge import merge
from sync.store.days import CrewDay, State, crew_day
from sync.store.records import date_of
from sync.store.store import Store


def returned_days(store: Store, crew: str, first: dt.date, last: dt.date) -> list[CrewDay]:
    """A crew's days that were sent back and are not submitted again."""
    dates = (first + dt.timedelta(offset) for offset in range((last - first).days + 1))
    return [day for date in dates if (day := crew_day(store, date, crew)).state is State.RETURNED]


def commented_dates(store: Store, crew: str, first: dt.date, last: dt.date) -> list[dt.date]:
    """The dates on which any of a crew's records has a comment."""
    sql = "SELECT DISTINCT date FROM _notable WHERE date BETWEEN ? AND ? AND crew = ? ORDER BY date"
    dates = (date_of(text) for (text,) in store.database.query(sql, [first.isoformat(), last.isoformat(), crew]))
    return [date for date in dates if date and notes_of(store, date, crew)]


def notes_of(store: Store, date: dt.date, crew: str) -> list[tuple[str, str]]:
    """The id of each record of a crew day that has a comment, and the comment with its author."""
    notes = []
    for form, id in store.database.query(
        "SELECT form, id FROM _notable WHERE date = ? AND crew = ?", [date.isoformat(), crew]
    ):
        for change in merge(store.changes_of(form, [id]).get(id, ())).applied:
            notes += [(id, f"{change.author}: {text}") for name, text in change.fields.items() if name.startswith(NOTE)]
    return notes
