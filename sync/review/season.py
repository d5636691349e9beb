"""A whole season's flags, and how often each rule is overridden."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from forms.progress import Progress, no_progress
from sync.store import Store
from sync.store.flags import Flag, Kind, record_flags
from sync.store.records import date_of


def season_flags(
    store: Store, year: int, progress: Progress = no_progress, *, with_accepted: bool = False
) -> list[Flag]:
    """A day at a time, so that it can show progress and be stopped."""
    with store.snapshot():
        first, last = store.study.season.whole_year(year)
        span = [first.isoformat(), last.isoformat()]
        sql = " UNION ".join(
            f'SELECT date FROM "{table}" WHERE date BETWEEN ? AND ?' for table in (*store.forms, "_notable")
        )
        dates = filter(None, (date_of(date) for (date,) in store.database.query(sql, span * (len(store.forms) + 1))))
        return list(flags_on(store, dates, progress, with_accepted=with_accepted))


def undated_flags(store: Store) -> list[Flag]:
    """Records with no date that can be read. They are on no day and in no season, so nothing else shows them."""
    message, flags = "It has no date that can be read, so it is on no crew day and in no estimate.", []
    with store.snapshot():
        for name, form in store.forms.items():
            dates = store.database.query(f'SELECT DISTINCT date FROM "{name}" WHERE date IS NOT NULL')
            odd = [date for (date,) in dates if not date_of(date)]
            rows = store.database.query(f'SELECT id, crew FROM "{name}" WHERE date IS NULL')
            rows += store.database.query_each(f'SELECT id, crew FROM "{name}" WHERE date IN (...)', odd)
            why = f" Its {store.forms[form.parent.form].title.lower()} may not have arrived." if form.parent else ""
            flags += [Flag(Kind.INVALID, name, id, "date", message + why, crew=crew) for id, crew in sorted(rows)]
    return flags


def flags_on(
    store: Store, dates: Iterable[dt.date], progress: Progress = no_progress, *, with_accepted: bool = False
) -> Iterator[Flag]:
    dates = sorted(set(dates))
    for done, date in enumerate(dates):
        progress("Checking day", done, len(dates))
        yield from record_flags(store, date, date, with_accepted=with_accepted)


class RuleUse(NamedTuple):
    form: str
    rule: str
    records: int
    """The form's live records in the season."""
    raised: int
    overridden: int
    """Confirmed by the technician or accepted by a leader."""
    example: str

    @property
    def override_rate(self) -> float:
        """The share of all the form's records on which someone overrode the rule. A high one means a noisy limit."""
        return self.overridden / self.records


def rule_use(store: Store, year: int, progress: Progress = no_progress) -> list[RuleUse]:
    """The rules that any saved record raises, noisiest first. A value that was mended before saving leaves no trace."""
    with store.snapshot():
        raised: Counter[tuple[str, str]] = Counter()
        overridden: Counter[tuple[str, str]] = Counter()
        examples, counted = {}, set()
        for flag in season_flags(store, year, progress, with_accepted=True):
            if flag.problem and (flag.record, key := (flag.form, flag.problem.rule)) not in counted:
                counted.add((flag.record, key))
                raised[key] += 1
                overridden[key] += bool(flag.confirmed_by or flag.accepted)
                examples[key] = flag.problem.message
        span = [date.isoformat() for date in store.study.season.whole_year(year)]
        sql = 'SELECT count(*) FROM "{}" WHERE date BETWEEN ? AND ?'
        totals = {form: store.database.value(sql.format(form), span) for form, _ in raised}
    uses = [RuleUse(*key, totals[key[0]], number, overridden[key], examples[key]) for key, number in raised.items()]
    return sorted(uses, key=lambda use: (-use.override_rate, -use.raised, use.rule))
