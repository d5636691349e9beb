import numpy as np
import pytest
from pytest import approx

from fieldapp.estimators.darroch import METHOD, Inputs, Settings
from forms.errors import Refusal


def study(released, examined, recoveries):
    """One day for each stratum: releases in May, recoveries in June."""
    days = {
        "release": [f"2024-05-{i + 1:02}" for i in range(len(released))],
        "recovery": [f"2024-06-{j + 1:02}" for j in range(len(examined))],
    }
    return {
        "releases": [{"date": day, "released": a} for day, a in zip(days["release"], released, strict=True)],
        "examined": [{"date": day, "examined": n} for day, n in zip(days["recovery"], examined, strict=True)],
        "recoveries": [
            {"release_date": days["release"][i], "recovery_date": days["recovery"][j]}
            for (i, j), m in np.ndenumerate(recoveries)
            for _ in range(m)
        ],
        "strata": [
            {"event": event, "stratum": str(number), "start_date": day, "end_date": day}
            for event, dates in days.items()
            for number, day in enumerate(dates, 1)
        ],
    }


def plus(tables, **rows):
    return tables | {name: tables.get(name, []) + more for name, more in rows.items()}


def run(tables, **settings):
    return METHOD.run(Inputs(**tables), Settings(**settings))


def value_and_variance(figure):
    return figure.estimate, figure.se**2


def groups(result, quantity):
    return [figure.group_text for figure in result.figures if figure.quantity == quantity]


SINGLE = study([100], [60], [[10]])
SQUARE = study([100, 100], [55, 165], [[5, 5], [0, 10]])


def test_one_stratum_gives_the_petersen_estimate_and_no_tests():
    result = run(SINGLE)
    assert value_and_variance(result.figure("abundance")) == approx((600, 500 * 6 * 0.09 / 0.01))
    assert value_and_variance(result.figure("petersen_abundance")) == approx(
        (101 * 61 / 11 - 1, 101 * 61 * 90 * 50 / (121 * 12))
    )
    assert groups(result, "chi_square") == []


def test_fish_are_counted_when_they_entered_unless_as_published():
    by_entry, published = run(SQUARE), run(SQUARE, as_published=True)
    assert [by_entry.figure("abundance", stratum=name).estimate for name in "12"] == approx([1100, 1100])
    assert [published.figure("abundance", stratum=name).estimate for name in "12"] == approx([600, 1600])


def test_more_release_strata_give_only_a_total():
    result = run(study([100, 200], [130], [[10], [20]]))
    # rho = 10, e = (900, 1800) and the pseudo-inverse is (0.02, 0.04).
    assert value_and_variance(result.figure("abundance")) == approx((1300, 100**2 * (0.36 + 2.88) + 1000 * 9))
    assert groups(result, "abundance") == [""]


def test_more_recovery_strata_use_least_squares_on_the_release_side():
    result = run(study([100], [60, 130], [[10, 20]]), as_published=True)
    # G = (2, 4), so U = 2 x 50 + 4 x 110, and G (D(p) - pp') G' = 3.6 - 1.
    assert value_and_variance(result.figure("abundance", stratum="1")) == approx((640, 540 * 6.4 * 2.6))
    assert groups(result, "capture_probability") == []


def test_a_run_includes_the_covariance_of_its_strata():
    result = run(SQUARE | {"strata": [row | {"run": "early"} for row in reversed(SQUARE["strata"])]})
    assert result.figure("abundance", run="early").se == approx(result.figure("abundance").se)
    assert groups(result, "released") == ["stratum=1", "stratum=2"]


def test_no_limit_falls_below_the_fish_that_were_handled():
    result = run(study([100], [60], [[1]]))
    assert result.figure("abundance").lower == 159
    assert result.figure("abundance", stratum="1").lower == 100
    assert result.figure("abundance").upper == approx(6000 + 1.96 * result.figure("abundance").se)


def test_recovering_every_tag_is_a_census():
    figure = run(study([7, 3], [12, 8], [[5, 2], [1, 2]])).figure("abundance")
    assert (figure.estimate, figure.se) == approx((20, 0), abs=1e-5)


def test_rows_outside_the_strata_are_left_out_and_their_tags_count_as_untagged():
    result = run(
        plus(
            SINGLE,
            releases=[{"date": "2024-04-01", "released": 30, "tag_color": "red"}],
            examined=[{"date": "2024-07-01", "examined": 40}],
            recoveries=[
                {"release_date": "2024-04-01", "recovery_date": "2024-06-01"},
                {"release_date": None, "recovery_date": "2024-06-01", "tag_color": "red"},
                {"release_date": None, "recovery_date": "2024-07-01"},
            ],
        )
    )
    assert result.figure("abundance").estimate == approx(600)
    for words in ("30 fish released", "40 fish examined", "1 tag recovered outside", "as untagged 2"):
        assert words in " ".join(result.notes)


