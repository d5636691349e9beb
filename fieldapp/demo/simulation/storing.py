"""Putting simulated records into a store. They skip the checks, which they are made to pass."""

import math
from collections import defaultdict
from collections.abc import Sequence

from fieldapp.demo.simulation.logbook import LABEL, Entry
from fieldapp.demo.simulation.season import SEED, STUDY, YEAR, simulate_season
from forms.errors import Refusal
from sync.changes import new_change
from sync.store import Store, log
from sync.store.editing import open_chain, stored_fields
from sync.store.records import Records

_ENTRIES_A_PIECE = 5_000
_MOST_SEASONS = 10
_RECORDS_A_REACH = 6_000
"""A little under what one reach gives in a season."""


def write_entries(store: Store, entries: Sequence[Entry]) -> None:
    """Save the entries, all or none, as the store's user."""
    with store.transaction():
        forms = store.forms
        chains = {date: open_chain(store, date) for date in {entry.values["date"] for entry in entries}}
        for start in range(0, len(entries), _ENTRIES_A_PIECE):
            by_chain = defaultdict(list)
            for form, id, values in entries[start : start + _ENTRIES_A_PIECE]:
                fields = stored_fields(forms[form], values, values)
                by_chain[chains[values["date"]]].append(new_change(store.device, form, id, fields, store.user))
            for chain, changes in by_chain.items():
                log.write(store, chain, changes)


def fill_store(
    store: Store, records: int, *, seed: int = SEED, last_year: int = YEAR, scale: int | None = None
) -> None:
    """Add exactly this many valid records, in seasons from `last_year` backwards. The earliest is cut short.

    Without a `scale`, there are as many reaches as it takes to fit the records into ten seasons.
    """
    if store.study.name != STUDY:
        raise Refusal(f"{LABEL} records need the study {STUDY}, and this store has {store.study.name}.")
    scale = scale or math.ceil(records / (_MOST_SEASONS * _RECORDS_A_REACH))
    year = last_year
    with store.transaction():
        taken = Records(store).seasons()
        while records > 0:
            if year in taken:
                raise Refusal(f"This store already has records of {year}, which simulated ones would clash with.")
            entries = simulate_season(seed, year, scale).entries[:records]
            write_entries(store, entries)
            records, year = records - len(entries), year - 1
