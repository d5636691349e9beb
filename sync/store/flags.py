"""What needs a person. Flags are worked out from the records when asked for, so they are never stale."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum

from forms.fields import as_text
from forms.form import Form
from forms.lookup import Stored
from forms.problems import Problem, Severity, error
from forms.wording import counted, listed, quoted
from sync.changes import ACCEPTED, CONFIRMED, VOID, Change, time_text
from sync.merge import Merged, merge
from sync.office import Office
from sync.roles import STUDY
from sync.store import log
from sync.store.editing import mark_name
from sync.store.records import Records
from sync.store.store import Store
from sync.verdicts import Verdict

EARLIEST_TRUE_TIME = "2020"
_CLOCK_SLACK = dt.timedelta(days=1)
_WHY_HELD = {
    Verdict.UNKNOWN_DEVICE: "its device is not enrolled, as far as this store knows",
    Verdict.REVOKED: "its device has been revoked",
    Verdict.BEYOND_ROLE: "it does something that its device's role does not allow",
    Verdict.CLOSED_SEASON: "its season is closed",
    Verdict.NEWER_FORMAT: "it was made by a newer fieldapp. Upgrade to apply it",
}


class Kind(StrEnum):
    CONFLICT = "conflict"
    DUPLICATE = "duplicate"
    INVALID = "invalid"
    WARNING = "warning"
    HELD = "held"
    FORK = "fork"
    GAP = "gap"
    CLOCK = "clock"


_KIND_OF = {
    Severity.ERROR: Kind.INVALID,
    Severity.CLASH: Kind.DUPLICATE,
    Severity.DOUBLE: Kind.DUPLICATE,
    Severity.WARNING: Kind.WARNING,
}


@dataclass(frozen=True)
class Flag:
    """`form` is blank when the flag is about a batch or a device, whose id is then in `record`."""

    kind: Kind
    form: str
    record: str
    field: str
    message: str
    date: str | None = None
    crew: str | None = None
    problem: Problem | None = None
    """What a leader would accept, if the flag can be accepted."""
    confirmed_by: str | None = None
    accepted: bool = False


def all_flags(store: Store) -> list[Flag]:
    with store.snapshot():
        return [*store_flags(store), *record_flags(store)]


def record_flags(
    store: Store,
    first: dt.date | None = None,
    last: dt.date | None = None,
    crew: str | None = None,
    forms: Iterable[str] | None = None,
    *,
    with_accepted: bool = False,
    records: Records | None = None,
) -> Iterator[Flag]:
    """The flags on records: of the whole store, or of some dates, a crew or some forms."""
    records = records or Records(store)
    for name in store.forms if forms is None else forms:
        form, notable = store.forms[name], _notable(store, name, first, last, crew)
        for id, (date, own_crew, record) in notable.items():
            for kind, field, message in _unsettled(store.office, record):
                yield Flag(kind, name, id, field, message, date, own_crew)
        for stored in records.between(name, first, last, crew):
            marks = notable[stored.id][2] if stored.id in notable else None
            yield from (
                f for f in _broken_rules(store, records, form, stored, marks) if with_accepted or not f.accepted
            )


def _notable(
    store: Store, form: str, first: dt.date | None, last: dt.date | None, crew: str | None
) -> dict[str, tuple[str | None, str | None, Merged]]:
    where, values = "form = ? AND (void = 0 OR unsettled = 1)", [form]
    if first or last:
        where += " AND date BETWEEN ? AND ?"
        values += [(first or dt.date.min).isoformat(), (last or dt.date.max).isoformat()]
    if crew:
        where += " AND crew = ?"
        values.append(crew)
    rows = store.database.query(f"SELECT id, date, crew FROM _notable WHERE {where} ORDER BY id", values)
    changes = store.changes_of(form, [row[0] for row in rows])
    return {id: (date, own_crew, merge(changes.get(id, ()))) for id, date, own_crew in rows}


def _unsettled(office: Office, record: Merged) -> Iterator[tuple[Kind, str, str]]:
    def who(change: Change) -> str:
        return f"{change.author} on {office.name_of(change.device)}"

    def said(field: str) -> str:
        if record.heads[field][0].form == STUDY:
            return listed((f"that of {who(head)}" for head in record.heads[field]), "and")
        values = ((as_text(head.fields[field]), who(head)) for head in record.heads[field])
        return listed((f"{quoted(value) if value else 'blank'} ({person})" for value, person in values), "and")

    settle = "It stays live until someone voids it again or restores it."
    for field in record.conflicts:
        if field == VOID:
            people = listed(map(who, record.heads[VOID]), "and")
            yield Kind.CONFLICT, "", f"It was voided and restored at the same time, by {people}. {settle}"
        else:
            yield Kind.CONFLICT, field, f"Rival values: {said(field)}. The first shows until someone sets the field."
    for field in record.edited_while_voided:
        yield (
            Kind.CONFLICT,
            field,
            f"Set to {said(field)} while {who(record.heads[VOID][0])} voided the record. {settle}",
        )
    if record.waiting:
        waiting = (
            f"{counted(len(record.waiting), 'change')} by {listed(dict.fromkeys(map(who, record.waiting)), 'and')}"
        )
        yield Kind.GAP, "", f"{waiting} cannot apply until an earlier change arrives from another device."


def _broken_rules(store: Store, records: Records, form: Form, stored: Stored, marks: Merged | None) -> Iterator[Flag]:
    problems = records.check(stored).problems
    is_orphan = form.parent and not records.parent_of(form, stored.values)
    if not problems and not is_orphan:
        return
    where = {"form": form.name, "record": stored.id, "date": stored["date"], "crew": stored["crew"]}
    if form.parent and is_orphan:
        noun = records.forms[form.parent.form].title.lower()
        if store.merged(form.parent.form, stored[form.parent.link] or "").void:
            message = f"Its {noun} is voided. Restore the {noun}, or move or void this record."
            problems.insert(0, error("parent_voided", form.parent.number, message))
        else:
            yield Flag(Kind.GAP, field=form.parent.number, message=f"Its {noun} has not arrived yet.", **where)
            problems = [problem for problem in problems if problem.field not in form.parent.inherited]
    for problem in problems:
        confirmation = mark_name(CONFIRMED, problem)
        heads = marks.heads.get(confirmation, ()) if marks else ()
        person = next((head.author for head in heads if head.fields[confirmation] == problem.value), None)
        message = f"{problem.message} Confirmed by {person}." if person else problem.message
        yield Flag(
            _KIND_OF[problem.severity],
            field=problem.field,
            message=message,
            problem=problem,
            confirmed_by=person,
            accepted=bool(marks and marks.says(mark_name(ACCEPTED, problem), problem.value)),
            **where,
        )


def store_flags(store: Store) -> list[Flag]:
    """The flags on batches, devices and the office's own records."""
    office = store.office
    flags = [*_held(store), *_broken_chains(store), *_wrong_clocks(store)]
    for (form, id), record in office.records.items():
        # Two revocations or closings at once agree in effect, though they may name different batches.
        for kind, field, message in _unsettled(office, record):
            if not (field.endswith("_after") and not record.says(field, None)):
                flags.append(Flag(kind, form.lstrip("_"), id, field, message))
    return flags


