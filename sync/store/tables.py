"""The plain tables: one for each form, holding its live records. They are derived from the changes and nothing else."""

import json
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from forms.form import Form
from forms.lookup import Stored
from sync.changes import Change
from sync.database import Row
from sync.merge import merge
from sync.store.schema import TABLES

if TYPE_CHECKING:
    from sync.store.store import Store

NOTABLE_COLUMNS = tuple(TABLES["_notable"][0])
_RECORDS_A_PIECE = 2_000
_LARGEST_INTEGER = 2**63
# PostgreSQL cannot index long text, or hold a NUL at all. Such a value must not make its batch unmergeable.
_LONGEST_KEY = 200


class Layout:
    """One form's columns, and the conversion between its values and a row."""

    def __init__(self, form: Form) -> None:
        self.form = form
        link = {form.parent.link: str} if form.parent else {}
        data: dict[str, type] = {name: field.plain_type for name, field in form.fields.items()} | link
        self.types: dict[str, type] = {"id": str, **data, "entered_at": str, "entered_by": str, "other_fields": str}
        self.columns = tuple(self.types)
        self._data = tuple(data)
        self._booleans = [name for name, kind in data.items() if kind is bool]
        self._slots: dict[str, tuple[int, Any]] = {
            name: (place, kind) for place, (name, kind) in enumerate(data.items(), 1)
        }
        self.indexes = [("date", "crew"), *form.indexes, *((name,) for name in link)]
        self._keys = {name for columns in self.indexes for name in columns}
        self.signature = json.dumps([[name, kind.__name__] for name, kind in self.types.items()] + self.indexes)

    def row(self, id: str, values: Mapping[str, Any], first: Change) -> list[Any]:
        """A value with no column, or of the wrong type for its column, is carried in `other_fields`."""
        row: list[Any] = [None] * len(self.columns)
        slots, others = self._slots, None
        for name, value in values.items():
            place, kind = slots.get(name, (0, None))
            if type(value) is not kind:
                if value is None:
                    continue
            elif kind is str:
                if "\0" not in value and (len(value) <= _LONGEST_KEY or name not in self._keys):
                    row[place] = value
                    continue
            elif -_LARGEST_INTEGER < value < _LARGEST_INTEGER:
                row[place] = int(value) if kind is bool else value
                continue
            others = others or {}
            others[name] = value if not isinstance(value, float) or math.isfinite(value) else str(value)
        row[0] = id
        row[-3:] = first.time, first.author.replace("\0", ""), others and json.dumps(others, sort_keys=True)
        return row

    def stored(self, row: Row) -> Stored:
        """A record as rules and estimators see it: only values of the right types."""
        values = {name: value for name, value in zip(self._data, row[1:], strict=False) if value is not None}
        for name in self._booleans:
            if name in values:
                values[name] = bool(values[name])
        return Stored(self.form.name, row[0], values, row[-3], row[-2], json.loads(row[-1]) if row[-1] else None)


layout_of = lru_cache(maxsize=256)(Layout)


def fit_the_study(store: "Store") -> bool:
    return bool(store.setting("layouts") == {name: layout_of(form).signature for name, form in store.forms.items()})


def refit(store: "Store") -> None:
    """Rebuild each table whose columns a new study or a new version of the app has changed."""
    database, before = store.database, store.setting("layouts", {})
    stale = [form for form in store.forms.values() if before.get(form.name) != layout_of(form).signature]
    for form in stale:
        layout = layout_of(form)
        database.query(f'DROP TABLE IF EXISTS "{form.name}"')
        database.query("DELETE FROM _notable WHERE form = ?", [form.name])
        database.create_table(form.name, layout.types, ["id"])
        for columns in layout.indexes:
            sparse = "" if columns[0] == "date" else f'"{columns[0]}" IS NOT NULL'
            database.create_index(form.name, columns, where=sparse)
        for records in record_ids(store, form.name):
            _write(store, form, store.changes_of(form.name, records), fresh=records)
    if stale:
        store.remember("layouts", {name: layout_of(form).signature for name, form in store.forms.items()})


def record_ids(store: "Store", form: str) -> Iterator[list[str]]:
    """The id of every record of a form that has a change, in pieces."""
    sql = "SELECT DISTINCT record FROM _changes WHERE form = ? ORDER BY record"
    ids = [id for (id,) in store.database.query(sql, [form])]
    for start in range(0, len(ids), _RECORDS_A_PIECE):
        yield ids[start : start + _RECORDS_A_PIECE]


