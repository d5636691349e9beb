"""Everything about one crew day, read at one moment."""

import datetime as dt
from dataclasses import dataclass

from forms.catalogue import Catalogue
from forms.lookup import Stored
from sync.changes import VOID
from sync.merge import Merged, merge
from sync.review.board import missing_from
from sync.store import Store, days
from sync.store.flags import Flag, record_flags
from sync.store.records import Records, voided
from sync.store.remarks import notes_of

LENGTHS_COMPARED = 1000


@dataclass(frozen=True)
class DayReview:
    day: days.CrewDay
    forms: Catalogue
    records: list[Stored]
    voided: list[Stored]
    flags: list[Flag]
    notes: list[tuple[str, str]]
    missing: str
    merged: dict[str, Merged]
    """Each record as the reviewer sees it, so that a correction never replaces what they did not see."""
    changes: frozenset[str]
    """What an approval would name."""
    since_approval: dict[str, set[str]]
    """For a day that was approved before, the fields of each record that have changed since."""
    moved_away: bool
    """Whether any of the records approved then now belongs to another day."""
    season_lengths: dict[str, list[int]]
    """By species, the latest lengths of the season before this day."""


def review_day(store: Store, date: dt.date, crew: str) -> DayReview:
    with store.snapshot():
        lookup, day = Records(store), days.crew_day(store, date, crew)
        records = [record for form in store.forms for record in lookup.day(form, date.isoformat(), crew).records]
        gone = [record for form in store.forms for record in voided(store, form, date.isoformat(), crew)]
        merged = {
            id: merge(changes)
            for form in store.forms
            for id, changes in store.changes_of(form, [r.id for r in (*records, *gone) if r.form == form]).items()
        }
        current = days.day_changes(store, date, crew)
        reopened = bool(day.approved_changes) and day.state is not days.State.APPROVED
        unseen = current - day.approved_changes if reopened else frozenset()
        since = _fields_set_by(merged, unseen)
        here = {change.id for record in merged.values() for change in record.applied}
        return DayReview(
            day,
            store.forms,
            records,
            gone,
            list(record_flags(store, date, date, crew)),
            notes_of(store, date, crew),
            missing_from(lookup, day),
            merged,
            current,
            since,
            reopened and bool(day.approved_changes - here),
            _season_lengths(store, date, records),
        )


def arrivals(store: Store, before: DayReview, now: DayReview) -> dict[str, set[str]]:
    """The fields of each record that anyone but this reviewer has set between two readings of a day."""
    own = {
        change.id
        for record in now.merged.values()
        for change in record.applied
        if (change.device, change.author) == (store.device, store.user)
    }
    return _fields_set_by(now.merged, now.changes - before.changes - own)


def _fields_set_by(records: dict[str, Merged], changes: frozenset[str]) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for id, record in records.items():
        for field, heads in record.heads.items():
            if (field == VOID or not field.startswith("_")) and any(head.id in changes for head in heads):
                found.setdefault(id, set()).add(field)
    return found


def _season_lengths(store: Store, date: dt.date, records: list[Stored]) -> dict[str, list[int]]:
    season = store.study.season
    span = [season.turnover(season.year_of(date)).isoformat(), (date - dt.timedelta(1)).isoformat()]
    lengths: dict[str, list[int]] = {}
    for form in {record.form for record in records if record["length_mm"]}:
        sql = f'SELECT species, length_mm FROM "{form}" WHERE date BETWEEN ? AND ? AND length_mm IS NOT NULL'
        for species, length in store.database.query(f"{sql} ORDER BY date DESC LIMIT ?", [*span, LENGTHS_COMPARED]):
            lengths.setdefault(species, []).append(length)
    return lengths
