import pytest

from fieldapp.estimators.logbook_apportionment import Inputs, LogbookHarvest, Settings, SurveyHarvest, estimate
from forms.errors import Refusal

TRIPS = [("early", "lower", 2), ("early", "lower", 1), ("early", "upper", 1), ("late", "lower", 5)]


def run(survey, trips=TRIPS):
    return estimate(
        Inputs(
            survey=[SurveyHarvest(year=2020, run=r, area=area, harvest=n, se=se) for r, area, n, se in survey],
            logbook=[LogbookHarvest(year=2020, run=r, area=area, harvest=n) for r, area, n in trips],
        ),
        Settings(),
    )


def test_trips_are_summed_and_an_area_with_no_trip_in_a_run_gets_nothing():
    result = run([("early", None, 400, 40), ("late", None, 100, 40)])
    lower = result.figure("harvest", year="2020", area="lower")
    assert (lower.estimate, lower.se) == (400, 50)
    assert result.figure("harvest", year="2020", run="late", area="upper").estimate == 0
    assert not result.by("survey_proportion", "year", "run", "area")


def test_limits_stay_within_what_is_possible():
    result = run([("early", "lower", 10, 50), ("early", "upper", 10, 50)])
    share = result.figure("survey_proportion", year="2020", run="early", area="lower")
    assert (share.lower, share.upper, result.figure("survey_harvest", year="2020", run="early").lower) == (0, 1, 0)
    assert "logbook rows of 2020 run late" in result.notes[0]


def test_a_survey_of_no_fish_has_no_proportions():
    result = run([("late", "lower", 0, 0)], TRIPS[3:])
    assert result.figure("harvest", year="2020", area="lower").estimate == 0
    assert "no proportions" in result.notes[0]


@pytest.mark.parametrize(
    ("survey", "words"),
    [
        ([("fall", None, 5, 1)], "no logbook harvest for 2020 run fall"),
        ([("early", "lower", 5, 1)] * 2, "2020 run early, lower .given twice"),
        ([("early", "lower", 5, 1), ("early", None, 9, 1)], "both split and unsplit rows for 2020 run early"),
        ([], "no rows"),
    ],
)
def test_a_survey_that_cannot_be_split_is_refused(survey, words):
    with pytest.raises(Refusal, match=words):
        run(survey)
