"""A merge can leave any field blank or odd. An estimate then answers or refuses, and never crashes."""

from contextlib import suppress

import pytest

from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.analysis.runs import estimate_from_store
from fieldapp.estimators import METHOD_NAMES
from forms.errors import Refusal
from tests.fieldapp.analysis.stores import corrupt, load, noted
from tests.fieldapp.analysis.test_ages_from_store import counted, fish
from tests.fieldapp.analysis.test_creel_from_store import DATES, survey
from tests.fieldapp.analysis.test_darroch_from_store import SEEN, net, recovery, total
from tests.project import live

ODD = {str: [None, "", "2024-06-31"], int: [None, -1, 2**62], float: [None, -1.0, 9e18], bool: [None]}


@pytest.fixture
def season(central):
    survey(central)
    net(central, *({"tag_number": str(number), "age": "1.3", "length_mm": 800} for number in range(1, 4)))
    checked = total(SEEN, site="Weir", method="weir", count=60, examined=50, tags_released=2)
    load(central, "daily_count", [checked, counted("2024-06-11", 10)])
    load(central, "tag_recovery", [recovery("1", kind="carcass")])
    load(central, "escapement_sample", fish(SEEN, "1.3", "1.4", site="Weir", tag_number="2", length_mm=800))
    load(central, "harvest_sample", fish(DATES[0], "1.3", "1.4", location="03"))
    return central


@pytest.mark.parametrize(
    ("form", "method", "overrides"),
    [
        ("creel_count", "creel", {}),
        ("creel_interview", "creel", {}),
        ("creel_catch", "creel", {"species": "all"}),
        ("creel_catch", "darroch", {}),
        ("harvest_sample", "age-composition", {}),
        ("gillnet_catch", "age-composition", {"source": "gillnet"}),
        ("daily_count", "age-composition", {"source": "escapement"}),
        *((form, "darroch", {}) for form in ("gillnet_drift", "gillnet_catch", "daily_count", "tag_recovery")),
        ("escapement_sample", "darroch", {}),
    ],
)
def test_no_odd_value_in_any_field_causes_a_crash(season, form, method, overrides):
    estimate_from_store(season, method, overrides=overrides)
    record = live(season, form)[0]
    parent = season.forms[form].parent
    for name, field in season.forms[form].fields.items():
        if parent and name in parent.inherited:
            continue
        for value in ODD[field.plain_type]:
            with suppress(Refusal), season.transaction():
                corrupt(season, form, record.id, **{name: value})
                estimate_from_store(season, method, overrides=overrides)
                raise Refusal("Roll the change back.")


def test_a_record_without_a_date_is_mentioned(season):
    corrupt(season, "creel_count", live(season, "creel_count")[0].id, date=None)
    assert noted(estimate_from_store(season, "creel"), "1 creel_count record with no readable date")


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_an_empty_store_is_refused(central, method):
    with pytest.raises(Refusal, match="The store has no"):
        estimate_from_store(central, method)


@pytest.mark.parametrize("method", ["creel", "age-composition", "darroch"])
def test_saved_inputs_give_the_same_figures(season, method, tmp_path):
    run = estimate_from_store(season, method)
    write_folder(run.method, tmp_path / "saved", run.inputs, run.settings)
    saved = read_folder(run.method, tmp_path / "saved")
    assert run.method.run(saved.inputs, saved.settings).figures == run.result.figures
