import math

import pytest

from fieldapp.analysis.settings import settings_for
from fieldapp.estimators.run_reconstruction import METHOD, AgeShare, Fishery, Inputs, Settings, Year, estimate
from forms.errors import Refusal

YEAR = {"year": 2020, "inriver_return": 1000, "inriver_return_se": 30}
AREA = {"year": 2020, "area": "lower", "harvest": 200, "harvest_se": 12, "catch": 300, "catch_se": 16}


def ages(source, shares):
    return [AgeShare(year=2020, source=source, age=age, proportion=p, proportion_se=0.01) for age, p in shares.items()]


def run(year=(), area=(), shares=None, **settings):
    inputs = Inputs(years=[Year(**YEAR | dict(year))], fishery=[Fishery(**AREA | dict(area))], ages=shares)
    return estimate(inputs, Settings(**settings))


def test_other_harvest_adds_to_the_total_return_and_is_not_taken_from_the_escapement():
    result = run({"other_harvest": 50, "mortality_rate": 0.1, "mortality_rate_variance": 0})
    spawners = result.figure("escapement", year="2020")
    assert result.figure("total_return", year="2020").estimate == 1050
    assert (spawners.estimate, spawners.se) == pytest.approx((790, math.sqrt(900 + 144 + 0.01 * 400)))
    assert not result.by("goal_status", "year")


@pytest.mark.parametrize(("goal", "status"), [((800, 900), -1), ((793.6, 900), 0), ((700, 793.6), 0), ((0, 793), 1)])
def test_both_ends_of_the_goal_are_within_it(goal, status):
    assert run(goal_lower=goal[0], goal_upper=goal[1]).figure("goal_status", year="2020").estimate == status


def test_an_age_that_is_only_harvested_is_floored_and_keeps_its_se_unless_as_published():
    shares = ages("inriver", {"1.3": 1}) + ages("harvest", {"1.3": 0.9, "1.5": 0.1})
    result = run(shares=shares)
    floored = result.figure("escapement", year="2020", age="1.5")
    assert (floored.estimate, floored.se) == (0, result.figure("harvest", year="2020", age="1.5").se)
    assert result.figure("escapement", year="2020").estimate == pytest.approx(793.6)
    assert "1.5 (-20)" in result.notes[0]
    assert run(shares=shares, as_published=True).figure("escapement", year="2020", age="1.5").se == 0


@pytest.mark.parametrize(
    ("source", "given"),
    [("inriver", {"inriver_return", "total_return", "release_mortality"}), ("harvest", {"harvest"})],
)
def test_one_source_of_ages_gives_only_its_own_rows(source, given):
    result = run(shares=ages(source, {"1.3": 0.5, "1.4": 0.49}))
    assert {figure.quantity for figure in result.figures if "age" in figure.group} == given


def test_a_blank_se_counts_as_zero_with_a_note():
    result = run({"inriver_return_se": None})
    assert result.figure("inriver_return", year="2020").se == 0
    assert "inriver_return_se counts as 0 in 2020" in result.notes[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"area": {"harvest": 301}}, "above the catch"),
        ({"year": {"inriver_return": 205}}, "above the inriver return"),
        ({"area": {"year": 2019}}, "no row"),
        ({"area": {"harvest": -1}}, "negative"),
        ({"year": {"other_harvest": -1}}, "negative"),
        ({"year": {"mortality_rate": 1.2}}, "outside 0 to 1"),
        ({"shares": ages("harvest", {"1.3": 0.98})}, "sum to 0.98"),
        ({"shares": ages("harvest", {"1.3": 0.5}) * 2}, "repeated"),
    ],
)
def test_impossible_figures_are_refused_with_their_year(changes, words):
    with pytest.raises(Refusal, match=words) as refusal:
        run(**changes)
    assert "2020" in str(refusal.value)


def test_a_repeated_year_and_half_a_goal_are_refused():
    with pytest.raises(Refusal, match="repeated year: 2020"):
        estimate(Inputs(years=[Year(**YEAR)] * 2, fishery=[Fishery(**AREA)]), Settings())
    with pytest.raises(Refusal, match="both goal_lower and goal_upper"):
        settings_for(METHOD, {"goal_lower": "5"})
