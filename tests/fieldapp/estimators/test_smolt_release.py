import pytest

from fieldapp.estimators.smolt_release import METHOD
from forms.errors import Refusal
from tests.fieldapp.estimators.wire_tag_tables import run_text, warned

COUNTS, RATES = "tag_code,marked,held,survived,retained / ", "tag_code,marked,survival,retention / "
BOTH = "tag_code,marked,held,survived,retained,survival,retention / "


def test_a_shift_with_no_sample_takes_the_pooled_rates_of_other_codes(tmp_path):
    result = run_text(METHOD, tmp_path, COUNTS + "01,1000,100,90,80 / 01,1000,300,300,290 / 02,400,,,")
    tagged = result.figure("released_tagged", tag_code="02")
    assert tagged.estimate == pytest.approx(370)
    assert tagged.se**2 == pytest.approx(100**2 * 0.16 / 99 + 300**2 * (29 / 900) / 299)
    assert warned(result, "1 shift (400 smolt marked)")


def test_limits_lie_between_the_fish_seen_alive_and_the_fish_marked(tmp_path):
    clipped = run_text(METHOD, tmp_path, COUNTS + "01,10,10,9,9").figure("released_clipped")
    assert (clipped.lower, clipped.upper) == (9, 10)


def test_rates_give_no_standard_error(tmp_path):
    tagged = run_text(METHOD, tmp_path, RATES + "01,1000,0.9,0.5").figure("released_tagged")
    assert (tagged.estimate, tagged.se) == (450, None)


def test_a_rate_of_no_fish_is_left_out(tmp_path):
    result = run_text(METHOD, tmp_path, COUNTS + "01,10,5,0,0 / 02,0,,,")
    assert result.figure("survival").estimate == 0
    assert not result.find("retention")
    assert not result.find("survival", tag_code="02")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (COUNTS + "01,99,10,11,5", "row 2 has survived .11. above held"),
        (COUNTS + "01,99,10,5,6", "retained .6. above survived"),
        (COUNTS + "01,9,10,5,5", "held .10. above marked"),
        (COUNTS + "01,-9,0,0,0", "column marked.*negative"),
        (COUNTS + "01,99,10,,", "survived is blank"),
        (COUNTS + "01,99,0,,", "No shift has an overnight sample"),
        (COUNTS, "No shift has an overnight sample"),
        (RATES + "01,99,98,1", "column survival.*at most 1"),
        (RATES + "01,99,1,", "row 2 has a blank retention"),
        (RATES + "01,99,1,1 / 02,99,,", "row 3.*blank"),
        (BOTH + "01,99,9,9,9,1,1", "row 2 has both counts"),
        (BOTH + "01,99,9,9,9,, / 02,99,,,,1,1", "both counts.*rows 2 and 3"),
    ],
)
def test_impossible_shifts_are_refused(tmp_path, text, words):
    with pytest.raises(Refusal, match=words):
        run_text(METHOD, tmp_path, text)
