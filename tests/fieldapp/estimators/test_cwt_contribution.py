import pytest

from fieldapp.estimators.cwt_contribution import METHOD
from forms.errors import Refusal
from tests.fieldapp.estimators.wire_tag_tables import run_text, warned

HEAD = "fishery,area,period,harvest,examined,clipped,heads,tags_detected,tags_decoded,recoveries / "
SOUND = "drift,a,1,1000,500,10,8,8,8,4"
THETA = "theta = 0.2\ninverse_theta_variance = 0.25\n"


def test_strata_that_share_theta_covary_unless_as_published(tmp_path):
    text = f"{HEAD}{SOUND} / drift,a,2,1000,500,10,8,8,8,4"
    sampling = 0.99 * 2 * 50**2 * 0.92 / 4
    assert run_text(METHOD, tmp_path, text, THETA).figure("contribution").se ** 2 == pytest.approx(sampling + 100)
    published = run_text(METHOD, tmp_path, text, THETA + "as_published = true").figure("contribution")
    assert (published.estimate, published.se**2) == pytest.approx((100, sampling + 50))


@pytest.mark.parametrize("counts", [",,,,,", "90,3,0,0,0,0", "90,3,3,2,0,0"])
def test_a_stratum_with_nothing_read_is_unsampled(tmp_path, counts):
    result = run_text(METHOD, tmp_path, f"{HEAD}{SOUND} / set,b,1,300,{counts}", THETA)
    assert [(f.quantity, f.estimate) for f in result.figures if f.group == {"fishery": "set"}] == [
        ("unsampled_harvest", 300)
    ]
    assert result.figure("contribution_share").estimate == pytest.approx(0.05)
    assert warned(result, "unsampled harvest of 300")


def test_odd_strata_are_warned_of(tmp_path):
    rows = "set,a,1,100,120,1,1,1,1,1 / set,a,2,0,5,1,1,1,1,1 / set,,2,,70,1,1,1,1,1 / set,a,3,50,9,,,,,"
    result = run_text(METHOD, tmp_path, HEAD + rows, THETA)
    total = result.figure("contribution")
    assert (total.estimate, total.lower) == (5, 1)
    for words in ("More fish were examined", "harvest is 0", "mixed origin", "does not prove the stock absent"):
        assert warned(result, words)


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        ("drift,a,1,1000,500,10,11,8,8,4", THETA, "row 2 has heads .11. above clipped"),
        ("drift,a,1,1000,500,10,8,8,3,4", THETA, "recoveries .4. above tags_decoded"),
        ("drift,a,1,-1,0,0,0,0,0,0", THETA, "column harvest.*negative"),
        ("drift,a,1,,5,0,0,0,0,0", THETA, "No row.*has a harvest"),
        (f"{SOUND} / {SOUND}", THETA, "repeated stratum"),
        (SOUND, "inverse_theta_variance = 0", "needs the setting theta"),
        (SOUND, "theta = 1", "needs the setting inverse_theta_variance"),
        (SOUND, "theta = 0\ninverse_theta_variance = 0", "theta.*more than 0"),
        (SOUND, "theta = 18\ninverse_theta_variance = 0", "theta.*at most 1"),
        (SOUND, "theta = 0.5\ninverse_theta_variance = -1", "variance.*negative"),
        (SOUND, "theta = 0.5\ninverse_theta_variance = 4", "too large"),
    ],
)
def test_impossible_counts_and_settings_are_refused(tmp_path, rows, settings, words):
    with pytest.raises(Refusal, match=words):
        run_text(METHOD, tmp_path, HEAD + rows, settings)
