import random

import pytest
from pytest import approx

from fieldapp.estimators.age_composition import METHOD, Fish, Inputs, Settings
from forms.errors import Refusal

TOTALS = [{"stratum": "a", "total": 100, "total_se": 10}, {"stratum": "b", "total": 300}]
DATED = [
    {"stratum": "a", "start_date": "2024-06-01", "end_date": "2024-06-10"},
    {"stratum": "b", "start_date": "2024-06-11", "end_date": "2024-06-20"},
]


def fish(age, count=1, stratum=None, sex="F", **more):
    return Fish(age=age, sex=sex, stratum=stratum, count=count, **more)


def run(sample, strata=None, **settings):
    return METHOD.run(Inputs(fish=sample, strata=strata), Settings(**settings))


def value_and_variance(figure):
    return figure.estimate, figure.se**2


def groups(result, quantity):
    return [figure.group_text for figure in result.figures if figure.quantity == quantity]


DIFFERING = [fish("1.3", 15, "a"), fish("1.4", 5, "a"), fish("1.3", 5, "b"), fish("1.4", 15, "b")]


def test_strata_that_differ_are_weighted_by_their_totals():
    result = run(DIFFERING, TOTALS)
    v = 0.75 * 0.25 / 19
    assert result.figure("chi_square", test="pooling").estimate == approx(4 * 25 / 10)
    assert result.figure("stratified").estimate == 1
    assert value_and_variance(result.figure("number", age="1.3")) == approx(
        (150, 100_000 * v + 0.75**2 * 100 - 100 * v)
    )
    assert value_and_variance(result.figure("proportion", age="1.3")) == approx(
        (0.375, (100_000 * v + 0.375**2 * 100) / 400**2)
    )
    assert result.figure("number", age="1.3", stratum="b").estimate == approx(75)


@pytest.mark.parametrize("settings", [{"pooling": "pool"}, {"alpha": 0.001}])
def test_pooling_treats_all_fish_as_one_sample_and_still_prints_the_test(settings):
    result = run(DIFFERING, TOTALS, **settings)
    v = 0.25 / 39
    assert value_and_variance(result.figure("number", age="1.3")) == approx((200, 160_000 * v + 25 - 100 * v))
    assert result.figure("proportion", age="1.3", stratum="a").estimate == 0.75
    assert result.figure("p_value", test="pooling").estimate == approx(0.0015654, abs=1e-7)
    assert not any("stratum" in group for group in groups(result, "number"))


def test_rare_ages_are_dropped_from_the_test_unless_named():
    sample = [*DIFFERING, fish("1.2", 5, "a"), fish("1.2", 4, "b")]
    assert run(sample).figure("chi_square", test="pooling").estimate == approx(10)
    assert run(sample, test_ages=["1.2", "1.3", "1.4"]).figure("df", test="pooling").estimate == 2


def test_an_expected_count_of_exactly_five_keeps_the_age():
    sample = [*DIFFERING, fish("1.2", 5, "a"), fish("1.2", 5, "b")]
    assert run(sample).figure("df", test="pooling").estimate == 2


def test_a_stratum_left_empty_by_the_named_ages_leaves_the_test():
    result = run([*DIFFERING, fish("1.2", 9, "c")], test_ages=["1.3", "1.4", "2.2"])
    assert result.figure("df", test="pooling").estimate == 1
    assert any("No fish is of age 2.2" in note for note in result.notes)


def test_without_a_test_the_strata_are_pooled():
    result = run([fish("1.3", 3, "a"), fish("1.4", 3, "b")], TOTALS)
    assert (groups(result, "p_value"), result.figure("stratified").estimate) == ([], 0)


def test_sex_shares_have_their_own_sample_size_and_unaged_fish_enter_nothing_else():
    result = run([fish("1.3", 3), fish("1.4", sex="M"), fish("1.4", 4, sex="U"), fish(None, 5), fish("x.3", 2)])
    assert value_and_variance(result.figure("proportion", age="1.3")) == approx((3 / 8, 15 / 64 / 7))
    assert value_and_variance(result.figure("proportion", sex="F")) == approx((3 / 4, 3 / 16 / 3))
    assert value_and_variance(result.figure("proportion", age="1.3", sex="M")) == (0, 0)
    assert (result.figure("sample_size").estimate, result.figure("unaged").estimate) == (8, 7)
    assert groups(result, "number") == []


def test_mean_length_is_unweighted_and_a_single_fish_has_no_se():
    sample = [fish("1.3", 2, "a", length_mm=800), fish("1.3", 1, "b", length_mm=830), fish("1.3", 1, "b")]
    result = run(sample, TOTALS, pooling="stratify")
    assert value_and_variance(result.figure("mean_length", age="1.3")) == approx((810, 100))
    assert result.figure("length_sample_size", age="1.3", sex="F").estimate == 3
    assert result.figure("mean_length", age="1.3", stratum="b").se is None


