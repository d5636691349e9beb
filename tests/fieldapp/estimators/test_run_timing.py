import datetime as dt
import math
import random

import pytest
from pydantic import ValidationError

from fieldapp.analysis.folders import read_folder
from fieldapp.estimators.run_timing import METHOD, DailyCount, Inputs, Passage, Settings
from forms.errors import Refusal


def days(first, *counts, group=None):
    start = dt.date.fromisoformat(first)
    return [DailyCount(date=start + dt.timedelta(at), count=fish, group=group) for at, fish in enumerate(counts)]


def timing(daily, **settings):
    return METHOD.run(Inputs(daily=daily), Settings(**settings))


def passing(*rows, **settings):
    return METHOD.run(Inputs(passages=[Passage(date=date, fish_id=fish) for date, fish in rows]), Settings(**settings))


def value(result, quantity, year="2023", **group):
    return result.figure(quantity, year=year, **group).estimate


@pytest.mark.parametrize(("rule", "total"), [("interpolate", 10 + 20 + 30 + 40), ("zero", 50)])
def test_blank_and_absent_days_are_filled_inside_a_series_but_not_at_its_ends(rule, total):
    result = timing([*days("2023-05-31", None, 10, None), *days("2023-06-04", 40, None)], missing_days=rule)
    assert (value(result, "total"), value(result, "days_filled")) == (total, 2)
    assert [f.group["date"][-2:] for f in result.by("daily_proportion", "year", "date")] == ["01", "02", "03", "04"]
    assert any("Filled 2 missing days" in note for note in result.notes)


def test_rows_of_one_day_add_up_with_a_note_unless_one_is_blank():
    result = timing([*days("2023-06-01", 1, 100, 3), *days("2023-06-01", 4, None)])
    assert value(result, "total") == 5 + 4 + 3
    assert any("added up: 2023-06-01" in note for note in result.notes)


def test_rows_outside_the_season_are_dropped_before_any_day_is_filled():
    result = timing(days("2023-05-31", 1000, None, 5, 5), season_start="06-01")
    assert (value(result, "total"), value(result, "days_filled")) == (10, 0)
    assert "Left out 1 row outside 06-01 to 12-31." in result.notes


def test_a_percentile_is_the_first_day_that_reaches_it_despite_rounding():
    result = timing(days("2023-06-01", *[0.1] * 10), percentiles=[0, 30, 31, 80, 100])
    assert [figure.estimate for figure in result.by("quantile_day", "year", "percent")] == [152, 154, 155, 159, 161]
    assert value(result, "timing_variance") == pytest.approx(8.25)
    assert all(figure.se is None for figure in result.figures)


def test_the_leap_day_keeps_its_row_and_shares_a_number_with_the_day_before():
    result = timing([*days("2023-02-28", 1, 3), *days("2024-02-28", 1, 1, 2)])
    assert value(result, "daily_proportion", "2024", date="2024-02-29") == 0.25
    assert (value(result, "mean_day"), value(result, "mean_day", "2024")) == (59.75, 59.5)
    means = {f.group["month_day"]: f.estimate for f in result.by("mean_cumulative_proportion", "month_day")}
    assert means == {"02-28": (0.25 + 0.5) / 2, "03-01": 1}


def test_years_weigh_equally_and_empty_or_partial_ones_stay_out_of_the_means():
    daily = [*days("2020-06-01", 9000), *days("2021-06-05", 1), *days("2022-06-01", 0, 0), *days("2023-07-01", 7)]
    result = timing(daily, partial_years=[2023])
    mean = result.figure("mean_day")
    assert (result.figure("years").estimate, mean.estimate, mean.se) == pytest.approx((2, 154, 2))
    assert result.figure("mean_cumulative_proportion", month_day="06-03").estimate == 0.5
    assert {f.quantity for f in result.figures if f.group.get("year") == "2022"} == {"total", "days_filled"}
    assert value(result, "whole_season") == 0


def test_groups_and_the_two_sides_of_new_year_are_separate_series():
    result = timing([*days("2023-12-31", 1, 2, group="a"), *days("2023-12-31", 5, group="b")])
    totals = {tuple(f.group.values()): f.estimate for f in result.by("total", "group", "year")}
    assert totals == {("a", "2023"): 1, ("a", "2024"): 2, ("b", "2023"): 5}
    assert [figure.group["group"] for figure in result.by("years", "group")] == ["a"]


def test_a_fish_counts_at_its_earliest_passage_even_if_that_is_outside_the_season():
    rows = [("2023-06-09", "a"), ("2023-06-01T23:59", "a"), ("2023-06-05", "b"), ("2023-06-03", "c")]
    result = passing(*rows, ("2023-05-01", "c"), season_start="06-01")
    assert (value(result, "total"), value(result, "days_filled"), value(result, "mean_day")) == (2, 0, 154)
    assert result.figure("mean_day", year="2023").se == 2
    assert result.figure("cumulative_proportion", year="2023", date="2023-06-03").se == 0.5


def test_one_tagged_fish_gives_no_standard_error():
    assert {figure.se for figure in passing(("2023-06-01", None)).figures} == {None}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({}, "neither"),
        ({"daily": [], "passages": []}, "both"),
        ({"passages": []}, "no fish"),
        ({"daily": days("2023-06-01", 0, None)}, "no fish"),
    ],
)
def test_tables_that_give_no_timing_are_refused(tables, words):
    with pytest.raises(Refusal, match=words):
        METHOD.run(Inputs(**tables), Settings())


@pytest.mark.parametrize(("row", "words"), [("2023-06-01,-1", "count"), ("2023-06-31,1", "date")])
def test_a_negative_count_or_unreadable_date_is_refused_by_row(tmp_path, row, words):
    (tmp_path / "daily.csv").write_text(f"date,count\n{row}\n", encoding="utf-8")
    with pytest.raises(Refusal, match=f"row 2.*{words}"):
        read_folder(METHOD, tmp_path)


@pytest.mark.parametrize(
    "settings", [{"season_start": "02-30"}, {"season_start": "11-01", "season_end": "02-01"}, {"percentiles": [101]}]
)
def test_impossible_settings_are_refused(settings):
    with pytest.raises(ValidationError):
        Settings(**settings)


@pytest.mark.parametrize("seed", range(20))
def test_ragged_counts_give_rising_shares_and_nothing_negative(seed):
    chance, daily = random.Random(seed), []
    for year in range(2022, 2026):
        counts = chance.choices([None, 0, 0.001, 7, 1e7], k=chance.randrange(15))
        daily += days(f"{year}-02-{chance.randint(20, 28)}", *counts, 1)
    result = timing(daily)
    assert all(0 <= f.estimate < math.inf and (f.se or 0) >= 0 for f in result.figures)
    shares = [figure.estimate for figure in result.by("mean_cumulative_proportion", "month_day")]
    assert (shares, shares[-1]) == (sorted(shares), 1)
