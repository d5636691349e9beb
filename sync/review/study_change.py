"""What publishing an edited study would change."""

import datetime as dt
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from forms.progress import Progress, no_progress
from forms.study import Study
from forms.study_checks import checked_study
from forms.wording import counted
from sync.office import STUDY_RECORD
from sync.review.rehearsal import newly_raised, rehearsal
from sync.review.season import season_flags
from sync.roles import STUDY
from sync.store import Store, governing
from sync.store.flags import Flag
from sync.store.records import Records, date_of


class Difference(NamedTuple):
    key: str
    before: str
    after: str


@dataclass(frozen=True)
class StudyChange:
    text: str
    replaces: str
    """The study that was in force when this was worked out."""
    differences: list[Difference]
    newly_flagged: list[Flag]
    cleared: int
    """How many flags would go."""
    warnings: list[str]
    is_needed: bool
    """Whether publishing does anything. Even the study in force is needed, to settle a rival version."""


def study_change(store: Store, text: str, source: str, progress: Progress = no_progress) -> StudyChange:
    """Check a study, and compare it with the one in force over every open season. The store is left as it is."""
    checked_study(text, source)
    current, old = store.office.study_text, store.study
    is_needed = text != current or bool(store.merged(STUDY, STUDY_RECORD).conflicts)
    years = [year for year in Records(store).seasons() if str(year) not in store.office.closed_seasons]
    before = [flag for year in years for flag in season_flags(store, year, progress)]
    after: list[Flag] = []
    warnings: list[str] = []
    with rehearsal(store):
        governing.publish_text(store, text)
        after = [flag for year in years for flag in season_flags(store, year, progress)]
        warnings += _schedule_warnings(store, old)
    if _has_comments(current) and not _has_comments(text):
        warnings.append("The new file has none of the present one's comments. Save a copy first if you want them.")
    raised, cleared = newly_raised(before, after), len(newly_raised(after, before))
    return StudyChange(text, current, differences(current, text), raised, cleared, warnings, is_needed)


def _has_comments(text: str) -> bool:
    return any(line.startswith("#") and not line.startswith("# Drawn with seed") for line in text.splitlines())


def _schedule_warnings(store: Store, old: Study) -> Iterator[str]:
    """A schedule decides which counts the estimator uses, in closed seasons too."""

    def drawn(study: Study, year: int) -> set[dt.date]:
        return {date for date in study.in_year(year).creel.schedule if study.season.year_of(date) == year}

    new = store.study
    for year in sorted({*old.years, *new.years, *map(new.season.year_of, {*old.creel.schedule, *new.creel.schedule})}):
        before, after = drawn(old, year), drawn(new, year)
        if before and not after:
            yield f"The creel schedule of {year} would be removed."
        elif before != after and "creel_count" in store.forms:
            days = {date_of(count["date"]) for count in Records(store).in_season("creel_count", year)}
            if lost := days - after:
                yield (
                    f"{year} already has counts on {counted(len(lost), 'day')} that this schedule does not draw. "
                    "The creel estimate would leave those days out, unless it is run with scheduled_only=false."
                )


def differences(before: str, after: str) -> list[Difference]:
    """The keys whose values differ. Comments and layout do not count."""
    old, new = (dict(_flattened(tomllib.loads(text))) for text in (before, after))
    return [
        Difference(key, old.get(key, ""), new.get(key, "")) for key in {**new, **old} if old.get(key) != new.get(key)
    ]


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, dict) and not prefix.endswith("schedule."):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, _written(value)


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_written(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(_written, value))}]" if isinstance(value, list) else str(value)