@pytest.mark.parametrize(("second", "expected"), [(20, "1"), (21, "2")])
def test_an_undated_tag_goes_to_the_stratum_with_most_of_its_colour_or_the_earlier(second, expected):
    red = [{"date": "2024-05-01", "released": 20}, {"date": "2024-05-02", "released": second}]
    tag = {"release_date": None, "recovery_date": "2024-06-02", "tag_color": "Red"}
    result = run(plus(SQUARE, releases=[row | {"tag_color": "red"} for row in red], recoveries=[tag]))
    assert result.figure("recoveries", release=expected, recovery="2").estimate == {"1": 6, "2": 11}[expected]


def test_surveys_are_compared_only_when_every_row_names_one():
    examined = [{"date": "2024-06-01", "examined": 30, "survey": name} for name in ("boat", "shore")]
    tags = [tag | {"survey": "boat" if index < 8 else "shore"} for index, tag in enumerate(SINGLE["recoveries"])]
    tables = SINGLE | {"examined": examined, "recoveries": tags}
    assert run(tables).figure("chi_square", test="surveys").estimate == approx(2 * 9 / 5 + 2 * 9 / 25)
    assert groups(run(plus(tables, recoveries=SINGLE["recoveries"][:1])), "chi_square") == []
    with pytest.raises(Refusal, match=r"more recoveries \(1\) than fish examined \(0\) in survey weir"):
        run(plus(tables, recoveries=[tags[0] | {"survey": "weir"}]))


def test_a_length_on_a_break_is_in_the_lower_class_and_empty_classes_are_dropped():
    fish = [("recovered", 775)] * 4 + [("untagged", 776)] * 4 + [("not_recovered", 700)] * 4
    tables = plus(SINGLE, lengths=[{"sample": sample, "length_mm": length} for sample, length in fish])
    result = run(tables)
    assert groups(result, "df") == ["test=length_at_release"]
    assert result.figure("chi_square", test="length_at_release").estimate == approx(8)
    assert groups(run(tables, length_breaks_mm=[750]), "df") == ["test=length_at_recovery"]


def test_a_tag_recovered_twice_gets_a_note():
    twice = [SINGLE["recoveries"][0] | {"tag_number": "0042"}] * 2
    assert "tag 0042" in run(plus(SINGLE, recoveries=twice)).notes[0]


def tag(released, **more):
    return [{"release_date": released, "recovery_date": "2024-06-01"} | more]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (study([50, 50], [40, 40], [[5, 5], [0, 0]]), "singular.*release stratum 2.*Pool"),
        (study([50, 50], [40, 40], [[5, 0], [5, 0]]), "singular.*recovery stratum 2.*Pool"),
        (study([50] * 3, [40] * 3, [[4, 0, 0], [0, 2, 4], [0, 3, 6]]), "singular.*strata 2 and 3.*Pool"),
        (study([20, 100], [40, 40], [[5, 5], [0, 10]]), r"capture probability.*stratum 1 \(-0.167\).*Pool"),
        (study([52, 100], [40, 40], [[5, 5], [0, 10]]), r"capture probability.*stratum 1 \(2.5\)"),
        (study([50, 100], [40, 40], [[5, 5], [0, 10]]), r"capture probability.*stratum 1 \(infinite\)"),
        (study([100, 100], [105, 25], [[5, 5], [0, 10]]), "negative in release stratum 2.*Pool"),
        (study([100], [9], [[10]]), "more recoveries .* examined .* recovery stratum 1"),
        (study([9], [100], [[10]]), "more recoveries .* released .* release stratum 1"),
        (plus(SINGLE, recoveries=tag("2024-06-02", tag_number="7")), "tag 7 .* before its release"),
        (plus(SINGLE, recoveries=tag(None)), "no release date and no usable colour"),
        (
            plus(
                SINGLE,
                releases=[{"date": "2024-06-02", "released": 5, "tag_color": "red"}],
                recoveries=tag(None, tag_color="red"),
            ),
            "no red tags had been released by then",
        ),
        (plus(SINGLE, strata=[SINGLE["strata"][0] | {"stratum": "x"}]), "release stratum x .* overlap"),
        (plus(SINGLE, strata=SINGLE["strata"][:1]), "repeated release stratum: 1"),
        (SINGLE | {"strata": SINGLE["strata"][:1]}, "no recovery stratum"),
    ],
)
def test_data_that_cannot_give_an_estimate_is_refused_with_the_cause(tables, message):
    with pytest.raises(Refusal, match=message):
        run(tables)


def test_as_published_never_computes_the_release_side():
    result = run(study([100, 100], [105, 25], [[5, 5], [0, 10]]), as_published=True)
    assert result.figure("abundance").estimate == approx(1300)


@pytest.mark.parametrize("seed", range(10))
def test_both_sides_of_a_square_study_give_the_same_total_and_se(seed):
    rng = np.random.default_rng(seed)
    chances = np.array([[0.12, 0.03, 0], [0, 0.15, 0.02], [0, 0, 0.1]])
    m = rng.binomial(500, chances)
    tables = study([500] * 3, (m.sum(axis=0) + rng.binomial(5000, chances).sum(axis=0)).tolist(), m)
    totals = [value_and_variance(run(tables, as_published=side).figure("abundance")) for side in (False, True)]
    assert totals[0] == approx(totals[1])
