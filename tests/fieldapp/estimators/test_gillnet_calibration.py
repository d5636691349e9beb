import datetime as dt
import math
import random
from contextlib import suppress

import pytest
from pydantic import ValidationError

from fieldapp.estimators.gillnet_calibration import METHOD, Inputs, Period, Settings, Statistic
from forms.errors import Refusal

X, Y = (1, 2, 3, 4, 2.5), (11, 19, 29, 41, None)
"""The line is 10 X, and the residual variance is 2."""
T_ON_2_DF = 4.302652729749


def calibrate(daily=Y, columns=None, se=0, years=None, **settings):
    """Periods of ten days, from their fish a day."""
    periods = []
    for at, fish in enumerate(daily):
        start = dt.date((years or {}).get(at, 2024), 5, 1) + dt.timedelta(10 * at)
        known = {"abundance": None if fish is None else 10 * fish, "abundance_se": None if fish is None else se}
        periods.append(Period(period=str(at), start_date=start, end_date=start + dt.timedelta(9), **known))
    statistics = [
        Statistic(period=str(at), statistic=name, value=value)
        for name, values in (columns or {"x": X}).items()
        for at, value in enumerate(values)
    ]
    return METHOD.run(Inputs(periods=periods, statistics=statistics), Settings(**settings))


def fits(result):
    return {tuple(figure.group.values()) for figure in result.by("chi_square", "statistic", "model")}


@pytest.mark.parametrize(
    ("model", "curve"),
    [
        ("linear", lambda x: 3 * x + 0.5),
        ("power", lambda x: 3 * x**0.5),
        ("exponential", lambda x: 3 * math.exp(x / 2)),
    ],
)
def test_the_search_finds_an_exact_curve(model, curve):
    result = calibrate([*map(curve, X[:4]), None], {"noise": (5, 1, 4, 2, 3), "x": X})
    assert result.figure("selected", statistic="x", model=model).estimate == 1
    assert [result.figure(f"coefficient_{name}").estimate for name in "ab"] == pytest.approx([3, 0.5])
    assert result.figure("abundance", period="4").estimate == pytest.approx(10 * curve(2.5))


@pytest.mark.parametrize(("as_published", "variance"), [(False, 100 * (2 / 4 + 2)), (True, 100 * 2 / 4)])
def test_only_the_published_variance_omits_the_scatter(as_published, variance):
    result = calibrate(model="linear", se=3, as_published=as_published)
    period, season = result.figure("abundance", period="4"), result.figure("abundance")
    assert (period.estimate, period.se**2, period.upper) == pytest.approx((250, variance, 250 + T_ON_2_DF * period.se))
    assert (season.estimate, season.se**2) == pytest.approx((1250, variance + 4 * 9))
    assert (season.lower, season.upper) == pytest.approx((1250 - 1.96 * season.se, 1250 + 1.96 * season.se))


def test_predicted_periods_share_the_error_of_the_curve():
    season = calibrate([*Y, None], {"x": (*X, 2.5)}, model="linear", se=99, known_total_se=7).figure("abundance")
    assert season.se**2 == pytest.approx(20**2 * 2 / 4 + 2 * 100 * 2 + 49)


def test_another_years_periods_shape_the_curve_but_not_the_total():
    assert calibrate(model="linear", years={0: 2023}).figure("abundance").estimate == pytest.approx(1250 - 110)


def test_a_blank_standard_error_counts_as_zero_and_the_total_keeps_that_of_the_prediction():
    result = calibrate(se=None)
    (predicted,) = result.by("abundance", "period")
    assert result.figure("abundance").se == pytest.approx(predicted.se)
    assert any("blank abundance_se counts as 0" in note for note in result.notes)


@pytest.mark.parametrize("se", [0, 5])
def test_a_doubtful_prediction_never_takes_the_lower_limit_below_the_known_fish(se):
    result = calibrate((10, 80, 20, 90, None), {"x": (1, 2, 3, 4, 0)}, se=se, model="linear")
    assert result.figure("abundance", period="4").lower == 0
    assert result.figure("abundance").lower == pytest.approx(2000 - 1.96 * 2 * se)


@pytest.mark.parametrize(("x", "flag"), [(0.9, 1), (1, 0), (4, 0), (4.1, 1)])
def test_an_index_beyond_the_known_range_is_marked(x, flag):
    assert calibrate(columns={"x": (*X[:4], x)}).figure("extrapolated", period="4").estimate == flag


def test_constant_statistics_weak_candidates_and_powers_of_zero_are_not_fitted():
    result = calibrate(columns={"flat": [7] * 5, "weak": (2, 1, 4, 3, 3), "falling": (3, 2, 1, 0, 1)}, candidates=1)
    assert fits(result) == {("falling", "linear"), ("falling", "exponential")}
    assert [figure.group["statistic"] for figure in result.by("correlation", "statistic")] == ["weak", "falling"]


def test_a_line_that_gives_a_known_period_no_fish_is_dropped():
    assert fits(calibrate((1, 2, 10, 100, None))) == {("x", "power"), ("x", "exponential")}


def test_a_given_curve_needs_no_known_statistics_and_has_no_standard_errors():
    result = calibrate((5, None), {"x": (None, 4)}, statistic="x", model="power", a=3, b=0.5)
    assert result.figure("abundance").estimate == 50 + 60
    assert {(f.quantity, f.se) for f in result.figures} == {
        (name, None) for name in ("abundance", "daily_abundance", "selected")
    }


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"daily": (1, 2, None)}, "at least 3"),
        ({"daily": (1, 2, 3)}, "no period to predict"),
        ({"daily": (1, 2, 3, None, None), "years": {4: 2025}}, "more than one year"),
        ({"columns": {"x": X[:4]}}, "missing for period 4"),
        ({"columns": {"x": (None, *X[1:])}}, "missing for period 0"),
        ({"statistic": "y"}, '"y" is missing'),
        ({"columns": {"x": [7] * 5}}, "no admissible fit"),
        ({"daily": (0, 0, 0, 0, None)}, "no admissible fit"),
        ({"columns": {"x": (0, 1, 2, 3, 1)}, "model": "power"}, "no admissible fit"),
        ({"columns": {"x": (*X[:4], -1)}, "model": "linear"}, "negative prediction"),
        ({"columns": {"x": (*X[:4], 1e6)}, "model": "exponential"}, "no finite"),
    ],
)
def test_what_cannot_be_calibrated_is_refused(given, words):
    with pytest.raises(Refusal, match=words):
        calibrate(**given)


@pytest.mark.parametrize(
    "settings", [{"a": 1, "b": 1}, {"a": 1, "statistic": "x", "model": "power"}, {"candidates": 0}]
)
def test_impossible_settings_are_refused(settings):
    with pytest.raises(ValidationError):
        Settings(**settings)


@pytest.mark.parametrize("as_published", [False, True])
def test_wild_periods_are_refused_or_give_ordered_limits(as_published):
    chance, answers = random.Random(1), []
    for _ in range(150):
        daily, x = chance.choices([0, 1, 30, 31, 5000], k=4), chance.choices([0, 0.01, 0.02, 3, 900], k=5)
        with suppress(Refusal):
            result = calibrate([*daily, None], {"x": x}, as_published=as_published)
            answers += [figure for figure in result.figures if figure.quantity.endswith("abundance")]
    assert len(answers) > 150
    assert all(0 <= fish.lower <= fish.estimate <= fish.upper < math.inf for fish in answers)
