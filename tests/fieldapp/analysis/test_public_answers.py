"""Other people's files, taken through the product to the answers that come with them."""

import csv
from pathlib import Path

import pytest

from fieldapp.analysis.folders import read_folder
from fieldapp.analysis.presenting.drawing import date_of_day, day_text
from fieldapp.analysis.runs import estimate_from_store
from fieldapp.estimators import brood_table
from tests.project import PUBLIC_DATA, Project
from tests.sync.test_mapped_public_data import load

STUDIES = Path(__file__).parents[2] / "studies"
pytestmark = pytest.mark.skipif(not PUBLIC_DATA.exists(), reason="The public data sets are not here.")


def timing(folder, study, mapping, file, **overrides):
    with Project(folder, STUDIES / f"{study}.toml") as project:
        load(project.central, mapping, file)
        return estimate_from_store(project.central, "run-timing", overrides=overrides).result


def by_year(result, *percents):
    """Each year's total, and the date by which each percentage had passed."""

    def date(year, percent):
        return day_text(date_of_day(result.figure("quantile_day", year=year, percent=str(percent)).estimate))

    totals = {figure.group["year"]: figure.estimate for figure in result.by("total", "year")}
    return {int(year): (total, *(date(year, percent) for percent in percents)) for year, total in totals.items()}


def test_the_ricker_fit_of_the_kenai_late_run_from_a_folder(tmp_path):
    with (PUBLIC_DATA / "kenai-later-years" / "SpawnersRecruits_ADFG.csv").open(encoding="utf-8-sig") as file:
        broods = [row for row in csv.DictReader(file) if row["Population"] == "Kenai.Late"]
    # The file has each brood's whole return, so any one age serves.
    returns = "".join(f"{int(row['BroodYear']) + 5},5,{row['TotalReturn']},\n" for row in broods)
    spawners = "".join(f"{row['BroodYear']},{row['Escapement']},\n" for row in broods)
    (tmp_path / "returns.csv").write_text(f"year,total_age,total_return,total_return_se\n{returns}", encoding="utf-8")
    (tmp_path / "escapement.csv").write_text(f"year,escapement,escapement_se\n{spawners}", encoding="utf-8")
    folder = read_folder(brood_table.METHOD, tmp_path)
    result = brood_table.METHOD.run(folder.inputs, folder.settings)
    ln_alpha, beta, sigma = map(result.figure, ("ln_alpha", "beta", "sigma"))
    assert result.figure("ricker_broods").estimate == 25
    assert [f"{x:.5f}" for x in (ln_alpha.estimate, ln_alpha.se, sigma.estimate)] == ["1.34628", "0.28929", "0.47737"]
    assert [f"{x:.5e}" for x in (beta.estimate, beta.se)] == ["3.37043e-05", "8.25555e-06"]


def test_the_totals_and_median_dates_of_the_pitka_fork_weir(tmp_path):
    file = "pitka-fork-weir-chinook/Salmon-Pitka_esc.csv"
    result = timing(tmp_path, "pitka-fork", "pitka-fork-counts", file)
    assert by_year(result, 50) == {
        2015: (6736, "15 Jul"),
        2016: (6326, "12 Jul"),
        2017: (8003, "23 Jul"),
        2018: (5317, "18 Jul"),
        2019: (4794, "9 Jul"),
    }
    assert [figure.estimate for figure in result.by("days_filled", "year")] == [3, 0, 0, 0, 0]
    assert result.figure("years").estimate == 5


def test_the_totals_and_quartile_dates_of_the_kenai_sockeye_sonar(tmp_path):
    result = timing(tmp_path, "kenai-sonar", "kenai-sonar", "kenai-later-years/2014-2013.csv")
    assert by_year(result, 25, 50, 75) == {
        2013: (1_358_781, "16 Jul", "17 Jul", "21 Jul"),
        2014: (1_524_706, "19 Jul", "29 Jul", "5 Aug"),
    }
