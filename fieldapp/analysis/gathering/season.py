"""One season's records, with an account of which were used and which were left out."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from forms.errors import Refusal
from forms.lookup import Stored
from forms.study.periods import DatedPeriod
from forms.wording import counted, listed
from sync.store.days import State, crew_days
from sync.store.flags import Kind, record_flags
from sync.store.records import date_of

if TYPE_CHECKING:
    from fieldapp.analysis.runs import Assessment, Run

# Who entered a record, and what they said about it, do not make it a different observation.
_INCIDENTAL = frozenset({"crew", "comment", "drift_id", "interview_id"})
OUTSIDE_THE_SURVEY = "outside the dates of the survey"
_OTHER_SPECIES = "of other species"
_UNAPPROVED = "from days that are not approved"


def day(record: Stored) -> dt.date:
    """The date of a record that `SeasonRecords` gave out, which is always readable."""
    return dt.date.fromisoformat(record.values["date"])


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
    values = record.values.copy()
    for field in _INCIDENTAL:
        values.pop(field, None)
    return values


class SeasonRecords:
    """A record that `take` gives out counts as used until `leave_out` says why it was not."""

    def __init__(self, assessment: "Assessment", year: int, overrides: Mapping[str, object] | None = None) -> None:
        self.assessment, self.year = assessment, year
        self.store, self.approved_only = assessment.store, assessment.approved_only
        self.overrides = overrides or {}
        self.study = self.store.study.in_year(year)
        self.first, self.last = self.store.study.season.whole_year(year)
        self.notes: list[str] = []
        self.advice: list[str] = []
        """Ways out, shown only if the run is refused."""
        self.decided: dict[str, object] = {}
        """Settings that the records or an earlier method decided. The method runs with them, and reports them."""
        self.sources: list[Run] = []
        """The runs whose results went into this one."""
        self._records = assessment.records
        # The store would ask its database for them at every use.
        self._forms = self._records.forms
        self._other_years: dict[int, SeasonRecords] = {}
        self._loaded: Counter[str] = Counter()
        self._taken: dict[str, dict[str, Stored]] = {}
        self._left_out: defaultdict[tuple[str, str], dict[str, Stored]] = defaultdict(dict)

    def look(self, form: str) -> list[Stored]:
        """Every live record of the season, approved or not, without entering it in the account."""

        def read() -> list[Stored]:
            return [r for r in self._records.in_season(form, self.year) if _is_date(r["date"])]

        return self.assessment.remembered(("records", form, self.year), read) if form in self._forms else []

    def in_year(self, year: int) -> "SeasonRecords":
        """Another season, whose records enter this one's account."""
        if year != self.year and year not in self._other_years:
            self._other_years[year] = SeasonRecords(self.assessment, year, self.overrides)
        return self._other_years.get(year, self)

    def estimate(self, method_name: str, year: int | None = None, **overrides: object) -> "Run":
        """Another method's run, under the study's settings for it. This run's notes will say what that one used."""
        run = self.assessment.run(method_name, year or self.year, overrides)
        if all(run is not source for source in self.sources):
            self.sources.append(run)
        return run

    def use_loaded(self, rows: int, noun: str) -> None:
        """Enter rows of an office load in the account. `noun` is singular, as in "station detection"."""
        self._loaded[noun] += rows

    def take(
        self, form: str, wanted: Callable[[Stored], object] | None = None, species: str | None = None
    ) -> list[Stored]:
        """The records that an estimate may use. `wanted` picks those that concern it at all."""
        records = list(filter(wanted, self.look(form)))
        if form in self._forms:
            self._taken.setdefault(form, {}).update({record.id: record for record in records})
        if species:
            records = self.keep(records, lambda record: record.values.get("species"), "with no species")
            records = self.keep(records, lambda record: record.values["species"] == species, _OTHER_SPECIES)
        if records and (parent := self._forms[form].parent):
            noun = self._forms[parent.form].title.lower()
            records = self.keep(records, self.parent_of, f"whose {noun} is voided or has not arrived")
        return self.keep(records, self.is_approved, _UNAPPROVED) if self.approved_only else records

    def parent_of(self, record: Stored) -> Stored | None:
        return self._records.parent_of(self._forms[record.form], record.values)

    def is_approved(self, record: Stored) -> bool:
        values = record.values
        return (values.get("date"), values.get("crew")) in self._approved_days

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
                self._left_out[record.form, otherwise][record.id] = record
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
        left_out: defaultdict[tuple[str, str], list[Stored]] = defaultdict(list)
        for season in self._seasons():
            for key, records_by_id in season._left_out.items():
                left_out[key] += records_by_id.values()
        notes = []
        for (form, reason), records in left_out.items():
            one_a_day = {record.values["date"]: record for record in records}.values()
            dates = "" if reason == _OTHER_SPECIES else f" ({spans(map(day, one_a_day), most=4)})"
            notes.append(f"Left out {counted(len(records), f'{form} record')} {reason}{dates}.")
        for form in self._taken:
            if undated := self._undated(form):
                notes.append(f"Left out {counted(undated, f'{form} record')} with no readable date, and so no season.")
        return notes

    def account(self) -> list[str]:
        """What was used and how far it has been reviewed, what was left out, and every other note."""
        by_form, standing, loaded = Counter[str](), Counter[str](), Counter[str]()
        for season in self._seasons():
            loaded += season._loaded
            for form, used in season._used().items():
                by_form[form] += len(used)
                flags = [kinds for id, kinds in season._flag_kinds(form).items() if id in used]
                standing["unapproved"] += len(used) - sum(map(season.is_approved, used.values()))
                standing["flagged"] += sum(kinds != {Kind.CONFLICT} for kinds in flags)
                standing["in conflict"] += sum(Kind.CONFLICT in kinds for kinds in flags)
        notes = []
        if by_form:
            forms = listed((f"{count:,} {form}" for form, count in by_form.items()), "and")
            review = listed((f"{count:,} {state}" for state, count in standing.items()), "and")
            notes.append(f"Used {counted(by_form.total(), 'record')} ({forms}): {review}.")
        if loaded:
            notes.append(f"Used {listed((counted(n, noun) for noun, n in loaded.items()), 'and')} from office loads.")
        return [*notes, *(note for season in self._seasons() for note in season.notes), *self.omissions()]

    def _seasons(self) -> list["SeasonRecords"]:
        return [self, *(self._other_years[year] for year in sorted(self._other_years))]

    def _used(self) -> dict[str, dict[str, Stored]]:
        """By form and id, without the forms of which none was used."""
        dropped = {id for records in self._left_out.values() for id in records}
        return {
            form: used
            for form, records in self._taken.items()
            if (used := {id: record for id, record in records.items() if id not in dropped})
        }

    def _flag_kinds(self, form: str) -> dict[str, set[Kind]]:
        def read() -> dict[str, set[Kind]]:
            kinds = defaultdict(set)
            for flag in record_flags(self.store, self.first, self.last, forms=[form], records=self._records):
                if flag.form == form:
                    kinds[flag.record].add(flag.kind)
            return kinds

        return self.assessment.remembered(("flags", form, self.year), read)

    def _undated(self, form: str) -> int:
        def read() -> int:
            by_date = self.store.database.query(f'SELECT date, count(*) FROM "{form}" GROUP BY date')
            return sum(count for date, count in by_date if not _is_date(date))

        return self.assessment.remembered(("undated", form), read)

    @cached_property
    def _approved_days(self) -> set[tuple[str, str]]:
        def read() -> set[tuple[str, str]]:
            days = crew_days(self.store, self.first, self.last)
            return {(one.date.isoformat(), one.crew) for one in days if one.state is State.APPROVED}

        return self.assessment.remembered(("approved", self.year), read)


@lru_cache(maxsize=4096)
def _is_date(text: object) -> bool:
    date = date_of(text)
    return date is not None and date.isoformat() == text