def _held(store: Store) -> Iterator[Flag]:
    sql = "SELECT id, device, changes, verdict FROM _batches WHERE verdict <> 'applied' ORDER BY id"
    for id, device, changes, verdict in store.database.query(sql):
        if why := _WHY_HELD.get(verdict):
            size = f" of {counted(changes, 'change')}" if changes else ""
            yield Flag(Kind.HELD, "", id, "", f"A batch{size} from {store.office.name_of(device)} is held: {why}.")


def _broken_chains(store: Store) -> Iterator[Flag]:
    office, batches = store.office, sorted(log.headings(store), key=lambda heading: heading.id)
    held, copies, followers = {batch.id for batch in batches}, defaultdict(set), defaultdict(list)
    for batch in batches:
        copies[batch.device].add(batch.copy)
        followers[batch.device, batch.copy, batch.chain, batch.previous].append(batch)

    advice = "Both sets of records are kept. Check for double entries, and enrol the second tablet afresh."
    for device in sorted(device for device, keys in copies.items() if len(keys) > 1):
        yield Flag(Kind.FORK, "", device, "", f"The set-up file of {office.name_of(device)} was used twice. {advice}")
    for (device, _, chain, previous), (batch, *rivals) in followers.items():
        name = office.name_of(device)
        if rivals:
            message = (
                f"{name} has two batches numbered {batch.sequence} for {chain}: it was cloned or restored. {advice}"
            )
            yield Flag(Kind.FORK, "", batch.id, "", message)
        # Only the office takes a closed season, so a tablet is expected to lack some of one.
        if previous and previous not in held and (store.takes(chain) or device == store.device):
            message = f"Batch {batch.sequence - 1} of {name} for {chain} has not arrived, though a later one has."
            yield Flag(Kind.GAP, "", previous, "", message)


def _wrong_clocks(store: Store) -> Iterator[Flag]:
    """A clock is plainly wrong if it reads before its device was enrolled, or a day that has not come."""
    office, now = store.office, dt.datetime.now(dt.UTC)
    tomorrow = time_text(now + _CLOCK_SLACK)
    sql = "SELECT device, min(first_time), max(last_time) FROM _batches WHERE changes > 0 GROUP BY 1 ORDER BY 1"
    for device, first, last in store.database.query(sql):
        enrolled = office.devices[device].enrolled_at if device in office.devices else ""
        earliest = EARLIEST_TRUE_TIME
        if EARLIEST_TRUE_TIME < enrolled < tomorrow:
            earliest = _day_before(enrolled)
        wrong = first if first < earliest else last if EARLIEST_TRUE_TIME < tomorrow < last else None
        if wrong:
            message = f"The clock of {office.name_of(device)} read {wrong[:10]}. Check the dates on its records."
            yield Flag(Kind.CLOCK, "", device, "", message)


def _day_before(time: str) -> str:
    try:
        return time_text(dt.datetime.fromisoformat(time) - _CLOCK_SLACK)
    except ValueError:
        return EARLIEST_TRUE_TIME
