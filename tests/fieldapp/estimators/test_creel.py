import math
import random

import pytest
from pytest import approx

from fieldapp.estimators.creel import METHOD, Inputs, Settings
from forms.errors import Refusal


def date(day):
    return f"2024-06-{day:02}"


def calendar(**strata):
    return [{"date": date(day), "stratum": name, "day_hours": 10} for name, days in strata.items() for day in days]


def counts(day, **types):
    return [
        {"date": date(day), "time": f"{8 + index:02}:00", "angler_type": name, "anglers": anglers}
        for name, series in types.items()
        for index, anglers in enumerate(series)
        if anglers is not None
    ]


def trip(day, hours, kept=0, released=0, angler_type="boat", completed=True, species="coho"):
    return (
        {"date": date(day), "angler_type": angler_type, "completed": completed, "hours": hours},
        {"species": species, "kept": kept, "released": released},
    )


def trips(*rows):
    return {
        "interviews": [interview | {"interview_id": str(n)} for n, (interview, _) in enumerate(rows)],
        "catches": [catch | {"interview_id": str(n)} for n, (_, catch) in enumerate(rows)],
    }


def effort(day, angler_type, hours, variance=0):
    return {"date": date(day), "angler_type": angler_type, "effort": hours, "effort_variance": variance}


def rate(day, angler_type, hpue, variance=0, interviews=2, cpue=None):
    row = {"date": date(day), "angler_type": angler_type, "interviews": interviews}
    return row | {"hpue": hpue, "hpue_variance": variance, "cpue": cpue or hpue, "cpue_variance": variance}


def run(tables, **settings):
    return METHOD.run(Inputs(**tables), Settings(**settings))


def value_and_variance(figure):
    return figure.estimate, figure.se**2


def on(day, angler_type="boat"):
    return {"date": date(day), "angler_type": angler_type}


ONE_DAY = {"calendar": calendar(a=[1]), "counts": counts(1, boat=[2, 4])}
OLD_DAY = {"calendar": calendar(a=[1]), "daily_effort": [effort(1, "boat", 30)]}


def test_types_that_are_busy_together_add_their_covariance_unless_as_published():
    tables = {"calendar": calendar(a=[1]), "counts": counts(1, boat=[2, 4], shore=[None, 6])}
    assert value_and_variance(run(tables).figure("effort", angler_type="shore")) == approx((30, 900))
    assert value_and_variance(run(tables).figure("effort")) == approx((60, 100 + 900 + 2 * 300))
    assert value_and_variance(run(tables, as_published=True).figure("effort")) == approx((60, 1000))
    assert {figure.quantity for figure in run(tables).figures} == {"effort"}


def test_sampled_days_expand_to_the_stratum_with_a_log_normal_interval():
    tables = {"calendar": calendar(a=[1, 2, 3, 4]), "counts": counts(1, boat=[2, 4]) + counts(2, boat=[5, 5])}
    figure = run(tables).figure("effort")
    assert value_and_variance(figure) == approx((160, 4 * 2 * 200 / 2 + 2 * 100))
    factor = math.exp(12.7062047 * math.sqrt(math.log(1 + 1000 / 160**2)))
    assert (figure.lower, figure.upper) == approx((160 / factor, 160 * factor))


def test_the_interval_of_a_season_pools_the_degrees_of_freedom_of_its_strata():
    days = [effort(day, "boat", hours) for day, hours in ((1, 30), (2, 50), (5, 30), (6, 50))]
    figure = run({"calendar": calendar(a=range(1, 5), b=range(5, 9)), "daily_effort": days}).figure("effort")
    assert figure.upper == approx(320 * math.exp(4.3026527 * math.sqrt(math.log(1 + 1600 / 320**2))))


def test_a_day_with_one_count_borrows_its_variance_from_its_own_stratum():
    day_counts = counts(1, boat=[2, 4]) + counts(2, boat=[7]) + counts(3, boat=[7])
    result = run({"calendar": calendar(a=[1, 2], b=[3]), "counts": day_counts})
    assert value_and_variance(result.figure("effort", **on(2))) == approx((70, 200))
    lone = result.figure("effort", stratum="b")
    assert (lone.se, lone.lower, lone.upper) == (0, 70, 70)
    assert sum("Only one count" in note for note in result.notes) == 2


