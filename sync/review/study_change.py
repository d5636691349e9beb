"""What publishing an edited study would change."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from forms.catalogue import checked_study
from sync.review.rehearsal import newly_raised, rehearsal
from sync.review.season import season_flags
from sync.store import Store, governing
from sync.store.flags import Flag
from sync.store.records import Records
from sync.transport.outcome import Progress, no_progress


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


def study_change(store: Store, text: str, source: str, progress: Progress = no_progress) -> StudyChange:
    """Check a study, and compare it with the one in force over every open season. The store is left as it is."""
    checked_study(text, source)
    current = store.office.study_text
    years = [year for year in Records(store).seasons() if str(year) not in store.office.closed_seasons]
    before = [flag for year in years for flag in season_flags(store, year, progress)]
    after: list[Flag] = []
    with rehearsal(store):
        governing.publish_text(store, text)
        after = [flag for year in years for flag in season_flags(store, year, progress)]
    return StudyChange(
        text, current, differences(current, text), newly_raised(before, after), len(newly_raised(after, before))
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
