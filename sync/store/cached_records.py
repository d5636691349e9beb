"""Records for work that reads whole seasons, and looks most of them up again."""

import datetime as dt
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator

from forms.fields import Plain
from forms.lookup import Stored
from sync.database import Row, quoted
from sync.store.records import Records
from sync.store.store import Store

_QUERIES_BEFORE_AN_INDEX = 100
_Key = tuple[Plain, ...]


class CachedRecords(Records):
    """It gives the answers of `Records`, but keeps what it reads in memory. Use it within one snapshot."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._spans: dict[tuple[object, ...], list[Stored]] = {}
        self._by_id: defaultdict[str, dict[str, Stored]] = defaultdict(dict)
        self._asked: Counter[tuple[str, ...]] = Counter()
        self._indexes: dict[tuple[str, ...], dict[_Key, list[str]]] = {}
        self._rankings: dict[tuple[str, ...], dict[_Key, list[tuple[int, str]]]] = {}

    def between(
        self, form: str, first: dt.date | None = None, last: dt.date | None = None, crew: str | None = None
    ) -> Iterator[Stored]:
        if (span := (form, first, last, crew)) not in self._spans:
            self._spans[span] = list(super().between(form, first, last, crew))
            self._by_id[form].update((record.id, record) for record in self._spans[span])
        return iter(self._spans[span])

    def get(self, form: str, id: str) -> Stored | None:
        return self._by_id[form].get(id) or super().get(form, id)

    def find(self, form: str, **equal: Plain) -> list[Stored]:
        if (shape := (form, *equal)) not in self._indexes:
            if not equal or self._is_rare(shape):
                return super().find(form, **equal)
            index = self._indexes[shape] = defaultdict(list)
            for row in self._filled(form, list(equal), "entered_at, id"):
                index[row[1:]].append(row[0])
        return [record for id in self._indexes[shape].get(tuple(equal.values()), ()) if (record := self.get(form, id))]

    def highest(self, form: str, field: str, below: int | None = None, **equal: Plain) -> Stored | None:
        if (shape := (form, field, *equal)) not in self._rankings:
            if below is None or self._is_rare(shape):
                return super().highest(form, field, below, **equal)
            rankings = self._rankings[shape] = defaultdict(list)
            for row in self._filled(form, [field, *equal], quoted([field])):
                rankings[row[2:]].append((row[1], row[0]))
        ranking = self._rankings[shape].get(tuple(equal.values()), [])
        place = len(ranking) if below is None else bisect_left(ranking, (below, ""))
        return self.get(form, ranking[place - 1][1]) if place else None

    def _is_rare(self, shape: tuple[str, ...]) -> bool:
        self._asked[shape] += 1
        return self._asked[shape] <= _QUERIES_BEFORE_AN_INDEX

    def _filled(self, form: str, fields: list[str], order: str) -> list[Row]:
        filled = " AND ".join(f'"{field}" IS NOT NULL' for field in fields)
        return self._store.database.query(f'SELECT id, {quoted(fields)} FROM "{form}" WHERE {filled} ORDER BY {order}')