def refresh(store: "Store", touched: Mapping[str, Collection[str]], new: Mapping[str, dict[str, list[Change]]]) -> None:
    """Bring rows up to date: records in `touched` from the log, and those in `new` from the only changes they have."""
    database, forms = store.database, store.forms
    stale = {name: set(ids) for name, ids in touched.items()}
    for name, form in forms.items():
        fresh = new.get(name, {})
        ids = sorted(stale.get(name, set()) - fresh.keys())
        if fresh:
            _write(store, form, fresh, fresh=fresh)
        for start in range(0, len(ids), _RECORDS_A_PIECE):
            some = ids[start : start + _RECORDS_A_PIECE]
            _write(store, form, dict.fromkeys(some, ()) | store.changes_of(name, some), fresh=())
        for child in forms.children_of(name) if fresh or ids else ():
            assert child.parent
            parents = [*fresh, *ids]
            rows = database.query_each(f'SELECT id FROM "{child.name}" WHERE "{child.parent.link}" IN (...)', parents)
            rows += database.query_each(
                "SELECT id FROM _notable WHERE form = ? AND parent IN (...)", parents, [child.name]
            )
            stale.setdefault(child.name, set()).update(id for (id,) in rows)


def _write(store: "Store", form: Form, changes: Mapping[str, Sequence[Change]], fresh: Collection[str]) -> None:
    database = store.database
    rows, notable = derive(store, form, changes)
    if not fresh:
        database.query_each(f'DELETE FROM "{form.name}" WHERE id IN (...)', changes)
        database.query_each("DELETE FROM _notable WHERE form = ? AND id IN (...)", changes, [form.name])
    if rows:
        database.insert(form.name, *_without_empty_columns(layout_of(form).columns, rows))
    database.insert("_notable", NOTABLE_COLUMNS, notable)


def _without_empty_columns(names: Sequence[str], rows: list[list[Any]]) -> tuple[list[str], Iterator[Row]]:
    """Most of a form's fields are blank, and sqlite3 takes several times longer to bind None than a value."""
    columns = zip(names, zip(*rows, strict=True), strict=True)
    used = {name: column for name, column in columns if column[0] is not None or column.count(None) < len(rows)}
    return list(used), zip(*used.values(), strict=True)


def derive(store: "Store", form: Form, changes: Mapping[str, Sequence[Change]]) -> tuple[list[list[Any]], list[Row]]:
    """The rows that these records should have in their form's table, and in `_notable`."""
    layout = layout_of(form)
    live: list[tuple[str, dict[str, Any], Change]] = []
    notable: list[tuple[str, dict[str, Any], bool, bool]] = []
    for id, own in changes.items():
        if len(own) == 1 and _is_plain_creation(own[0]):
            live.append((id, dict(own[0].fields) if form.parent else own[0].fields, own[0]))
        elif own:
            record = merge(own)
            values, unsettled = record.data, record.in_conflict or bool(record.waiting)
            if record.applied and not record.void:
                live.append((id, values, record.applied[0]))
            if unsettled or any(name.startswith("_") for name in record.values):
                notable.append((id, values, record.void, unsettled))
    if form.parent:
        inherit(store, form, [entry[1] for entry in live] + [entry[1] for entry in notable])

    link = form.parent.link if form.parent else ""
    return [layout.row(*entry) for entry in live], [
        (id, form.name, *(_text(values.get(name)) for name in ("date", "crew", link)), int(void), int(unsettled))
        for id, values, void, unsettled in notable
    ]


def _is_plain_creation(change: Change) -> bool:
    """Nearly every record is one change with no marks, which needs no merging."""
    line = change.line
    # Searching for one character is ten times quicker than for two.
    return not change.replaces and '"_' not in line and ("\\" not in line or "\\u" not in line)


def _text(value: object) -> str | None:
    return value if isinstance(value, str) and "\0" not in value and len(value) <= _LONGEST_KEY else None


def inherit(store: "Store", form: Form, children: Sequence[dict[str, Any]]) -> None:
    """Give children their parents' date, crew and number. A voided parent still gives them."""
    assert form.parent
    parent, link, inherited = form.parent.form, form.parent.link, form.parent.inherited
    wanted = {id for child in children if (id := _text(child.get(link)))}
    sql = f'SELECT id, date, crew, "{form.parent.number}" FROM "{parent}" WHERE id IN (...)'
    given = {row[0]: dict(zip(inherited, row[1:], strict=True)) for row in store.database.query_each(sql, wanted)}
    for id, changes in store.changes_of(parent, wanted - given.keys()).items():
        values = merge(changes).values
        given[id] = {name: values.get(name) for name in inherited}
    for child in children:
        child.update(given.get(_text(child.get(link)), ()))
