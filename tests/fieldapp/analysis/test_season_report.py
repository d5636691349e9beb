"""The season's report opens with the goal, whatever the data allow."""

import datetime as dt

import pytest

from fieldapp.analysis.formats import report_file
from fieldapp.analysis.reports.season import season_report
from forms.errors import Refusal
from forms.study import read_study_text
from forms.study_checks import checked_study
from tests.fieldapp.analysis.stores import load, study_with
from tests.project import Project

STUDY = """
[estimates.projection]
run = "early"
removals = 0

[plan."Weir days"]
form = "daily_count"
records = 50
having = "count"
end = "06-30"
"""


@pytest.fixture
def central(tmp_path):
    with Project(tmp_path, study_with(tmp_path, STUDY)) as project:
        yield project.central


def count(store, year, days, fish):
    """The early run is 47 days long."""
    dates = [dt.date(year, 5, 15) + dt.timedelta(offset) for offset in range(days)]
    weir = {"site": "Weir", "method": "weir", "species": "410"}
    load(store, "daily_count", [weir | {"date": str(date), "count": fish} for date in dates])


def headings(report):
    return [section.heading for section in report.sections]


@pytest.mark.parametrize(("fish", "verdict"), [(100, "Below"), (200, "Within"), (400, "Above")])
def test_a_finished_run_is_judged_by_its_reconstruction(central, fish, verdict):
    count(central, 2024, 47, fish)
    report = season_report(central)
    early, late = report.sections[0].headlines
    assert (early.value, early.details[0]) == (f"{verdict} the goal", f"Escapement {47 * fish:,}")
    assert late.value == "Not known"
    assert "Run reconstruction: early run" in headings(report)
    assert "In-season projection: early run" not in headings(report)


@pytest.mark.parametrize(("fish", "verdict"), [(100, "Heading below the goal"), (200, "On course for the goal")])
def test_a_run_under_way_is_judged_by_its_projection(central, fish, verdict):
    for year in range(2020, 2024):
        count(central, year, 47, 150)
    count(central, 2024, 20, fish)
    report = season_report(central)
    early = report.sections[0].headlines[0]
    assert (early.value, early.details[0]) == (verdict, f"Projected escapement {47 * fish:,}")
    assert "In-season projection: early run" in headings(report)
    assert b"Projected escapement" in report_file(report, "html")


def test_with_no_history_part_of_a_run_is_never_set_against_the_goal(central):
    count(central, 2024, 20, 100)
    opening = season_report(central).sections[0]
    assert opening.headlines[0].value == "Not known"
    assert "escapement so far is 2,000" in opening.findings[0]


def test_the_plan_counts_only_the_records_that_it_names(central):
    count(central, 2024, 60, 100)
    plan = next(section for section in season_report(central).sections if "plan" in section.heading)
    assert [cell.text for cell in plan.tables[0].rows[0]] == ["Weir days", "50", "47", "94%", "3"]


def test_a_year_with_no_records_is_refused_with_those_that_have_some(central):
    with pytest.raises(Refusal, match="no records yet"):
        season_report(central)
    count(central, 2024, 2, 100)
    with pytest.raises(Refusal, match=r"no records of 2019\. It has them for 2024"):
        season_report(central, 2019)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('form = "daily_counts"', "plan.A.form is daily_counts"),
        ('form = "daily_count"\nhaving = "vial"', "plan.A.having is not a field"),
        ('form = "day_note"\nspecies = "410"', "plan.A.species needs"),
    ],
)
def test_a_plan_that_could_count_nothing_is_a_mistake_in_the_study(keys, words):
    with pytest.raises(Refusal, match=words):
        checked_study(f"{read_study_text('kenai-chinook')}\n[plan.A]\nrecords = 1\n{keys}")
