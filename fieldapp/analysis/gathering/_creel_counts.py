"""Whole counts of the river, from the records of its sections."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator

from fieldapp.analysis.gathering._times import time_of
from fieldapp.analysis.gathering.season import SeasonRecords, day, is_tally
from fieldapp.estimators.creel import Count
from forms.errors import Refusal
from forms.lookup import Stored
from forms.wording import listed


def whole_counts(season: SeasonRecords, records: list[Stored]) -> list[Count]:
    """The counts that have every section and every tally, with their tallies added up by angler type."""
    tallies, sections = _tallies_in_use(season), _sections(season)
    records = season.keep(records, _time, "with no readable time")
    if len(sections) > 1:
        records = season.keep(records, lambda record: record["section"], "that named no section")
    records = season.keep(
        records, lambda record: record["section"] in (None, *sections), "of a section that the study does not list"
    )

    def section(record: Stored) -> object:
        return record["section"] if len(sections) > 1 else None

    records = season.once(records, lambda r: (r["date"], _time(r), section(r)), "count", compare=list(tallies))
    records = season.once(records, lambda r: (r["date"], r["crew"], r["count_number"] or r.id, section(r)), "count")

    counts = []
    for parts in _passes(records) if len(sections) > 1 else ([record] for record in records):
        if len(parts) < len(sections):
            missing = [name for name in sections if all(part["section"] != name for part in parts)]
            season.leave_out(parts, f"of a count that lacked section {listed(missing, 'and')}")
        elif not all(is_tally(part[name]) for part in parts for name in tallies):
            season.leave_out(parts, "of a count with a blank or impossible tally")
        else:
            anglers: Counter[str] = Counter()
            for name, angler_type in tallies.items():
                if angler_type:
                    anglers[angler_type] += sum(part[name] for part in parts)
            date, time = day(parts[0]), min(filter(None, map(_time, parts)))
            counts += [Count(date=date, time=time, angler_type=kind, anglers=n) for kind, n in anglers.items()]
    return counts


def _time(record: Stored) -> dt.time | None:
    time = time_of(record["time"])
    return time and time.replace(microsecond=0)


def _tallies_in_use(season: SeasonRecords) -> dict[str, str | None]:
    """Each tally that some count filled in, with its angler type."""
    tallies, records = season.study.creel.tallies, season.look("creel_count")
    in_use = {name: t.angler_type for name, t in tallies.items() if any(r[name] is not None for r in records)}
    if not any(in_use.values()):
        raise Refusal("No count has a tally of anglers. The study's [creel.tallies] says which tallies those are.")
    if unused := [name for name in tallies if name not in in_use]:
        season.notes.append(f"Blank in every count, and so taken as not in use: {listed(unused, 'and')}.")
    return in_use


def _sections(season: SeasonRecords) -> list[str]:
    seen = sorted({record["section"] for record in season.look("creel_count") if record["section"]})
    in_study = list(season.study.code_list("section"))
    if len(in_study) > 1 and not seen:
        season.notes.append("No count names a section, so each is taken to cover the whole river.")
    return (in_study or seen) if seen else []


def _passes(records: list[Stored]) -> Iterator[list[Stored]]:
    """The sections of one count number, or of one time where there is no number."""
    passes: defaultdict[Hashable, list[Stored]] = defaultdict(list)
    for record in records:
        passes[record["date"], record["count_number"] or _time(record)].append(record)
    for parts in passes.values():
        if len({part["section"] for part in parts}) == len(parts):
            yield parts
        else:
            # Two shifts of one day can each number their counts from 1.
            for crew in dict.fromkeys(part["crew"] for part in parts):
                yield [part for part in parts if part["crew"] == crew]
