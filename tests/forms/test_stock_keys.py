"""Mistakes in a study's stocks, harvest areas and netting sites."""

import pytest

from forms.catalogue import published_catalogue
from forms.errors import Refusal
from forms.study import read_study_text
from forms.study_checks import checked_study
from forms.study_outline import cautions


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            '= ["Funny", "Slikok"]',
            '= ["killey"]',
            "stocks.funny_slikok.reporting_groups has killey, which stocks.killey",
        ),
        (', drainages_above = ["Benjamin Creek"]', "", "stocks.killey_benjamin.weir is partial, so it needs"),
        ('"Grant Creek weir"', '"Grant Creek weir", cv = 0', "stocks.grant.weir.cv must be greater than 0"),
        ('"Grant Creek weir"', '"Grant", station = "G"', "stocks.grant.weir.station is G, which is not under"),
        (
            "[stocks.russian]",
            "[stocks.russian]\ntiming_mean = 1",
            "stocks.russian.timing_mean differs from that of grant",
        ),
        ('strata = "lower-harvest"', 'strata = "lower"', "harvest_areas.lower.strata is lower, which is not under"),
        ("mainstem = { mean = 2.0 }", "main = { mean = 2.0 }", "harvest_areas.middle.timing.main is not the"),
        ('source = "mail_survey"', "", "harvest_areas.middle.source is creel, but"),
        ('["Nearshore"]', '["mile 21"]', "netting.upriver_sites has Mile 21, which netting.sample_sites has too"),
    ],
)
def test_a_mistake_in_the_study_is_named_by_its_key(old, new, words):
    with pytest.raises(Refusal, match=words):
        checked_study(read_study_text("kenai-chinook").replace(old, new, 1))


def test_an_areas_unlisted_location_is_only_a_caution():
    forms = published_catalogue(read_study_text("kenai-chinook").replace('["01", "02"', '["99", "02"', 1))
    assert list(cautions(forms)) == ["harvest_areas.lower.locations names 99, which is not in codes.location."]
