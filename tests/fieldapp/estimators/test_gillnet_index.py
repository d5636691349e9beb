import datetime as dt
import math
import random

import pytest

from fieldapp.analysis.folders import read_folder
from fieldapp.estimators.gillnet_index import METHOD, Inputs, NetSet, Settings, Stratum
from forms.errors import Refusal


def drift(day, catch, minutes=10, crew="A", again=None):
    return NetSet(date=dt.date(2024, 6, day), crew=crew, minutes=minutes, catch=catch, same_day_recaptures=again)


def index(sets, strata=(("1", 1, 4),), **settings):
    rows = [
        Stratum(stratum=name, start_date=dt.date(2024, 6, a), end_date=dt.date(2024, 6, b)) for name, a, b in strata
    ]
    return METHOD.run(Inputs(sets=sets, strata=rows), Settings(**settings))


def find(result, quantity):
    return result.find(quantity, stratum="1")


EVEN = [drift(1, 0), drift(1, 2), drift(2, 4), drift(2, 8)]


@pytest.mark.parametrize("as_published", [False, True])
@pytest.mark.parametrize(("last_day", "variance"), [(4, 0.5 * 12.5 / 2 + 5 / 8), (2, 5 / 4)])
def test_equal_sets_a_day_give_the_reports_two_stage_variance(last_day, variance, as_published):
    mean = find(index(EVEN, [("1", 1, last_day)], as_published=as_published), "mean_catch")
    assert (mean.estimate, mean.se) == pytest.approx((3.5, math.sqrt(variance)))
    assert (mean.lower, mean.upper) == pytest.approx((max(3.5 - 1.96 * mean.se, 0), 3.5 + 1.96 * mean.se))


def test_as_published_changes_only_standard_errors_and_not_that_of_cpue():
    sets = [*EVEN, drift(2, 1, minutes=3), drift(3, 0, minutes=25)]
    ours, theirs = index(sets), index(sets, as_published=True)
    assert [f.estimate for f in ours.figures] == pytest.approx([f.estimate for f in theirs.figures])
    assert find(ours, "cpue") == find(theirs, "cpue")
    assert find(ours, "mean_catch").se != pytest.approx(find(theirs, "mean_catch").se)


def test_a_set_that_caught_only_a_same_day_recapture_is_empty():
    result = index([drift(1, 1, minutes=7, again=1), drift(1, 3, crew="B", again=1), drift(2, 0, minutes=5)])
    names = ("total_catch", "sets_with_catch", "minutes_without_catch", "crew_days", "days_sampled")
    assert [find(result, name).estimate for name in names] == [2, 1, 12, 3, 2]


@pytest.mark.parametrize(("catch", "omitted"), [(0, "mean_duration_with_catch"), (1, "mean_duration_without_catch")])
def test_a_mean_over_no_sets_is_omitted(catch, omitted):
    result = index([drift(1, catch), drift(2, catch)])
    assert (find(result, omitted), len(result.figures)) == (None, 19)


def test_one_netted_day_has_a_standard_error_only_if_it_is_the_whole_stratum():
    assert {figure.se for figure in index(EVEN[:2]).figures} == {None}
    assert find(index(EVEN[:2], [("1", 1, 1)]), "mean_catch").se == pytest.approx(1)


@pytest.mark.parametrize(("days", "is_told"), [((1, 2), True), ((1, 1), False), ((1, 2, 2), False)])
def test_a_standard_error_of_0_for_want_of_repeated_sets_is_explained(days, is_told):
    result = index([drift(day, catch) for catch, day in enumerate(days)], [("1", 1, 2)])
    assert (find(result, "cpue").se == 0, any("too small" in note for note in result.notes)) == (is_told, is_told)


def test_sets_outside_the_strata_are_left_out_with_a_note():
    result = index([*EVEN, drift(9, 50)])
    assert result.figures == index(EVEN).figures
    assert result.notes == ["Left out 1 set outside every stratum (2024-06-09)."]


@pytest.mark.parametrize(
    ("strata", "words"),
    [
        ([], "no rows"),
        ([("1", 1, 2), ("2", 2, 4)], "overlap"),
        ([("1", 1, 2), ("2", 3, 4)], "no sets in stratum 2"),
        ([("1", 1, 1), ("1", 2, 2)], "repeated stratum"),
        ([("1", 4, 1)], "backwards"),
    ],
)
def test_impossible_strata_are_refused(strata, words):
    with pytest.raises(Refusal, match=words):
        index(EVEN, strata)


@pytest.mark.parametrize(
    ("cells", "words"),
    [(",1,", "minutes"), ("0,1,", "minutes"), ("-5,1,", "minutes"), ("5,-1,", "catch"), ("5,1,2", "negative catch")],
)
def test_an_impossible_set_is_refused_by_row(tmp_path, cells, words):
    (tmp_path / "strata.csv").write_text("stratum,start_date,end_date\n1,2024-06-01,2024-06-04\n", encoding="utf-8")
    header = "date,crew,minutes,catch,same_day_recaptures"
    (tmp_path / "sets.csv").write_text(f"{header}\n2024-06-01,A,{cells}\n", encoding="utf-8")
    with pytest.raises(Refusal, match=f"row 2.*{words}"):
        read_folder(METHOD, tmp_path)


@pytest.mark.parametrize("seed", range(20))
def test_sparse_netting_gives_nothing_negative(seed):
    chance = random.Random(seed)
    sets = [
        drift(chance.randint(1, 4), chance.choice([0, 0, 1, 90]), chance.choice([0.01, 10, 600]))
        for _ in range(chance.randint(1, 8))
    ]
    for figure in index(sets, as_published=seed % 2 == 0).figures:
        assert 0 <= (figure.lower or 0) <= figure.estimate < math.inf
