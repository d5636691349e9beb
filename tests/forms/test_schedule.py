import datetime as dt
import tomllib
from collections import Counter
from itertools import pairwise

import pytest
import tomli_w

from forms.errors import Refusal
from forms.study import read_study_text
from forms.study.files import parse_study
from forms.study.schedule import creel_strata, draw_schedule, scheduled_text

TEXT = read_study_text("kenai-chinook")
STUDY = parse_study(TEXT)
DESIGN = {"share": 0.5, "counts": 4, "sites": 2}
DAY = '{ count_times = ["05:00"] }'
OTHER_KEYS = f"[years.2024.creel]\nday_hours = 18\n[years.2025.creel.schedule]\n2025-06-01 = {DAY}\n"
LAYOUTS = {
    "no schedule": f"{TEXT}\n{OTHER_KEYS}",
    "a table": f"{TEXT}\n[years.2024.creel.schedule] # old\n2024-05-01 = {DAY}\n\n# Short days\n{OTHER_KEYS}",
    "a table a day": f'{TEXT}\n[years."2024".creel.schedule.2024-05-01]\ncount_times = [\n"05:00",\n]\n{OTHER_KEYS}',
    "the general schedule": f"{TEXT}\n[creel.schedule]\n2024-05-01 = {DAY}\n2023-06-01 = {DAY}\n{OTHER_KEYS}",
}
INLINE = f"{TEXT}\n[years]\n2024 = {{ creel = {{ day_hours = 18, schedule = {{ 2024-05-01 = {DAY} }} }} }}\n"
REWRITTEN = tomli_w.dumps(tomllib.loads(scheduled_text(LAYOUTS["no schedule"], 2024, **DESIGN, seed=9)))


@pytest.fixture(scope="module")
def draws():
    return [draw_schedule(STUDY, 2024, **DESIGN, seed=seed) for seed in range(400)]


def minutes(time):
    return time.hour * 60 + time.minute


def test_each_day_of_a_stratum_has_the_same_chance(draws):
    times_drawn = Counter(date for draw in draws for date in draw)
    for days in creel_strata(STUDY, 2024).values():
        wanted = (len(days) + 1) // 2
        assert {len(set(days) & set(draw)) for draw in draws} == {wanted}
        assert all(abs(times_drawn[day] / len(draws) - wanted / len(days)) < 0.1 for day in days)


def test_counts_are_evenly_spaced_from_a_uniform_start(draws):
    days = [day for draw in draws for day in draw.values()]
    assert {minutes(b) - minutes(a) for day in days for a, b in pairwise(day.count_times)} == {300}
    hours = Counter(day.count_times[0].hour for day in days)
    assert sorted(hours) == [4, 5, 6, 7, 8]
    assert all(abs(number / len(days) - 0.2) < 0.015 for number in hours.values())


def test_each_access_site_has_the_same_chance_and_none_comes_twice_a_day(draws):
    days = [day for draw in draws for day in draw.values()]
    sites = Counter(site for day in days for site in day.locations)
    assert all(len(set(day.locations)) == 2 for day in days)
    assert set(sites) == set(STUDY.code_list("location"))
    assert max(sites.values()) < 1.15 * min(sites.values())


def test_a_seed_gives_the_same_schedule_again(draws):
    assert draw_schedule(STUDY, 2024, **DESIGN, seed=7) == draws[7] != draws[8]


def test_a_small_share_still_draws_two_days_in_each_stratum():
    drawn = set(draw_schedule(STUDY, 2024, share=0.01, counts=1, sites=0, seed=1))
    assert {len(drawn & set(days)) for days in creel_strata(STUDY, 2024).values()} == {2}


@pytest.mark.parametrize("text", [*LAYOUTS.values(), INLINE, REWRITTEN], ids=[*LAYOUTS, "inline", "another writer"])
def test_redrawing_replaces_the_years_schedule_and_keeps_every_other_key(text):
    def rest(study):
        year = study.in_year(2024)
        others = {d: day for d, day in study.in_year(2025).creel.schedule.items() if d.year != 2024}
        return year.model_dump(exclude={"creel": {"schedule"}}), others

    before = parse_study(text)
    after = parse_study(scheduled_text(scheduled_text(text, 2024, **DESIGN, seed=1), 2024, **DESIGN, seed=2))
    schedule = {date: day for date, day in after.on(dt.date(2024, 6, 1)).creel.schedule.items() if date.year == 2024}
    assert schedule == draw_schedule(before, 2024, **DESIGN, seed=2)
    assert rest(after) == rest(before)


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_redrawing_keeps_the_files_comments_and_names_only_the_latest_seed(text):
    redrawn = scheduled_text(scheduled_text(text, 2024, **DESIGN, seed=1), 2024, **DESIGN, seed=2)
    *kept, how = (line for line in redrawn.splitlines() if line.startswith("#"))
    assert kept == [line for line in text.splitlines() if line.startswith("#")]
    assert "seed 2" in how


@pytest.mark.parametrize("wrong", [{"share": 0}, {"share": 1.5}, {"counts": 0}, {"sites": 99}])
def test_an_impossible_design_is_refused(wrong):
    with pytest.raises(Refusal, match=r"must be|can be"):
        scheduled_text(TEXT, 2024, **DESIGN | wrong, seed=1)
