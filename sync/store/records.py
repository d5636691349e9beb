"""Reading records back from a store."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from forms.errors import Refusal
from forms.fields import Plain
from forms.form import Checked, Form
from forms.lookup import Lookup, Stored
from forms.wording import quoted
from sync.merge import Merged, merge
from sync.store import tables
from sync.store.store import IN_EFFECT, Store

_SHORTEST_ID = 6
_ROWS_A_PIECE = 20_000


class Records(Lookup):
    """A store's live records. It remembers what it has read, so make a new one after any change."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self.forms = store.forms
        self._selects: dict[str, str] = {}
        self._parents: dict[str, Stored | None] = {}

    def find(self, form: str, **equal: Plain) -> list[Stored]:
        return self._select(form, f"{_conditions(equal)} ORDER BY entered_at, id", list(equal.values()))

    def highest(self, form: str, field: str, below: int | None = None, **equal: Plain) -> Stored | None:
        where = f'{_conditions(equal)} AND "{field}" < ? ORDER BY "{field}" DESC LIMIT 1'
        found = self._select(form, where, [*equal.values(), 2**62 if below is None else below])
        return found[0] if found else None

    def radio_tags_released(self, first: str, last: str) -> set[tuple[str, str]]:
        # Joining the date to a blank keeps the database on the index of tags, which is far smaller than the catch.
        sql = (
            "SELECT DISTINCT radio_frequency, pulse_code FROM gillnet_catch WHERE radio_frequency IS NOT NULL "
            "AND date || '' BETWEEN ? AND ? AND coalesce(recapture, 0) = 0 AND coalesce(disposition, '') <> 'recapture'"
        )
        return {(frequency, code) for frequency, code in self._store.database.query(sql, [first, last])}

    def get(self, form: str, id: str) -> Stored | None:
        found = self._select(form, "id = ?", [id])
        return found[0] if found else None

    def between(
        self, form: str, first: dt.date | None = None, last: dt.date | None = None, crew: str | None = None
    ) -> Iterator[Stored]:
        """Records by date, crew and order of entry, read a few days at a time. With no dates, the undated come last."""
        where, values = ("crew = ?", [crew]) if crew else ("1 = 1", [])
        if first or last:
            where += " AND date BETWEEN ? AND ?"
            values += [(first or dt.date.min).isoformat(), (last or dt.date.max).isoformat()]
        sql = f'SELECT date, count(*) FROM "{form}" WHERE {where} AND date IS NOT NULL GROUP BY date ORDER BY date'
        days, start, rows = self._store.database.query(sql, values), 0, 0
        for end, (date, count) in enumerate(days):
            rows += count
            if rows >= _ROWS_A_PIECE or end == len(days) - 1:
                piece = f"{where} AND date BETWEEN ? AND ? ORDER BY date, crew, entered_at, id"
                yield from self._select(form, piece, [*values, days[start][0], date])
                start, rows = end + 1, 0
        if not (first or last):
            yield from self._select(form, f"{where} AND date IS NULL ORDER BY entered_at, id", values)

    def in_season(self, form: str, year: int) -> list[Stored]:
        return list(self.between(form, *self.forms.study.season.whole_year(year)))

    def seasons(self, *forms: str) -> list[int]:
        """The seasons in which these forms, or any, have records."""
        years = set()
        for form in forms or self.forms:
            for (date,) in self._store.database.query(f'SELECT DISTINCT date FROM "{form}" WHERE date IS NOT NULL'):
                if day := date_of(date):
                    years.add(self.forms.study.season.year_of(day))
        return sorted(years)

    def count(self, form: str) -> int:
        return int(self._store.database.value(f'SELECT count(*) FROM "{form}"'))

    def parent_of(self, form: Form, values: dict[str, Any]) -> Stored | None:
        """The live record that a child belongs to."""
        if not form.parent or not isinstance(id := values.get(form.parent.link), str) or not id.isascii():
            return None
        if id not in self._parents:
            if len(self._parents) > _ROWS_A_PIECE:
                self._parents.clear()
            self._parents[id] = self.get(form.parent.form, id)
        return self._parents[id]

    def check(self, record: Stored) -> Checked:
        """Validate a saved record again, by its own season's limits."""
        form = self.forms[record.form]
        return form.check_saved(record, self, self.parent_of(form, record.values))

    def _select(self, form: str, where: str, values: list[Any]) -> list[Stored]:
        layout = tables.layout_of(self.forms[form])
        if form not in self._selects:
            # SQLite takes a quoted name that is no column for a text, unless it is given with its table.
            columns = ", ".join(f'"{form}"."{name}"' for name in layout.columns)
            self._selects[form] = f'SELECT {columns} FROM "{form}" WHERE '
        values = [int(value) if isinstance(value, bool) else value for value in values]
        return list(map(layout.stored, self._store.database.query(self._selects[form] + where, values)))


def _conditions(equal: dict[str, Plain]) -> str:
    return " AND ".join(f'"{name}" = ?' for name in equal) or "1 = 1"


def date_of(value: object) -> dt.date | None:
    """A stored date, or None if a merged record has none that can be read."""
    try:
        date = dt.date.fromisoformat(value) if isinstance(value, str) else None
    except ValueError:
        return None
    return date if date and 1900 <= date.year <= 2199 else None


def full_id(store: Store, form: str, id: str) -> str:
    """The record, live or voided, whose id is or starts with this."""
    start = id.strip().lower()
    sql = f"SELECT DISTINCT record FROM _changes WHERE record >= ? AND record < ? AND form = ? AND {IN_EFFECT} LIMIT 2"
    usable = len(start) >= _SHORTEST_ID and start.isascii() and start.isprintable()
    found = store.database.query(sql, [start, f"{start}~", form]) if usable else []
    if len(found) > 1:
        raise Refusal(f"More than one {form} has an id that starts with {start}. Give more of it.")
    if not found:
        raise Refusal(f"There is no {form} with the id {quoted(id)}. `fieldapp export` lists the ids.")
    return str(found[0][0])


def current_values(store: Store, form: Form, record: Merged) -> dict[str, Any]:
    """A live or voided record's values, with those that it takes from its parent."""
    values = record.data
    if form.parent:
        tables.inherit(store, form, [values])
    return {name: value for name, value in values.items() if value is not None}


def voided(store: Store, form: str, date: str | None = None, crew: str | None = None) -> list[Stored]:
    """Voided records, which the plain tables leave out."""
    equal: dict[str, Plain] = {name: value for name, value in (("form", form), ("date", date), ("crew", crew)) if value}
    ids = store.database.query(f"SELECT id FROM _notable WHERE void = 1 AND {_conditions(equal)}", list(equal.values()))
    records = {id: merge(changes) for id, changes in store.changes_of(form, (id for (id,) in ids)).items()}
    found = [
        Stored(
            form, id, current_values(store, store.forms[form], record), record.applied[0].time, record.applied[0].author
        )
        for id, record in records.items()
    ]
    return sorted(found, key=lambda record: (record.entered_at, record.id))
