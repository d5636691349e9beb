import datetime as dt
import math
import random

import pytest
from pydantic import ValidationError

from fieldapp.estimators.projection import METHOD, Inputs, Settings
from forms.errors import Refusal
from tests.fieldapp.estimators.test_run_timing import days

HISTORY = [*days("2020-06-01", 45, 55), *days("2021-06-01", 500, 500), *days("2022-06-01", 110, 90)]
"""By 1 June, 45%, 50% and 55% had passed. The first is a leap year."""
NEW_YEAR_SD, T_ON_2_DF = 0.05 * math.sqrt(4 / 3), 4.302652729749


def project(*counts, history=HISTORY, **settings):
    return METHOD.run(Inputs(daily=[*history, *days("2023-06-01", *counts)]), Settings(**settings))


def find(result, quantity, year="2023"):
    return result.find(quantity, year=year)


def test_the_count_is_divided_by_the_plain_mean_share_and_the_interval_is_lopsided():
    result = project(100)
    fish, margin = find(result, "projected_return"), T_ON_2_DF * NEW_YEAR_SD
    assert (fish.estimate, fish.se) == pytest.approx((200, 100 * NEW_YEAR_SD / 0.25))
    assert (fish.lower, fish.upper) == pytest.approx((100 / (0.5 + margin), 100 / (0.5 - margin)))
    assert find(result, "projected_return_upper").estimate == fish.upper
    assert find(result, "mean_proportion").se == pytest.approx(0.05 / math.sqrt(3))
    assert (find(result, "final_return"), find(result, "projected_escapement")) == (None, None)


def test_a_wide_interval_has_no_upper_limit_and_stops_at_the_fish_counted():
    result = project(100, confidence=0.999, removals=10)
    fish = find(result, "projected_return")
    assert (fish.lower, fish.upper, find(result, "interval_bounded").estimate) == (100, None, 0)
    assert (find(result, "projected_return_upper"), find(result, "projected_escapement").upper) == (None, None)
    assert any("too early to say" in note for note in result.notes)


def test_later_days_and_years_change_nothing_but_the_final_return():
    result = project(100, 150, history=[*HISTORY, *days("2024-06-01", 1, 99)], as_of=dt.date(2023, 6, 1))
    assert find(result, "projected_return") == find(project(100), "projected_return")
    assert find(result, "error").estimate == pytest.approx(-50)
    assert {figure.group["year"] for figure in result.figures} == {"2023"}


@pytest.mark.parametrize(("counts", "shares"), [((100, 150), (1.5, 0.4, 0.01)), ((100,), (1.5, 0.01))])
def test_as_published_uses_later_years_and_the_target_only_if_it_is_finished(counts, shares):
    history = [*HISTORY, *days("2024-06-01", 1, 99)]
    result = project(*counts, history=history, as_of=dt.date(2023, 6, 1), as_published=True)
    for year in ("2020", "2023"):
        assert find(result, "mean_proportion", year).estimate == pytest.approx(sum(shares) / (len(shares) + 2))


def test_an_earlier_year_is_replayed_from_the_years_before_it():
    result = project(100, history=[*days("2019-06-01", 5, 5), *HISTORY])
    assert {figure.group["year"] for figure in result.figures} == {"2022", "2023"}
    assert find(result, "error", "2022").estimate == pytest.approx(110 / (1.45 / 3) - 200)


def test_excluded_and_empty_years_are_named_and_left_out():
    result = project(100, history=[*days("2018-06-01", 0, 0), *days("2019-06-01", 9), *HISTORY], exclude_years=[2019])
    assert result.figures == project(100).figures
    assert "The history leaves out 2018 (no fish) and 2019 (excluded)." in result.notes


@pytest.mark.parametrize(("removals", "left", "status"), [(49, 151, 1), (50, 150, 0), (100, 100, 0), (900, 0, -1)])
def test_the_goal_includes_its_ends_and_the_escapement_stops_at_zero(removals, left, status):
    result = project(100, removals=removals, removals_se=30, goal_lower=100, goal_upper=150)
    fish = find(result, "projected_escapement")
    assert (fish.estimate, fish.se) == pytest.approx((left, math.hypot(400 * NEW_YEAR_SD, 30)))
    assert 0 <= fish.lower <= fish.estimate <= fish.upper
    assert find(result, "goal_status").estimate == status


def test_no_fish_so_far_projects_none_with_a_warning():
    result = project(0)
    assert find(result, "projected_return").estimate == 0
    assert any("says little" in note for note in result.notes)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"exclude_years": [2021]}, "at least 3"),
        ({"as_of": dt.date(2023, 6, 2)}, "outside the counts of 2023"),
        ({"as_of": dt.date(2030, 6, 1)}, "no day in 2030"),
        ({"season_start": "07-01"}, "No day"),
        ({"history": [row for year in (2020, 2021, 2022) for row in days(f"{year}-06-02", 5)]}, "too early"),
        ({"history": [*days("2020-06-01", 1, group="a"), *days("2020-06-01", 1, group="b")]}, "one site"),
    ],
)
def test_what_cannot_be_projected_is_refused(settings, words):
    with pytest.raises(Refusal, match=words):
        project(100, **settings)


@pytest.mark.parametrize(
    "settings", [{"goal_lower": 1}, {"goal_lower": 2, "goal_upper": 1}, {"removals": -1}, {"confidence": 1}]
)
def test_impossible_settings_are_refused(settings):
    with pytest.raises(ValidationError):
        Settings(**settings)


@pytest.mark.parametrize("seed", range(20))
def test_no_limit_falls_below_the_fish_counted(seed):
    chance, history = random.Random(seed), []
    for year in range(2016, 2023):
        history += days(f"{year}-06-01", 1, *chance.choices([None, 0, 0.1, 7, 1e6], k=chance.randrange(8)))
    result = project(*chance.choices([0, 3, 1e5], k=chance.randint(1, 9)), history=history, removals=50)
    assert all(figure.estimate >= 0 for figure in result.figures if figure.quantity != "error")
    for fish in result.by("projected_return", "year"):
        counted = result.figure("count_to_date", **fish.group).estimate
        assert counted <= fish.lower <= fish.estimate <= (math.inf if fish.upper is None else fish.upper)
