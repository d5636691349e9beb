"""How a rule sees other records, without knowing where they are kept."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

from forms.fields import Plain

_Item = TypeVar("_Item")


@dataclass(frozen=True, slots=True)
class Stored:
    """A saved record: its plain values, without the blank ones."""

    form: str
    id: str
    values: dict[str, Any]
    entered_at: str = ""
    entered_by: str = ""
    other_fields: dict[str, Any] | None = None
    """Values from another version of the study or the app, which this one has no field of that type for."""

    def __getitem__(self, field: str) -> Any:
        return self.values.get(field)

    def described(self) -> str:
        """Enough for a person to recognise it: "the harvest sample of 2024-06-04 08:18 by crew AB (F, 615 mm)"."""
        when = " ".join(str(self[field]) for field in ("date", "time", "start_time") if self[field])
        marks = [f"drift {self['drift_number']}" if self["drift_number"] else None, self["sex"]]
        marks.append(f"{self['length_mm']} mm" if self["length_mm"] else None)
        detail = ", ".join(str(mark) for mark in marks if mark)
        return f"the {self.form.replace('_', ' ')} of {when} by crew {self['crew']}" + (
            f" ({detail})" if detail else ""
        )


class Peers:
    """Records in order of entry, searchable by any fields at the cost of one pass for each set of fields."""

    def __init__(self, records: list[Stored]) -> None:
        self.records = records
        self._places = {record.id: place for place, record in enumerate(records)}
        self._indexes: dict[tuple[str, ...], dict[tuple[Plain, ...], list[Stored]]] = {}

    def matching(self, **equal: Plain) -> list[Stored]:
        fields = tuple(equal)
        if fields not in self._indexes:
            index = self._indexes[fields] = defaultdict(list)
            for record in self.records:
                index[tuple(map(record.values.get, fields))].append(record)
        return self._indexes[fields].get(tuple(equal.values()), [])

    def before(self, record_id: str | None, most: int) -> list[Stored]:
        """Up to `most` records entered just before this one, or the latest ones if it is not saved yet."""
        place = self._places.get(record_id or "", len(self.records))
        return self.records[max(place - most, 0) : place]


class Lookup(ABC):
    """A view of the live records. It remembers what it has read, so make a new one after any change."""

    _REMEMBERED = 64
    _WORTH_REMEMBERING = 8

    def __init__(self) -> None:
        self._peers: dict[tuple[str, str, str | None], Peers] = {}
        self._lists: dict[Hashable, list[Any]] = {}

    @abstractmethod
    def find(self, form: str, **equal: Plain) -> list[Stored]:
        """Records whose fields have these values, in order of entry."""

    @abstractmethod
    def highest(self, form: str, field: str, below: int | None = None, **equal: Plain) -> Stored | None:
        """The record with the greatest value of `field`, among those that match."""

    @abstractmethod
    def radio_tags_released(self, first: str, last: str) -> set[tuple[str, str]]:
        """The frequency and pulse code of each radio tag that was put on a fish between these dates."""

    def day(self, form: str, date: str, crew: str | None = None) -> Peers:
        """One date's records, of one crew or of all."""
        key = (form, date, crew)
        if key not in self._peers:
            if len(self._peers) >= self._REMEMBERED:
                del self._peers[next(iter(self._peers))]
            self._peers[key] = Peers(self.find(form, date=date, crew=crew) if crew else self.find(form, date=date))
        return self._peers[key]

    def remembered(self, key: Hashable, work_out: Callable[[], list[_Item]]) -> list[_Item]:
        """Work a long list out only once, so that one vial or tag filled down a whole column is quick to check."""
        if key in self._lists:
            return self._lists[key]
        items = work_out()
        if len(items) >= self._WORTH_REMEMBERING:
            if len(self._lists) >= self._REMEMBERED:
                del self._lists[next(iter(self._lists))]
            self._lists[key] = items
        return items


class NoRecords(Lookup):
    """For checking a record by itself."""

    def find(self, form: str, **equal: Plain) -> list[Stored]:
        return []

    def highest(self, form: str, field: str, below: int | None = None, **equal: Plain) -> Stored | None:
        return None

    def radio_tags_released(self, first: str, last: str) -> set[tuple[str, str]]:
        return set()
