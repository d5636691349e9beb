import csv
import datetime as dt
from collections import Counter
from pathlib import Path

import pytest

from fieldapp.analysis.runs import estimate_from_store
from forms.errors import Refusal
from tests.fieldapp.analysis.stores import load, noted
from tests.fieldapp.analysis.test_creel_from_store import survey
from tests.project import PUBLIC_DATA, Project

PITKA_FORK = PUBLIC_DATA / "pitka-fork-weir-chinook"
EARLY, MIDDLE, LATE = "2024-06-01", "2024-06-20", "2024-07-10"


def fish(date, *ages, **more):
    return [{"date": date, "species": "410", "sex": "F", "age": age} | more for age in ages]


def counted(date, count, **more):
    return {"date": date, "site": "Weir", "method": "weir", "species": "410", "count": count} | more


def run(store, **overrides):
    return estimate_from_store(store, "age-composition", overrides=overrides)


def share(estimate, age="1.3"):
    return pytest.approx(estimate.result.figure("proportion", age=age).estimate)


def rows_of_2016(name):
    with (PITKA_FORK / name).open(encoding="utf-8-sig", newline="") as file:
        return [row for row in csv.DictReader(file) if row["year"] == "2016"]


@pytest.mark.skipif(not PITKA_FORK.is_dir(), reason="The Pitka Fork data are not part of the project")
def test_the_pitka_fork_chinook_of_2016_go_from_two_tablets_to_their_weighted_composition(tmp_path):
    def age(row):
        return f"{row['fw_age'] or 'x'}.{row['sw_age'] or 'x'}".replace("x.x", "")

    def common(row):
        month, day = map(int, row["date"].split("/")[:2])
        return {"date": dt.date(2016, month, day), "site": row["location"], "species": row["species"]}

    sampled = [
        common(row) | {"sex": row["sex"], "length_mm": row["length"], "age": age(row)}
        for row in rows_of_2016("Salmon-Pitka_asl.csv")
    ]
    counts = [common(row) | {"method": "weir", "count": row["count"]} for row in rows_of_2016("Salmon-Pitka_esc.csv")]
    with Project(tmp_path, Path(__file__).parents[2] / "studies" / "pitka-fork.toml") as project:
        first, second = project.device("first"), project.device("second")
        load(first, "escapement_sample", sampled[::2])
        load(second, "escapement_sample", [row | {"crew": "CD"} for row in sampled[1::2]])
        load(first, "daily_count", counts)
        project.sync(first, second, project.central)
        result = run(project.central).result

    shares = Counter()
    for figure in result.figures:
        if figure.quantity == "proportion" and figure.group.keys() == {"age", "sex"}:
            shares[f"{figure.group['sex']}{sum(map(int, figure.group['age'].split('.'))) + 1}"] += figure.estimate
    expected = {"F4": 0.0076, "F5": 0.3154, "F6": 0.1946, "M4": 0.0906, "M5": 0.3418, "M6": 0.0500}
    assert {cell: round(value, 4) for cell, value in shares.items()} == expected
    assert [result.figure(name).estimate for name in ("sample_size", "unaged", "number")] == [258, 30, 6326]


def test_proportions_need_no_totals_and_the_only_source_with_ages_is_the_default(central):
    load(central, "harvest_sample", fish(EARLY, "", "", location="03"))
    load(central, "escapement_sample", fish(EARLY, "1.3", "1.3", "1.3", "1.4", "x.3"))
    for pooling in ("test", "stratify"):
        estimate = run(central, pooling=pooling)
        assert (share(estimate), estimate.result.figure("unaged").estimate) == (0.75, 1)
    assert noted(estimate, "escapement samples")
    assert noted(estimate, "no totals")
    with pytest.raises(Refusal, match="no aged fish"):
        run(central, source="harvest")


def test_no_fish_is_counted_twice(central):
    drift = {"date": EARLY, "drift_number": 1, "start_time": "08:00", "stop_time": "08:10", "mesh_inches": 5.0}
    netted = {"drift_number": 1, "number_caught": 1}
    [original] = load(central, "gillnet_drift", [drift])
    load(central, "gillnet_catch", fish(EARLY, "1.3", "1.3", "1.4", **netted))
    load(central, "gillnet_catch", fish(EARLY, "1.4", recapture=True, **netted))
    load(central, "gillnet_catch", fish(EARLY, "1.4", "1.4", scale_card=1, fish_number=1, **netted))
    [double] = load(central, "gillnet_drift", [drift | {"comment": "From paper"}])
    load(central, "gillnet_catch", fish(EARLY, "1.3", drift_id=double, **netted))
    load(central, "harvest_sample", fish(EARLY, "1.3", "1.4", location="03"))
    load(central, "harvest_sample", fish(EARLY, "1.4", location="03", already_sampled=True))
    assert original != double
    assert noted(run(central), "harvest samples", "source=gillnet")
    assert (share(run(central)), share(run(central, source="gillnet"))) == (0.5, 0.5)


