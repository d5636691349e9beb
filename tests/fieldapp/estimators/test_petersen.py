import math
import random

import pytest
from scipy.stats import hypergeom

from fieldapp.estimators.petersen import METHOD, Inputs, Settings, Stratum, estimate
from forms.errors import Refusal
from tests.fieldapp.estimators.wire_tag_tables import run_text, warned

HEAD = "stratum,marked,examined,recaptured / "


def abundance(m, c, r):
    row = Stratum(stratum="a", marked=m, examined=c, recaptured=r)
    return estimate(Inputs(strata=[row]), Settings()).figure("abundance", stratum="a")


def test_the_limits_are_exact_and_combine_over_strata(tmp_path):
    result = run_text(METHOD, tmp_path, HEAD + "smolt,98032,604,110 / few,60,45,3")
    smolt, few = result.by("abundance", "stratum")
    assert (smolt.lower, smolt.upper, few.lower, few.upper) == (455_468, 644_344, 343, 4_246)
    total = result.figure("abundance")
    assert total.upper - total.estimate == pytest.approx(math.hypot(644_344 - smolt.estimate, 4_246 - 700.5))
    assert warned(result, "few has only 3 recaptures")


def test_the_limits_agree_with_scipy_and_are_never_below_the_fish_seen():
    chance = random.Random(1)
    for _ in range(60):
        m, c = chance.randint(2, 3000), chance.randint(2, 400)
        r = chance.choice([1, min(m, c), chance.randint(1, min(m, c))])
        fish = abundance(m, c, r)
        lower, upper = int(fish.lower), int(fish.upper)
        assert m + c - r <= lower <= fish.estimate <= upper
        assert hypergeom.cdf(r, lower, m, c) > 0.025
        assert lower == m + c - r or hypergeom.cdf(r, lower - 1, m, c) <= 0.025
        assert hypergeom.sf(r - 1, upper, m, c) > 0.025 - 1e-9
        assert hypergeom.sf(r - 1, upper + 1, m, c) <= 0.025 + 1e-9


def test_millions_of_marks_and_one_recapture_give_the_poisson_limit():
    assert abundance(5e6, 2_000_000, 1).upper == pytest.approx(1e13 / -math.log(0.975), rel=1e-6)


def test_recapturing_every_fish_has_no_standard_error():
    assert abundance(10.6, 5, 5).se == abundance(5, 20, 5).se == 0


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,9,9,2 / lake,9,9,0", "no recaptures in stratum lake.*Pool"),
        ("a,99,9,10", "row 2 has recaptured .10. above examined"),
        ("a,9,99,10", "row 2 has recaptured .10. above marked"),
        ("a,9,-1,0", "column examined.*negative"),
        ("a,,9,1", "column marked.*blank"),
        ("a,9,9,1 / a,9,9,1", "repeated stratum: a"),
        ("a,99999999999,9,1", "more than"),
        ("", "no rows"),
    ],
)
def test_data_that_give_no_estimate_are_refused(tmp_path, rows, words):
    with pytest.raises(Refusal, match=words):
        run_text(METHOD, tmp_path, HEAD + rows)
