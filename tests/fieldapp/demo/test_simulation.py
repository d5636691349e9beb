import pytest

from fieldapp.demo.simulation import fill_store, plant_mistakes, simulate_season, write_entries
from forms.errors import Refusal
from sync.store import checking
from sync.store.flags import all_flags
from sync.store.records import Records


def test_a_seed_always_gives_the_same_season_and_another_seed_does_not():
    assert simulate_season(seed=5) == simulate_season(seed=5)
    assert simulate_season(seed=5).truth != simulate_season(seed=6).truth


def test_a_season_of_several_reaches_is_stored_as_typed_records_are_and_raises_no_flag(central):
    season = simulate_season(seed=2, scale=2)
    write_entries(central, season.entries)
    records = Records(central)
    assert all_flags(central) == []
    assert {entry.form for entry in season.entries} == {
        *(name for name, form in central.forms.items() if form.programme in ("creel", "harvest", "gillnet", "vials")),
        *("daily_count", "tag_recovery", "day_note", "telemetry_fix", "station_download", "habitat_unit"),
    }
    for form, id, values in season.entries[::7]:
        stored = records.get(form, id)
        assert (stored.values, stored.other_fields) == (values, None)
        assert records.check(stored).values.items() <= values.items()


def test_every_record_says_that_it_is_simulated():
    entries = simulate_season().entries
    assert all(entry.values["comment"] == "Simulated" and entry.values["crew"].startswith("Sim-") for entry in entries)


def test_the_crews_see_only_part_of_the_truth():
    season = simulate_season()
    seen = sum(entry.values["kept"] for entry in season.entries if entry.form == "creel_catch")
    assert 0 < seen < season.truth.harvest / 2
    assert season.truth.harvest < season.truth.catch < season.truth.run_size


def test_every_tag_seen_again_was_put_on_a_fish_before():
    released, seen_again = set(), []
    for _, _, values in simulate_season().entries:
        if values.get("disposition") == "tagged":
            released.add(values["tag_number"])
        elif "tag_number" in values:
            seen_again.append(values["tag_number"] in released)
    assert seen_again
    assert all(seen_again)


@pytest.mark.parametrize("seed", [3, 4])
def test_the_flags_are_exactly_the_planted_mistakes(central, seed):
    season = simulate_season(seed)
    mistakes = plant_mistakes(season)
    write_entries(central, season.entries)
    planted = {(mistake.kind, entry.id) for mistake in mistakes for entry in mistake.entries}
    assert {(flag.kind, flag.record) for flag in all_flags(central)} == planted


def test_a_store_is_filled_with_exactly_the_records_asked_for_over_several_seasons(central):
    fill_store(central, 8_000)
    records = Records(central)
    assert sum(map(records.count, central.forms)) == 8_000
    assert records.seasons() == [2024, 2025]
    assert checking.check(central) == []


def test_simulated_records_never_join_a_season_that_has_records(central):
    fill_store(central, 10, last_year=2024)
    with pytest.raises(Refusal, match="already has records of 2024"):
        fill_store(central, 8_000)
    assert Records(central).seasons() == [2024]
