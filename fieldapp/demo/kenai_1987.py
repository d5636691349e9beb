"""The published tagging study (Conrad 1988), as the records that its crews would have entered."""

import csv
from collections.abc import Iterator
from importlib.resources import files

from forms.tables import Row, Table
from sync.store import Store
from sync.store.importing import import_table

YEAR = 1987
_SOURCE = "Conrad (1988)"
# The report does not say which of its three creel surveys found each tag.
_SURVEY = "creel"


def enter_releases(store: Store) -> None:
    """What the tagging crews wrote: each day's tags."""
    common = {"crew": "1987-nets", "site": "tagging nets", "method": "net", "species": store.study.target_species}
    rows = [
        common | {"date": day["date"], "tags_released": day["released"], "tag_color": day["tag_color"]}
        for day in _published("releases")
    ]
    _enter(store, "daily_count", rows)


def enter_recoveries(store: Store) -> None:
    """What the creel crews wrote: the fish that each survey examined, and the tags among them."""
    crew = {"crew": "1987-creel"}
    common = crew | {"method": "creel", "species": store.study.target_species}
    days = [
        common | {"date": day["date"], "site": day["survey"], "examined": day["examined"]}
        for day in _published("examined")
    ]
    _enter(store, "daily_count", days)
    tags = [
        {"date": tag.pop("recovery_date"), "kind": "sport", "survey": _SURVEY, **crew, **tag}
        for tag in _published("recoveries")
    ]
    _enter(store, "tag_recovery", tags)


def _published(table: str) -> Iterator[dict[str, str]]:
    path = files("resources") / "examples" / "darroch" / f"{table}.csv"
    return csv.DictReader(path.read_text(encoding="utf-8").splitlines())


def _enter(store: Store, form: str, rows: list[dict[str, str]]) -> None:
    numbered = [Row(number, cells | {"comment": _SOURCE}) for number, cells in enumerate(rows, 2)]
    import_table(store, form, Table(_SOURCE, tuple(numbered[0].cells), numbered, notes=[]))
