import csv
import math

import pytest

from fieldapp.analysis.folders import read_folder
from fieldapp.estimators.brood_table import METHOD, Escapement, Inputs, Return, Settings, estimate
from forms.errors import Refusal
from tests.project import PUBLIC_DATA

BROODS = PUBLIC_DATA / "kenai-later-years" / "SpawnersRecruits_ADFG.csv"
POINTS = {"s_max", "s_eq", "u_msy", "s_msy", "msy"}


def fitted(pairs, **settings):
    """Broods that all return at age 5."""
    returns = [Return(year=2005 + at, total_age=5, total_return=fish) for at, (_, fish) in enumerate(pairs)]
    spawners = [Escapement(year=2000 + at, escapement=fish) for at, (fish, _) in enumerate(pairs)]
    return estimate(Inputs(returns=returns, escapement=spawners), Settings(**settings))


def table(years, **settings):
    rows = [Return(year=year, age=age, total_return=n) for year, by_age in years.items() for age, n in by_age.items()]
    return estimate(Inputs(returns=rows), Settings(**settings))


def points(result):
    return {figure.quantity for figure in result.figures} & POINTS


@pytest.mark.skipif(not BROODS.is_file(), reason="The later Kenai years are not part of the project")
def test_the_ricker_fit_of_the_kenai_late_run_matches_its_recomputed_answer():
    with BROODS.open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["Population"] == "Kenai.Late"]
    result = fitted([(float(row["Escapement"]), float(row["TotalReturn"])) for row in rows])
    ln_alpha, beta = result.figure("ln_alpha"), result.figure("beta")
    assert result.figure("ricker_broods").estimate == 25
    assert (ln_alpha.estimate, ln_alpha.se) == pytest.approx((1.34628, 0.28929), abs=5e-6)
    assert beta.estimate == pytest.approx(3.37043e-5, abs=5e-11)
    assert beta.se == pytest.approx(8.25555e-6, abs=5e-12)
    assert result.figure("sigma").estimate == pytest.approx(0.47737, abs=5e-6)


def test_no_escapement_yields_more_than_s_msy_on_an_exact_curve():
    def returned(spawners):
        return spawners * math.exp(1.5 - spawners / 5000)

    result = fitted([(spawners, returned(spawners)) for spawners in (1000, 4000, 9000)])
    best = max(range(1, 8000), key=lambda spawners: returned(spawners) - spawners)
    assert result.figure("s_msy").estimate == pytest.approx(best, abs=0.5)
    assert result.figure("msy").estimate == pytest.approx(returned(best) - best)
    assert result.figure("s_eq").estimate == pytest.approx(7500)


@pytest.mark.parametrize("pairs", [[(100, 100), (200, 500), (300, 900)], [(70, 210), (110, 330), (1300, 3900)]])
def test_without_density_dependence_there_is_a_fit_and_no_reference_points(pairs):
    result = fitted(pairs)
    assert (result.figure("density_dependent").estimate, points(result)) == (0, set())
    assert "no density dependence" in result.notes[-1]


def test_a_stock_that_does_not_replace_itself_has_only_s_max():
    result = fitted([(100, 70), (200, 100), (300, 150)])
    assert points(result) == {"s_max"}
    assert "not significant" in result.notes[-2]
    assert "does not replace itself" in result.notes[-1]


@pytest.mark.parametrize(("pairs", "usable"), [([(100, 70), (0, 100), (300, 0), (50, 80)], 2), ([(9, 7)] * 3, 3)])
def test_too_few_broods_or_one_escapement_give_no_fit(pairs, usable):
    result = fitted(pairs)
    assert (result.figure("ricker_broods").estimate, result.find("beta")) == (usable, None)


def test_an_absent_age_is_zero_and_an_absent_year_is_unknown():
    years = {2010: {"1.2": 10, "1.3": 5, "2.2": 2}, 2011: {"1.2": 8}, 2013: {"1.2": 6, "1.3": 9}}
    result = table(years)
    assert result.figure("return", brood_year="2005").estimate == 7
    assert result.figure("sibling_ratio", brood_year="2006", total_age="5", from_age="4").estimate == 0
    assert result.find("return", brood_year="2007", total_age="5") is None
    assert [f.group["brood_year"] for f in result.by("complete", "brood_year") if f.estimate] == ["2006"]
    assert [f.group["total_age"] for f in result.figures if f.quantity == "forecast"] == ["4"]
    assert "no returns for 2012" in result.notes[0]
    assert "no forecast of total age 5" in result.notes[1]
    assert table(years, complete_age=4).figure("complete", brood_year="2007").estimate == 1


@pytest.mark.parametrize(
    ("returns", "escapement", "words"),
    [
        ("2010,13,,5", "", "European notation"),
        ("2010,x.3,,5", "", "European notation"),
        ("2010,1.3,,-5", "", "negative"),
        ("2010,1.3,,0", "", "no positive return"),
        ("2010,,,5", "", "no age or total_age"),
        ("2010,1.3,4,5", "", "total age of 5"),
        ("2010,1.3,,5", "2005,1\n2005,2", "repeated year: 2005"),
    ],
)
def test_bad_tables_are_refused(tmp_path, returns, escapement, words):
    (tmp_path / "returns.csv").write_text(f"year,age,total_age,total_return\n{returns}\n", encoding="utf-8")
    (tmp_path / "escapement.csv").write_text(f"year,escapement\n{escapement}\n", encoding="utf-8")
    with pytest.raises(Refusal, match=words):
        METHOD.run(read_folder(METHOD, tmp_path).inputs, Settings())
