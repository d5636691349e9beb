"""Outside harvest figures, guides' logbook totals, and the published figures of past runs."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from forms.labs.cells import refuse, unused_columns
from forms.labs.figures import (
    COMMERCIAL,
    HARVEST_COLUMNS,
    LOGBOOK_COLUMNS,
    MAIL_SURVEY,
    Harvest,
    LogbookTotal,
    parse_harvests,
    parse_logbook,
)
from forms.labs.past_runs import PastRun, parse_past_runs, past_run_columns
from forms.lookup import Stored
from sync.loads.keeping import keep, kept, union
from sync.loads.outcome import Files, Finding, Outcome, key_text
from sync.store import Store, bulk
from sync.store.records import Records, date_of

HARVESTS, LOGBOOKS, PAST_RUNS = "harvests", "logbooks", "past-runs"
_STRATUM = attrgetter("stratum")


def stored_harvests(store: Store) -> list[Harvest]:
    return union(kept(store, HARVESTS, Harvest))


def stored_logbooks(store: Store) -> list[LogbookTotal]:
    return union(kept(store, LOGBOOKS, LogbookTotal))


def stored_past_runs(store: Store) -> list[PastRun]:
    return union(kept(store, PAST_RUNS, PastRun))


def load_harvests(store: Store, files: Files) -> Outcome:
    outcome = Outcome("harvest figures")
    with store.transaction():
        bulk.require_central(store, "load harvest figures")
        new = []
        for table, reading in files.tables(store.study):
            new += parse_harvests(table, reading)
            outcome.notes += table.notes + unused_columns(table, HARVEST_COLUMNS)
        _refuse_repeats(new)
        outcome.read, outcome.added = len(new), keep(store, HARVESTS, files.name, Harvest, [new], _STRATUM)
        outcome.findings += _against_samples(store, {row.year for row in new if row.source == COMMERCIAL})
        outcome.findings += _against_logbooks(store, {row.year for row in new if row.source == MAIL_SURVEY})
    return outcome


def load_logbooks(store: Store, files: Files) -> Outcome:
    outcome = Outcome("logbook totals")
    with store.transaction():
        bulk.require_central(store, "load logbook totals")
        new = []
        for table, reading in files.tables(store.study):
            new += parse_logbook(table, reading)
            outcome.notes += table.notes + unused_columns(table, LOGBOOK_COLUMNS)
        _refuse_repeats(new)
        outcome.read, outcome.added = len(new), keep(store, LOGBOOKS, files.name, LogbookTotal, [new], _STRATUM)
        outcome.findings += _against_logbooks(store, {row.year for row in new})
    return outcome


def load_past_runs(store: Store, files: Files) -> Outcome:
    outcome = Outcome("past runs")
    with store.transaction():
        bulk.require_central(store, "load past runs")
        new = []
        for table, reading in files.tables(store.study):
            new += parse_past_runs(table, reading, store.study)
            outcome.notes += table.notes + unused_columns(table, past_run_columns(table))
        _refuse_repeats(new)
        outcome.read, outcome.added = len(new), keep(store, PAST_RUNS, files.name, PastRun, [new], _STRATUM)
    for row in new:
        if not any(share.source == "inriver" for share in row.shares):
            message = "With no inriver ages, this year gives the brood table its spawners but no returns."
            outcome.findings.append(Finding("no_ages", key_text(*row.stratum), row.place, message=message))
    return outcome


def _refuse_repeats(rows: Sequence[Harvest | LogbookTotal | PastRun]) -> None:
    """Two figures for one stratum could be its parts or a copy, and only a person knows which."""
    first = {row.stratum: row for row in reversed(rows)}
    refuse(
        [
            f"{row.place} repeats the stratum {key_text(*row.stratum)} of {first[row.stratum].place}."
            for row in rows
            if first[row.stratum] is not row
        ]
    )


def _against_samples(store: Store, years: set[int]) -> Iterator[Finding]:
    landings = [row for row in stored_harvests(store) if row.source == COMMERCIAL and row.year in years]
    sampled = set()
    for sample in Records(store).find("cwt_sample"):
        if (date := date_of(sample["date"])) and date.year in years:
            sampled.update(covering := [row for row in landings if row.year == date.year and _covers(row, sample)])
            if not covering:
                key = key_text(date, sample["fishery"], sample["statistical_area"])
                yield Finding("no_result", key, "", sample.form, sample.id, "No commercial harvest covers this sample.")
    for row in landings:
        if row.harvest and row not in sampled:
            yield Finding("no_field_record", key_text(*row.stratum), row.place, message="This harvest has no sample.")


def _covers(row: Harvest, sample: Stored) -> bool:
    pairs = ((row.fishery, "fishery"), (row.area, "statistical_area"), (row.species, "species"))
    same = all(not own or own.casefold() == str(sample[name]).casefold() for own, name in pairs)
    return same and (not row.start_date or row.start_date <= sample["date"] <= row.end_date)


def _against_logbooks(store: Store, years: set[int]) -> Iterator[Finding]:
    survey = [row for row in stored_harvests(store) if row.source == MAIL_SURVEY and row.year in years]
    totals = [total for total in stored_logbooks(store) if total.year in years]
    pairs = [
        (row, total)
        for row in survey
        for total in totals
        if (row.year, row.run) == (total.year, total.run)
        and row.area in ("", total.area)
        and (row.species == total.species or not (row.species and total.species))
    ]
    paired = {one for pair in pairs for one in pair}
    for row in survey:
        if row not in paired:
            yield Finding("no_logbook", key_text(*row.stratum), row.place, message="No logbook total goes with this.")
    for total in totals:
        if total not in paired:
            yield Finding("no_survey", key_text(*total.stratum), total.place, message="No survey figure covers this.")