def test_a_stratum_with_one_sampled_day_borrows_the_others_cv_or_takes_one():
    days = [effort(1, "boat", 30), effort(2, "boat", 50), effort(3, "boat", 20)]
    result = run({"calendar": calendar(a=[1, 2], b=[3, 4, 5]), "daily_effort": days})
    assert result.figure("effort", stratum="b").se ** 2 == approx(3 * 2 * 400 * 200 / 1600)
    assert "Only one day was sampled in stratum b" in " ".join(result.notes)
    assert run({"calendar": calendar(b=[3, 4, 5]), "daily_effort": days[2:]}).figure("effort").se ** 2 == approx(2400)


def test_the_rate_is_jackknifed_and_the_daily_total_has_goodmans_variance():
    result = run(ONE_DAY | trips(trip(1, 1, kept=1), trip(1, 3, kept=1)))
    # P = 1/2 and L = (1/3, 1).
    assert value_and_variance(result.figure("hpue", **on(1))) == approx((1 / 3, 1 / 9))
    assert value_and_variance(result.figure("harvest", **on(1))) == approx((10, 100 / 9 + 800 / 9))


def test_a_negative_jackknife_falls_back_to_the_plain_ratio_part_by_part():
    result = run(ONE_DAY | trips(trip(1, 1, kept=1), trip(1, 9, released=9, species="pink")))
    assert result.figure("hpue", **on(1)).estimate == approx(0.1)
    assert result.figure("cpue", **on(1), species="pink").estimate == approx(1.3)
    assert value_and_variance(result.figure("cpue", **on(1))) == approx((1.4, 0))


def test_a_single_interview_gives_the_plain_ratio():
    assert value_and_variance(run(ONE_DAY | trips(trip(1, 4, kept=1))).figure("hpue", **on(1))) == (0.25, 0)


def test_interviews_with_no_catches_give_zero_harvest():
    figure = run(ONE_DAY | trips(trip(1, 4)) | {"catches": []}).figure("harvest")
    assert (figure.estimate, figure.se, figure.lower, figure.upper) == (0, 0, 0, 0)


def test_every_interview_left_out_is_counted_with_its_reason():
    tables = ONE_DAY | trips(
        trip(1, 4, kept=1),
        trip(1, 0),
        trip(1, 0.5, completed=False),
        trip(1, 0.4, completed=False),
        trip(2, 3),
        trip(1, 3, angler_type="kayak"),
    )
    assert run(tables).notes == [
        "Left out 1 interview of 0 hours.",
        "Left out 2 interviews from incomplete trips.",
        "Left out 1 interview on dates with no counts.",
        "Left out 1 interview of type kayak, which has no counts.",
    ]
    assert [run(tables, use_incomplete=use).figure("interviews").estimate for use in (False, True)] == [1, 2]


def test_a_day_short_of_interviews_takes_the_stratum_mean_with_a_penalty():
    tables = {
        "calendar": calendar(a=[1, 2, 3]),
        "daily_effort": [effort(1, "boat", 10), effort(2, "boat", 30), effort(3, "boat", 40)],
        "daily_rates": [rate(1, "boat", 0.5, 0.01), rate(2, "boat", 0.1), rate(3, "boat", 9, interviews=1)],
    }
    result = run(tables, min_interviews=2)
    # M = 0.2 and k = 2.
    assert value_and_variance(result.figure("harvest")) == approx((16, 2 * 1 + 2 * (9 + 9)))
    assert (result.figure("harvest", **on(3)).estimate, result.figure("harvest", **on(3)).se) == (approx(8), None)
    assert (result.figure("imputed_effort_share").estimate, result.figure("interviews").estimate) == (0.5, 4)
    with pytest.raises(KeyError):
        result.figure("hpue", **on(3))


def test_a_day_with_no_anglers_needs_no_rate_and_still_counts_as_sampled():
    tables = {
        "calendar": calendar(a=[1, 2, 3, 4]),
        "counts": counts(1, boat=[2, 4], shore=[0, 0]) + counts(2, boat=[0, 0]),
    }
    for as_published in (False, True):
        result = run(tables | trips(trip(1, 2, kept=1), trip(1, 1, 5, angler_type="shore")), as_published=as_published)
        assert result.figure("harvest").estimate == approx(4 * 15 / 2)
        assert result.figure("imputed_effort_share").estimate == 0


DONOR_SURVEY = {
    "calendar": calendar(a=[1, 2, 3]),
    "daily_effort": [effort(day, name, hours) for day in (1, 2, 3) for name, hours in (("boat", 10), ("shore", 20))],
    "daily_rates": [rate(1, "boat", 0.2), rate(2, "boat", 0.1, 0.01), rate(1, "shore", 0.4, 0.02, cpue=1.2)],
}


