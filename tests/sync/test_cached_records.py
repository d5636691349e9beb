"""The quick ways of checking a whole season give the answers of the plain ones."""

import random

import pytest

from fieldapp.demo.simulation import plant_mistakes, simulate_season, write_entries
from sync.store.cached_records import CachedRecords
from sync.store.flags import record_flags
from sync.store.records import Records

ODD = [None, "", "NA", " 7 ", "female", "2025-06-31", "2024-06-04", -1, 0, 1, 12, 2**62, 0.5, True, ["a"]]


@pytest.fixture
def spoiled(central):
    season, chance = simulate_season(), random.Random(1)
    plant_mistakes(season)
    entries = season.entries[:2500]
    for entry in chance.sample(entries, 600):
        field = chance.choice([name for name in central.forms[entry.form].fields if name != "date"])
        other = chance.choice([other for other in entries if other.form == entry.form])
        entry.values[field] = chance.choice([other.values.get(field), chance.choice(ODD)])
    write_entries(central, entries)
    return central


def test_a_spoiled_season_gets_the_same_flags_either_way(spoiled):
    records = Records(spoiled)
    flags = list(record_flags(spoiled))
    assert len(flags) > 200
    assert list(record_flags(spoiled, records=CachedRecords(spoiled))) == flags
    for name, form in spoiled.forms.items():
        for record in records.between(name):
            values = record.values | (record.other_fields or {})
            assert records.check(record) == form.check(values, records, record.id, records.parent_of(form, values))
