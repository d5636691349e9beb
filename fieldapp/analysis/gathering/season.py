"""One season's records, with an account of which were used and which were left out."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from forms.errors import Refusal
from forms.lookup import Stored
from forms.study.periods import DatedPeriod
from forms.wording import counted, listed
from sync.store import Store
from sync.store.days import State, crew_days
from sync.store.flags import Kind, record_flags
from sync.store.records import Records, date_of

# Who entered a record, and what they said about it, do not make it a different observation.
_INCIDENTAL = frozenset({"crew", "comment", "drift_id", "interview_id"})
_OTHER_SPECIES = "of other species"
_UNAPPROVED = "from days that are not approved"


def day(record: Stored) -> dt.date:
    """The date of a record that `SeasonRecords` gave out, which is always readable."""
    return dt.date.fromisoformat(record["date"])


def is_tally(value: object) -> bool:
    return isinstance(value, int) and value >= 0


def spans(dates: Iterable[dt.date], most: int = 12) -> str:
    """Dates in words, with each unbroken run as "first to last"."""
    runs: list[list[dt.date]] = []
    for date in sorted(set(dates)):
        if runs and (date - runs[-1][1]).days == 1:
            runs[-1][1] = date
        else:
            runs.append([date, date])
    return listed((str(first) if first == last else f"{first} to {last}" for first, last in runs), "and", most)


def days_from(first: dt.date, last: dt.date) -> list[dt.date]:
    return [first + dt.timedelta(offset) for offset in range((last - first).days + 1)]


def named(records: Iterable[Stored]) -> str:
    """Records as a person needs them in order to correct one."""
    return listed((f"{record.described()}, id {record.id}" for record in records), "and", most=6)


def observation(record: Stored) -> dict[str, Any]:
    return {field: value for field, value in record.values.items() if field not in _INCIDENTAL}


class SeasonRecords:
    """A record that `take` gives out counts as used until `leave_out` says why it was not."""

    def __init__(
        self, store: Store, year: int, approved_only: bool = False, overrides: Mapping[str, object] | None = None
    ) -> None:
        self.store, self.year, self.approved_only = store, year, approved_only
        self.overrides = overrides or {}
        self.study = store.study.in_year(year)
        self.first, self.last = store.study.season.whole_year(year)
        self.notes: list[str] = []
        self.advice: list[str] = []
        """Ways out, shown only if the run is refused."""
        self.decided: dict[str, object] = {}
        """Settings that the records decided, for the run to report."""
        self._records = Records(store)
        self._read: dict[str, list[Stored]] = {}
        self._taken: dict[str, dict[str, Stored]] = {}
        self._left_out: defaultdict[tuple[str, str], dict[str, Stored]] = defaultdict(dict)

    def look(self, form: str) -> list[Stored]:
        """Every live record of the season, approved or not, without entering it in the account."""
        if form not in self._read:
            self._read[form] = [r for r in self._records.in_season(form, self.year) if _is_date(r["date"])]
        return self._read[form]

    def take(
        self, form: str, wanted: Callable[[Stored], object] | None = None, species: str | None = None
    ) -> list[Stored]:
        """The records that an estimate may use. `wanted` picks those that concern it at all."""
        records = list(filter(wanted, self.look(form)))
        self._taken.setdefault(form, {}).update((record.id, record) for record in records)
        if species:
            records = self.keep(records, lambda record: record["species"], "with no species")
            records = self.keep(records, lambda record: record["species"] == species, _OTHER_SPECIES)
        if parent := self.store.forms[form].parent:
            noun = self.store.forms[parent.form].title.lower()
            records = self.keep(records, self.parent_of, f"whose {noun} is voided or has not arrived")
        return self.keep(records, self.is_approved, _UNAPPROVED) if self.approved_only else records

    def parent_of(self, record: Stored) -> Stored | None:
        return self._records.parent_of(self.store.forms[record.form], record.values)

    def is_approved(self, record: Stored) -> bool:
        return (record["date"], record["crew"]) in self._approved_days

    def leave_out(self, records: Iterable[Stored], reason: str) -> None:
        """`reason` follows "Left out 3 creel_count records"."""
        for record in records:
            self._left_out[record.form, reason][record.id] = record

    def keep(self, records: Iterable[Stored], is_usable: Callable[[Stored], object], otherwise: str) -> list[Stored]:
        kept = []
        for record in records:
            if is_usable(record):
                kept.append(record)
            else:
                self.leave_out([record], otherwise)
        return kept

    def once(
        self, records: Iterable[Stored], key: Callable[[Stored], Hashable], what: str, compare: Sequence[str] = ()
    ) -> list[Stored]:
        """Count exact doubles once, and refuse those that differ in the `compare` fields, or by default in any.

        A record whose key is None has no double.
        """
        firsts: dict[Hashable, Stored] = {}
        for record in records:
            own = key(record)
            first = firsts.setdefault(record.id if own is None else own, record)
            if first is record:
                continue
            fields = compare or sorted(observation(first) | observation(record))
            if differing := [field for field in fields if first[field] != record[field]]:
                raise Refusal(
                    f"One {what} is recorded twice, and the records differ in {listed(differing, 'and')}: "
                    f"{named([first, record])}. Correct or void one of them."
                )
            self.leave_out([record], "that exactly doubled another, which counts once")
        return list(firsts.values())

    def periods(self, strata: str) -> list[DatedPeriod]:
        """The study's strata of this name in date order, or none if it has no such table."""
        if strata not in self.study.strata:
            return []
        periods = sorted(self.study.strata[strata].dated(self.study.season, self.year), key=lambda p: p.start)
        for earlier, period in zip([None, *periods], periods, strict=False):
            if period.end < period.start:
                raise Refusal(f"In the study's [strata.{strata}], period {period.name} ends before it starts.")
            if earlier and period.start <= earlier.end:
                raise Refusal(f"In the study's [strata.{strata}], periods {earlier.name} and {period.name} overlap.")
        return periods

    def note_periods(self, title: str, periods: Iterable[DatedPeriod]) -> None:
        """A result names its strata, so a reader needs their dates."""
        if dated := [
            f"{p.name} ({p.start} to {p.end})" for p in periods if (p.start, p.end) != (self.first, self.last)
        ]:
            self.notes.append(f"{title}: {listed(dated, 'and', most=len(dated))}.")

    def omissions(self) -> list[str]:
        notes = []
        for (form, reason), records in self._left_out.items():
            dates = "" if reason == _OTHER_SPECIES else f" ({spans(map(day, records.values()), most=4)})"
            notes.append(f"Left out {counted(len(records), f'{form} record')} {reason}{dates}.")
        for form in self._taken:
            by_date = self.store.database.query(f'SELECT date, count(*) FROM "{form}" GROUP BY date')
            if undated := sum(count for date, count in by_date if not _is_date(date)):
                notes.append(f"Left out {counted(undated, f'{form} record')} with no readable date, and so no season.")
        return notes

    def account(self) -> list[str]:
        """What was used and how far it has been reviewed, what was left out, and every other note."""
        dropped = {(form, id) for (form, _), records in self._left_out.items() for id in records}
        used = {(r.form, r.id): r for records in self._taken.values() for r in records.values()}
        used = {key: record for key, record in used.items() if key not in dropped}
        by_form = Counter(form for form, _ in used)
        flags = [
            f for f in record_flags(self.store, self.first, self.last, forms=by_form) if (f.form, f.record) in used
        ]
        in_conflict = {(flag.form, flag.record) for flag in flags if flag.kind is Kind.CONFLICT}
        flagged = {(flag.form, flag.record) for flag in flags if flag.kind is not Kind.CONFLICT}
        unapproved = sum(not self.is_approved(record) for record in used.values())
        summary = (
            f"Used {counted(len(used), 'record')} ({listed((f'{n:,} {form}' for form, n in by_form.items()), 'and')}): "
            f"{unapproved:,} unapproved, {len(flagged):,} flagged and {len(in_conflict):,} in conflict."
        )
        return [summary, *self.notes, *self.omissions()]

    @cached_property
    def _approved_days(self) -> set[tuple[str, str]]:
        days = crew_days(self.store, self.first, self.last)
        return {(one.date.isoformat(), one.crew) for one in days if one.state is State.APPROVED}


def _is_date(text: object) -> bool:
    date = date_of(text)
    return date is not None and date.isoformat() == text
