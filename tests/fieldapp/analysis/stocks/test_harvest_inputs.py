"""The harvest by area and stratum that both stock models take from the store."""

import datetime as dt
import math
from collections import Counter

import pytest

from fieldapp.analysis.runs import estimate_from_store
from fieldapp.demo.simulation.stocks_river import STRATUM_DAYS, date_of
from forms.errors import Refusal
from sync.store.editing import edit
from tests.fieldapp.analysis.stocks.simulated import (
    HARVEST,
    TRUTH,
    gathered,
    restudy,
    sampled,
    true_fish,
    void_all,
)


def test_the_harvest_is_the_creels_and_the_logbooks_share_of_the_mail_survey(store):
    creel = estimate_from_store(store, "creel", overrides={"end": "08-09"}).result.figure("harvest")
    split = estimate_from_store(store, "logbook-apportionment").result
    upper = split.figure("harvest", year="2024", area="upper")
    total = gathered(store)[0].harvest[-1]
    assert (total.harvest, total.se) == pytest.approx((creel.estimate + upper.estimate, math.hypot(creel.se, upper.se)))
    strata = [row for row in gathered(store, HARVEST)[0].harvest if row.year == 2024]
    assert [row.harvest for row in strata if row.area == "upper"] == pytest.approx(
        [split.figure("harvest", year="2024", run=run, area="upper").estimate for run in ("early", "late")]
    )
    lower = [row for row in strata if row.area == "lower"]
    assert [row.start_date for row in lower] == [date_of(2024, STRATUM_DAYS * number) for number in range(5)]
    assert sum(row.harvest for row in lower) == pytest.approx(creel.estimate)


def test_harvested_fish_are_in_their_true_areas(store):
    fish = gathered(store, HARVEST)[0].fish
    assert Counter(TRUTH.vials[one.fish_id] for one in fish) == Counter(true_fish("SPORT", "KIT"))
    assert [one.area for one in fish] == [TRUTH.vials[one.fish_id][1].area for one in fish]


def test_only_harvest_above_the_index_site_counts(store):
    before = gathered(store, HARVEST)[0]
    fish = next(one for one in sampled(store, "harvest")[0] if one.genotype and one.record["river_mile"])
    edit(store, "harvest_sample", fish.record.id, {"river_mile": "5"}, reason="A test")
    after, notes = gathered(store, HARVEST)
    assert {one.fish_id for one in before.fish} - {one.fish_id for one in after.fish} == {fish.vial}
    assert "of fish taken below the index site" in notes

    def move_the_net(keys):
        keys["harvest_areas"]["lower"]["above_index"], keys["harvest_areas"]["upper"]["above_index"] = 0, 0.5

    restudy(store, move_the_net)
    upper = sum(row.harvest for row in before.harvest if (row.year, row.area) == (2024, "upper"))
    assert gathered(store)[0].harvest[-1].harvest == pytest.approx(upper / 2)
    assert {one.area for one in gathered(store, HARVEST)[0].fish} == {"upper"}


def test_a_closed_stratum_gets_a_token_harvest(store):
    closed = [dt.date(2024, 7, 27) + dt.timedelta(day) for day in range(STRATUM_DAYS)]
    restudy(store, lambda keys: keys["creel"].update(closed=closed))
    for form in ("harvest_sample", "genetic_vial"):
        void_all(store, form, lambda record: record["date"] >= "2024-07-27")
    inputs, notes = gathered(store, HARVEST)
    last = next(row for row in inputs.harvest if (row.year, row.area, row.stratum) == (2024, "lower", 5))
    assert (last.harvest, last.se) == (1, 1)
    assert "the harvest is 0 in stratum lower 5" in notes


def test_a_study_with_no_stock_keys_still_gives_the_harvest_model(store):
    restudy(store, lambda keys: [keys.pop(key) for key in ("stocks", "harvest_areas", "netting")])
    inputs, _ = gathered(store, HARVEST)
    assert [row.stock for row in inputs.stocks] == ["Mainstem", "Alder", "Birch", "Cedar"]
    assert [(row.area, row.spread_rate) for row in inputs.areas] == [("river", pytest.approx(2.4 * (15 / 14) ** 2))]
    with pytest.raises(Refusal, match="No stock has a weir"):
        gathered(store)