def test_counts_weight_the_strata_and_days_without_a_count_are_named(central):
    load(central, "escapement_sample", fish(EARLY, "1.3", "1.3") + fish(MIDDLE, "1.4", "1.4"))
    rows = [counted(EARLY, 100, count_se=3), counted("2024-06-02", 200, count_se=4), counted(MIDDLE, 100)]
    load(central, "daily_count", [*rows, counted(MIDDLE, 100, crew="CD"), counted(LATE, 0)])
    estimate = run(central, pooling="stratify")
    number = estimate.result.figure("number")
    assert (share(estimate), number.estimate, number.se) == (0.75, 400, 5)
    assert noted(estimate, "no count", "2024-06-03 to 2024-06-19")
    load(central, "daily_count", [counted(MIDDLE, 101)])
    with pytest.raises(Refusal, match="daily count is recorded twice"):
        run(central)


def test_a_stratum_with_a_total_and_one_aged_fish_is_refused_dropped_or_joined(central):
    load(
        central, "escapement_sample", fish(EARLY, "1.3", "1.3", "1.3") + fish(MIDDLE, "1.4") + fish(LATE, "1.4", "1.4")
    )
    load(central, "daily_count", [counted(date, 100) for date in (EARLY, MIDDLE, LATE)])
    with pytest.raises(Refusal, match=r"(?s)early-2 has fewer than two.*thin_strata=join"):
        run(central, pooling="stratify")
    dropped, joined = (run(central, pooling="stratify", thin_strata=way) for way in ("drop", "join"))
    assert (share(dropped), dropped.result.figure("number").estimate) == (0.5, 200)
    assert noted(dropped, "Dropped stratum early-2", "33.3%")
    assert joined.result.figure("number", age="1.3", stratum="early-1+early-2").estimate == 150
    assert run(central, pooling="pool", thin_strata="drop").result.figure("number").estimate == 300


def test_a_stratum_that_was_never_counted_is_not_given_a_total_of_zero(central):
    load(central, "escapement_sample", fish(EARLY, "1.3", "1.3") + fish(LATE, "1.4", "1.4"))
    load(central, "daily_count", [counted(EARLY, 100)])
    assert noted(run(central), "totals are not used", "stratum late")
    assert run(central, end="06-30").result.figure("number", age="1.3").estimate == 100


def test_a_setting_chooses_among_several_weirs(central):
    load(
        central, "escapement_sample", fish(EARLY, "1.3", "1.3", site="Funny") + fish(EARLY, "1.4", "1.4", site="Slikok")
    )
    load(central, "daily_count", [counted(EARLY, 100, site="Funny"), counted(EARLY, 7, site="Slikok")])
    assert noted(run(central), "Set count_site")
    estimate = run(central, count_site="funny")
    assert (share(estimate), estimate.result.figure("number").estimate) == (1, 100)
    with pytest.raises(Refusal, match="weir counts at Funny and weir counts at Slikok"):
        run(central, count_site="Killey")


def test_the_harvest_is_weighted_by_the_creel(central):
    survey(central, ["2024-06-06", "2024-06-08", "2024-06-09", "2024-06-10"])
    load(central, "harvest_sample", fish(EARLY, "1.3", "1.3", location="03"))
    load(central, "harvest_sample", fish("2024-06-10", "1.4", "1.4", location="03"))
    estimate = run(central, pooling="stratify")
    # Twenty fish a day: 24 days of the first age stratum, and 2 of the second.
    assert [row.total for row in estimate.inputs.strata] == pytest.approx([480, 40])
    assert share(estimate) == 480 / 520


def test_a_creel_that_cannot_give_totals_still_leaves_proportions(central):
    survey(central, ["2024-06-06"])
    load(central, "harvest_sample", fish(EARLY, "1.3", "1.4", location="03"))
    estimate = run(central)
    assert share(estimate) == 0.5
    assert noted(estimate, "no totals", "no sampled day")
