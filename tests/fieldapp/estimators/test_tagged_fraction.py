import pytest
from scipy.stats import binomtest

from fieldapp.estimators.tagged_fraction import METHOD
from forms.errors import Refusal
from tests.fieldapp.estimators.wire_tag_tables import run_text, warned

HEAD = "date,source,examined,clipped,checked,tagged / "
CHANGING = HEAD + "2024-08-01,weir,200,10,, / 2024-08-08,weir,200,90,, / 2024-08-01,net,200,20,20,20"


def test_unchecked_clips_count_as_tags_and_the_limits_are_wilsons(tmp_path):
    result = run_text(METHOD, tmp_path, HEAD + "2024-08-01,weir,101,20,, / 2024-08-20,weir,0,,,")
    theta, inverse = result.figure("theta"), result.figure("inverse_theta")
    assert theta.estimate == 20 / 101
    assert (theta.lower, theta.upper) == pytest.approx(binomtest(20, 100).proportion_ci(method="wilson"), abs=0.003)
    assert (inverse.lower, inverse.upper) == (1 / theta.upper, 1 / theta.lower)
    assert warned(result, "every one is taken to be tagged")
    assert warned(result, "only 20 tagged fish")
    assert len(result.by("theta", "source", "period")) == 1
    assert not [figure for figure in result.figures if figure.quantity == "p_value"]


def test_failed_tests_warn_only_for_pooled_sources(tmp_path):
    everything = run_text(METHOD, tmp_path, CHANGING)
    assert warned(everything, "constancy test fails")
    assert warned(everything, "pooling test fails")
    net = run_text(METHOD, tmp_path, CHANGING, 'pool_sources = ["net"]')
    assert net.figure("theta").estimate == 0.1
    assert net.figure("p_value", test="constancy", source="weir", mark="clip").estimate < 0.001
    assert not warned(net, "fails")


def test_a_small_period_leaves_the_constancy_test_and_nothing_else(tmp_path):
    text = CHANGING + " / 2024-08-15,weir,3,1,,"
    kept, dropped = run_text(METHOD, tmp_path, text), run_text(METHOD, tmp_path, text, "min_examined = 4")
    assert [r.figure("df", test="constancy", source="weir", mark="tag").estimate for r in (kept, dropped)] == [2, 1]
    assert kept.figure("theta") == dropped.figure("theta")
    assert warned(kept, "expected count below 5")


@pytest.mark.parametrize("start", ["2024-08-05", '"2024-08-05"'])
def test_periods_run_both_ways_from_their_start(tmp_path, start):
    result = run_text(METHOD, tmp_path, CHANGING, f"period_start = {start}\nperiod_days = 10")
    assert {f.group["period"] for f in result.by("theta", "source", "period")} == {"2024-07-26", "2024-08-05"}


def test_a_period_column_replaces_the_dates_and_a_cell_without_tags_is_finite(tmp_path):
    text = "period,source,examined,clipped,checked,tagged / early,net,50,4,1,0 / late,net,50,9,9,9"
    early = run_text(METHOD, tmp_path, text).figure("theta", source="net", period="early")
    assert (early.estimate, early.lower, early.upper) == (0, 0, 1)


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        ("2024-08-01,net,50,5,5,0", "", "no tagged fish"),
        ("2024-08-01,net,0,0,0,0", "", "no tagged fish"),
        ("2024-08-01,net,4,5,5,5", "", "row 2 has clipped .5. above examined"),
        ("2024-08-01,net,50,5,,5", "", "tagged .5. above checked"),
        ("2024-08-01,net,50,5,5,-1", "", "column tagged.*negative"),
        (",net,50,5,5,5", "", "row 2 has no date"),
        ("2024-08-01,net,50,5,5,5", 'pool_sources = ["wier"]', 'unknown source "wier"'),
    ],
)
def test_data_that_give_no_theta_are_refused(tmp_path, rows, settings, words):
    with pytest.raises(Refusal, match=words):
        run_text(METHOD, tmp_path, HEAD + rows, settings)
