"""SSART's radio tags, catch rates, weir counts and sonar, from the store."""

import math
from collections import Counter

import pytest

from fieldapp.demo.simulation.stocks_river import RUN_DAYS, STRATUM_DAYS, date_of
from sync.store.editing import void
from tests.fieldapp.analysis.stocks.simulated import STUDY, TRUTH, YEARS, gathered, restudy, void_all
from tests.fieldapp.analysis.stores import load
from tests.project import live


def test_radio_tags_give_true_stocks_weir_shares_and_travel(store):
    inputs, _ = gathered(store)
    known = [(fish, TRUTH.vials[fish.fish_id][1]) for fish in inputs.fish if fish.known_stock and "_" in fish.fish_id]
    assert len(known) > 150
    assert [fish.known_stock for fish, _ in known] == [true.stock for _, true in known]
    assert any(fish.known_stock and "_" not in fish.fish_id for fish in inputs.fish)

    fixes = Counter((int(fix["date"][:4]), fix["drainage"]) for fix in live(store, "telemetry_fix"))
    # A recapture ends a track, so a fish that was caught again has no destination.
    radios = {
        (r["date"][:4], r["radio_frequency"], r["pulse_code"]) for r in live(store, "gillnet_catch") if r["recapture"]
    }
    fixes -= Counter(
        (int(fix["date"][:4]), fix["drainage"])
        for fix in live(store, "telemetry_fix")
        if (fix["date"][:4], fix["radio_frequency"], fix["pulse_code"]) in radios
    )
    assert [(row.year, row.stock, row.tags - row.tags_above_weir, row.tags_above_weir) for row in inputs.weir_tags] == [
        (year, "alder", fixes[year, "Alder Creek"], fixes[year, "Alder Lake Fork"]) for year in YEARS
    ]
    assert {row.upriver_stratum - row.index_stratum for row in inputs.travel} == {0, 1}
    heard = (row for row in STUDY.office_files["detections"] if row["date"] < date_of(row["date"].year, RUN_DAYS))
    timed = {(row["date"].year, row["radio_frequency"], row["pulse_code"]) for row in heard}
    assert len(timed) <= sum(row.fish for row in inputs.travel) <= len(timed) + len(radios)


def test_a_station_or_the_weir_crew_can_show_that_a_tag_passed(store):
    below = next(f for f in live(store, "telemetry_fix") if f["drainage"] == "Alder Creek" and f["date"] > "2024")
    before = gathered(store)[0].weir_tags[-1]
    tag = {field: below[field] for field in ("radio_frequency", "pulse_code")}
    seen = {"date": "2024-08-20", "site": "Alder weir", "condition": "live", "species": "410"}
    load(store, "escapement_sample", [seen | tag])
    assert gathered(store)[0].weir_tags[-1].tags_above_weir == before.tags_above_weir + 1
    restudy(store, lambda keys: keys["stocks"]["alder"]["weir"].update(station="Bridge"))
    assert gathered(store)[0].weir_tags[-1].tags_above_weir > before.tags_above_weir + 1


def test_without_radio_tags_the_partial_weir_and_the_upriver_fish_are_left_out(store):
    inputs, notes = gathered(store, radio_tags=False)
    assert {(fish.site, fish.known_stock) for fish in inputs.fish} == {("index", None)}
    assert ({weir.stock for weir in inputs.weirs}, inputs.travel) == ({"birch", "cedar"}, None)
    assert "Left out the partial weir of alder" in notes
    assert "No radio-tagged fish was timed at both netting sites" in notes


def test_the_catch_rate_sums_the_index_sites_days_and_fills_those_not_netted(store):
    void_all(store, "gillnet_drift", lambda drift: drift["date"] > "2024")
    drift = {"drift_number": 1, "site": "Index", "start_time": "08:00:00", "stop_time": "08:30:00", "mesh_inches": 5}
    days = {0: 1, 13: 14, 14: 0, 27: 0}
    load(store, "gillnet_drift", [drift | {"date": date_of(2024, day)} for day in days])
    load(store, "gillnet_drift", [drift | {"date": date_of(2024, 0), "drift_number": 2, "site": "Upriver"}])
    fish = {"drift_number": 1, "species": "410"}
    catch = [fish | {"date": date_of(2024, day), "number_caught": n} for day, n in days.items() if n]
    catch[0] |= {"gsi_collection": "NET24", "vial_number": 9001}
    load(store, "gillnet_catch", [*catch, fish | {"date": date_of(2024, 0), "drift_number": 2, "number_caught": 50}])
    inputs, notes = gathered(store, radio_tags=False)
    rates = {row.stratum: row.cpue for row in inputs.cpue if row.year == 2024}
    assert rates == pytest.approx({1: 2 * sum(range(1, 15)), 2: 0.5 * STRATUM_DAYS})
    assert "stratum 3, 4 and 5 has no catch rate" in notes
    assert "stratum 2 caught nothing" in notes


def weir_days(store, site):
    return [count for count in live(store, "daily_count") if count["site"] == site and count["date"] > "2024"]


def test_a_weirs_gap_is_filled_and_widens_its_error(store):
    days = weir_days(store, "Birch weir")
    total = sum(day["count"] for day in days)
    assert (gathered(store)[0].weirs[-2].count, gathered(store)[0].weirs[-2].cv) == (total, pytest.approx(0.05))
    void(store, "daily_count", days[28].id, "High water")
    filled = (days[27]["count"] + days[29]["count"]) / 2
    weir, count = gathered(store)[0].weirs[-2], total - days[28]["count"] + filled
    assert (weir.stock, weir.count, weir.cv) == ("birch", count, pytest.approx(math.hypot(0.05, filled / count)))


def test_a_weir_that_stops_in_mid_run_is_left_out(store):
    void_all(store, "daily_count", lambda count: count["site"] == "Birch weir" and count["date"] > "2024-07-05")
    inputs, notes = gathered(store)
    assert [weir.stock for weir in inputs.weirs if weir.year == 2024] == ["alder", "cedar"]
    assert "The 2024 count at Birch weir ends with fish passing" in notes
    assert len(gathered(store, short_counts=True)[0].weirs) == len(inputs.weirs) + 1


def test_the_sonar_is_summed_by_stratum(store):
    counts = [day["count"] for day in weir_days(store, "Index")]
    sonar = [row.count for row in gathered(store)[0].sonar if row.year == 2024]
    assert sonar == [sum(counts[first : first + STRATUM_DAYS]) for first in range(0, len(counts), STRATUM_DAYS)]