def test_stratifying_without_totals_gives_no_overall_proportion():
    result = run(DIFFERING)
    assert all("stratum" in group for group in groups(result, "proportion"))
    assert any("no totals" in note for note in result.notes)


def test_a_thin_stratum_is_refused_when_stratifying_but_counts_in_the_pooled_total():
    sample = [fish("1.3", 4, "a"), fish("1.4", 1, "b")]
    with pytest.raises(Refusal, match="Stratum b has fewer than two aged fish"):
        run(sample, TOTALS, pooling="stratify")
    pooled = run(sample, TOTALS)
    assert pooled.figure("number", age="1.3").estimate == approx(320)
    assert not any("stratum=b" in group for group in groups(pooled, "proportion"))


def test_a_stratum_short_of_sexed_fish_removes_only_the_overall_sex_rows():
    result = run([fish("1.3", 4, "a"), fish("1.4", 3, "b", sex=None), fish("1.4", 1, "b")], TOTALS, pooling="stratify")
    assert [group for group in groups(result, "number") if "sex" in group and "stratum=a" not in group] == []
    assert result.figure("number", sex="F", stratum="a").estimate == 100
    assert any("Stratum b" in note and "known sex" in note for note in result.notes)


def test_dates_place_fish_with_both_ends_inclusive():
    result = run([fish("1.3", 2, date="2024-06-10"), fish("1.3", 3, date="2024-06-11")], DATED)
    assert [result.figure("sample_size", stratum=name).estimate for name in "ab"] == [2, 3]


def test_with_no_way_to_place_fish_they_form_one_stratum():
    assert run([fish("1.3"), fish("1.4")], TOTALS).figure("number", age="1.3").estimate == 200


def test_an_age_that_lost_its_decimal_is_mended_among_european_ages():
    result = run([fish("1"), fish("1.0"), fish("1.3"), fish("1.3")])
    assert result.figure("proportion", age="1.0").estimate == 0.5
    assert "age 1 as 1.0" in result.notes[0]


def test_total_ages_are_not_taken_for_european_ones():
    result = run([fish("2"), fish("5"), fish("1.3"), fish("1.3")])
    assert result.figure("proportion", age="2").estimate == 0.25
    assert 'age of its own: "2" and "5"' in result.notes[0]


@pytest.mark.parametrize(
    ("sample", "strata", "message"),
    [
        ([fish("1.3"), fish(None, 9)], None, "at least two aged fish"),
        ([fish("1.3", 2, "c")], TOTALS, 'No listed stratum holds 2 fish: those in stratum "c"'),
        ([fish("1.3", 2, date="2024-06-21")], DATED, "dated 2024-06-21"),
        ([fish("1.3", 2, "a"), fish("1.3")], None, "neither stratum nor date"),
        (DIFFERING, [DATED[0], DATED[1] | {"start_date": "2024-06-10"}], "stratum a .* stratum b .* overlap"),
        (DIFFERING, [DATED[0] | {"end_date": "2024-05-01"}], "run backwards"),
        (DIFFERING, [DATED[0] | {"end_date": None}], "needs both"),
        (DIFFERING, [TOTALS[0], {"stratum": "b"}], "total is blank for stratum b"),
        (DIFFERING, [*TOTALS, TOTALS[0]], "repeated stratum: a"),
        (DIFFERING, [{"stratum": name, "total": 0} for name in "ab"], "total is 0"),
    ],
)
def test_unusable_data_is_refused_with_the_culprit(sample, strata, message):
    with pytest.raises(Refusal, match=message):
        run(sample, strata)


@pytest.mark.parametrize("seed", range(10))
def test_shares_add_to_one_and_a_count_stands_for_that_many_rows(seed):
    rng = random.Random(seed)
    sample = [
        fish(
            rng.choice(["1.2", "1.3", "1.4"]),
            rng.randint(2, 6),
            stratum,
            rng.choice("FM"),
            length_mm=rng.randint(500, 999),
        )
        for stratum in "ab" * 6
    ]
    singles = [row.model_copy(update={"count": 1}) for row in sample for _ in range(row.count)]
    rng.shuffle(singles)
    pooling = rng.choice(["pool", "stratify"])
    result, expanded = run(sample, TOTALS, pooling=pooling), run(singles, TOTALS, pooling=pooling)
    for keys in ({"age"}, {"sex"}, {"age", "sex"}):
        shares = [row.estimate for row in result.figures if row.quantity == "proportion" and set(row.group) == keys]
        assert sum(shares) == approx(1)
    for one, other in zip(result.figures, expanded.figures, strict=True):
        assert (one.group, one.estimate, one.se) == (other.group, approx(other.estimate), approx(other.se))