def test_as_published_imputes_from_the_donor_or_else_the_plain_mean():
    result = run(DONOR_SURVEY, as_published=True, donor_type="boat")
    # a = 2 and c = 3. Day 2 borrows from the donor, with a penalty of 8; day 3 takes the mean.
    assert value_and_variance(result.figure("harvest", angler_type="shore")) == approx((20, 8 + (16 + 8) + 8))
    assert value_and_variance(result.figure("catch", angler_type="shore")) == approx((60, 8 + (144 + 24) + 72))
    assert run(DONOR_SURVEY, as_published=True).figure("harvest", angler_type="shore").estimate == approx(24)


def test_a_donor_that_caught_nothing_on_shared_days_lends_no_rate():
    tables = DONOR_SURVEY | {"daily_rates": [rate(1, "boat", 0), *DONOR_SURVEY["daily_rates"][1:]]}
    assert run(tables, as_published=True, donor_type="boat").figure("harvest", **on(2, "shore")).estimate == approx(8)


def test_an_unknown_donor_is_refused_only_when_it_would_be_used():
    with pytest.raises(Refusal, match='donor_type "raft"'):
        run(DONOR_SURVEY, as_published=True, donor_type="raft")
    assert "ignored" in run(DONOR_SURVEY, donor_type="raft").notes[0]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (ONE_DAY | trips(trip(1, 2, angler_type="Boat")), "lacking.*1 interview of type Boat, which has no counts"),
        (ONE_DAY | trips(), "Interviews are lacking for boat in stratum a.*Merge"),
        (
            {"calendar": calendar(a=[1, 2]), "counts": counts(1, boat=[3]) + counts(2, boat=[0])} | trips(trip(2, 1)),
            "Interviews are lacking",
        ),
        (ONE_DAY | {"calendar": calendar(a=[1], b=[2])}, "no sampled day in stratum b"),
        (ONE_DAY | {"calendar": calendar(a=[2])}, "not in the calendar: 2024-06-01"),
        (ONE_DAY | {"calendar": []}, "calendar has no days"),
        (ONE_DAY | {"calendar": calendar(a=[1, 1])}, "repeated date: 2024-06-01"),
        (ONE_DAY | {"counts": counts(1, boat=[2]) * 2}, "repeated count: boat on 2024-06-01 at 08:00"),
        (ONE_DAY | {"interviews": trips(trip(1, 1))["interviews"] * 2, "catches": []}, "repeated interview_id: 0"),
        (ONE_DAY | trips(trip(1, 1)) | {"interviews": []}, "catch with no interview: interview_id 0"),
        (ONE_DAY | trips(trip(1, 1)) | {"catches": None}, "need a catches table"),
        (ONE_DAY | OLD_DAY, "counts or daily_effort, not both"),
        (ONE_DAY | trips() | {"daily_rates": []}, "daily_rates, not both"),
        (ONE_DAY | {"counts": None}, "needs a counts table"),
        (OLD_DAY | {"daily_effort": OLD_DAY["daily_effort"] * 2}, "daily_effort table has a repeated row"),
        (OLD_DAY | {"daily_rates": [rate(1, "boat", 1)] * 2}, "daily_rates table has a repeated row"),
    ],
)
def test_a_survey_that_cannot_be_expanded_is_refused_with_the_culprit(tables, message):
    with pytest.raises(Refusal, match=message):
        run(tables)


@pytest.mark.parametrize("seed", range(8))
def test_totals_add_up_and_the_order_of_rows_never_matters(seed):
    rng = random.Random(seed)
    days, types = [1, 2, 3, 8, 9], ["boat", "shore"]
    tables = {
        "calendar": calendar(a=range(1, 8), b=range(8, 12)),
        "counts": [row for day in days for row in counts(day, **{name: rng.sample(range(30), 4) for name in types})],
    } | trips(
        *(
            trip(
                day, rng.uniform(1, 8), rng.randint(0, 2), rng.randint(0, 2), name, species=rng.choice(["coho", "pink"])
            )
            for day in days
            for name in types
            for _ in range(rng.randint(day in (1, 8), 4))
        )
    )
    result = run(tables)
    for key in ("stratum", "angler_type", "species"):
        parts = [row.estimate for row in result.figures if row.quantity == "catch" and list(row.group) == [key]]
        assert sum(parts) == approx(result.figure("catch").estimate)
    shuffled = run({name: rng.sample(rows, len(rows)) for name, rows in tables.items()})
    for one, other in zip(result.figures, shuffled.figures, strict=True):
        assert (one.group, one.estimate, one.se) == (other.group, approx(other.estimate), approx(other.se))
