"""Crew days: one crew's records of one date, which are submitted, returned or approved together."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum

from forms.errors import Refusal
from sync.changes import VOID, Change, derived_record_id, new_change
from sync.merge import Merged, merge
from sync.roles import DAY, Role
from sync.store import log
from sync.store.editing import checked_remark, open_chain
from sync.store.records import date_of
from sync.store.store import Store


class State(StrEnum):
    OPEN = "open"
    SUBMITTED = "submitted"
    RETURNED = "returned"
    APPROVED = "approved"


@dataclass(frozen=True)
class CrewDay:
    date: dt.date
    crew: str
    records: int
    state: State = State.OPEN
    comment: str = ""
    by: str = ""
    """Who last submitted, returned or approved it."""
    approved_changes: frozenset[str] = field(default=frozenset(), repr=False)
    """What the last approval named. If the day is not approved, it has changed since."""


def crew_days(store: Store, first: dt.date | None = None, last: dt.date | None = None) -> list[CrewDay]:
    """Every crew day that has live records, by date and crew."""
    with store.snapshot():
        counts: Counter[tuple[dt.date, str]] = Counter()
        span = [(first or dt.date.min).isoformat(), (last or dt.date.max).isoformat()]
        for form in store.forms:
            sql = f'SELECT date, crew, count(*) FROM "{form}" WHERE date BETWEEN ? AND ? GROUP BY date, crew'
            for text, crew, count in store.database.query(sql, span):
                if (date := date_of(text)) and crew:
                    counts[date, crew] += count
        ids = {key: _day_id(*key) for key in sorted(counts)}
        reviews = store.changes_of(DAY, ids.values())
        return [_judged(store, *key, counts[key], merge(reviews.get(id, ()))) for key, id in ids.items()]


def crew_day(store: Store, date: dt.date, crew: str) -> CrewDay:
    with store.snapshot():
        sql = 'SELECT count(*) FROM "{}" WHERE date = ? AND crew = ?'
        count = sum(store.database.value(sql.format(form), [date.isoformat(), crew]) for form in store.forms)
        return _judged(store, date, crew, count, store.merged(DAY, _day_id(date, crew)))


def submit(store: Store, date: dt.date, crew: str, comment: str = "") -> None:
    _move(store, date, crew, State.SUBMITTED, comment)


def approve(store: Store, date: dt.date, crew: str, comment: str = "", seen: frozenset[str] | None = None) -> None:
    """`seen` is `day_changes` as it was when the leader looked. If more has arrived since, the approval is refused."""
    store.require(Role.LEADER, "approve a day")
    _move(store, date, crew, State.APPROVED, comment, seen)


def send_back(store: Store, date: dt.date, crew: str, comment: str = "") -> None:
    store.require(Role.LEADER, "return a day")
    _move(store, date, crew, State.RETURNED, comment)


def day_changes(store: Store, date: dt.date, crew: str) -> frozenset[str]:
    """The ids of the day's current changes, apart from those to the lab's and the office's fields."""
    return frozenset(change.id for _, heads in _heads_by_record(store, date, crew) for change in heads)


def _move(
    store: Store, date: dt.date, crew: str, state: State, comment: str, seen: frozenset[str] | None = None
) -> None:
    with store.transaction():
        day = crew_day(store, date, crew)
        if not day.records:
            raise Refusal(f"Crew {crew} has no records on {date}. `fieldapp days` lists the crew days.")
        if day.state is State.APPROVED and state is State.SUBMITTED:
            raise Refusal(f"Crew {crew}'s day of {date} is already approved, and has not changed since.")
        review: dict[str, object] = {"state": state.value, "comment": checked_remark(comment)}
        if state is State.APPROVED:
            current = day_changes(store, date, crew)
            if seen is not None and seen != current:
                raise Refusal("This day has changed since it was opened. Look at it again before approving it.")
            review["changes"] = sorted(current)
        id = _day_id(date, crew)
        replaces = store.merged(DAY, id).head_ids(["review"])
        fields = {"date": date.isoformat(), "crew": crew, "review": review}
        log.write(
            store,
            open_chain(store, date.isoformat()),
            [new_change(store.device, DAY, id, fields, store.user, replaces)],
        )


def _day_id(date: dt.date, crew: str) -> str:
    return derived_record_id(date, DAY, date.isoformat(), crew)


def _judged(store: Store, date: dt.date, crew: str, records: int, reviews: Merged) -> CrewDay:
    """Of reviews made at the same time, a return beats an approval, which beats a submission."""
    heads = [head for head in reviews.heads.get("review", ()) if isinstance(head.fields["review"], dict)]
    outgrown: frozenset[str] = frozenset()
    for state in (State.RETURNED, State.APPROVED, State.SUBMITTED):
        for head in heads:
            review = head.fields["review"]
            if review.get("state") != state:
                continue
            if state is State.APPROVED:
                outgrown = _named(review)
                if not _still_covers(store, date, crew, outgrown):
                    continue
            return CrewDay(
                date,
                crew,
                records,
                state,
                str(review.get("comment", "")),
                head.author,
                outgrown or _last_named(reviews),
            )
    return CrewDay(date, crew, records, approved_changes=outgrown)


def _named(review: object) -> frozenset[str]:
    changes = review.get("changes") if isinstance(review, dict) else None
    return frozenset(map(str, changes)) if isinstance(changes, list) else frozenset()


def _last_named(reviews: Merged) -> frozenset[str]:
    return next(
        filter(None, (_named(change.fields.get("review")) for change in reversed(reviews.applied))), frozenset()
    )


def _still_covers(store: Store, date: dt.date, crew: str, named: frozenset[str]) -> bool:
    current: set[str] = set()
    for record, heads in _heads_by_record(store, date, crew):
        unnamed = [change for change in heads if change.id not in named]
        # The same file loaded on a second device creates each record again, which changes nothing.
        only_twins = len(unnamed) < len(heads) and not any(change.replaces for change in unnamed)
        if unnamed and (record.in_conflict or not only_twins):
            return False
        current.update(change.id for change in heads)
    return named <= current


def _heads_by_record(store: Store, date: dt.date, crew: str) -> list[tuple[Merged, list[Change]]]:
    found = []
    for name, form in store.forms.items():
        sql = (
            f'SELECT id FROM "{name}" WHERE date = ? AND crew = ? '
            "UNION SELECT id FROM _notable WHERE date = ? AND crew = ? AND form = ? AND void = 1"
        )
        ids = [id for (id,) in store.database.query(sql, [date.isoformat(), crew] * 2 + [name])]
        later = {field for field, spec in form.fields.items() if spec.office}
        for changes in store.changes_of(name, ids).values():
            record = merge(changes)
            counted = (f for f in record.heads if f == VOID or not (f.startswith("_") or f in later))
            found.append((record, list({head.line: head for f in counted for head in record.heads[f]}.values())))
    return found
