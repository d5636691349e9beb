"""Adapting the product to another river with only a study file."""

import datetime as dt
import re
from pathlib import Path

import pytest

from forms.catalogue import MODELS, Catalogue
from forms.study import read_study_text
from forms.study.files import template_text
from forms.study.schedule import draw_schedule
from forms.study_checks import checked_study

FISH = "date,crew,location,species,sex,length_mm,river_mile,girth_mm\n2024-06-04,AB,01,410,U,850,34.5,400\n"


def with_examples():
    return re.sub(r"^# (\[|[\w.]+ = )", r"\1", template_text(), flags=re.MULTILINE)


def test_the_template_is_valid_and_is_never_written_over_a_file(run):
    assert run("study", "new", "river.toml").code == 0
    checked = run("study", "check", "river.toml")
    assert (checked.code, "Note" in checked.out) == (0, False)
    assert set(checked_study(template_text()).forms) == {model.form_name for model in MODELS}
    assert "already exists" in run("study", "new", "river.toml", "--from", "kenai-coho").err
    assert Path("river.toml").read_text(encoding="utf-8") == template_text()


def test_a_built_in_study_can_be_the_start(run):
    assert "kenai-chinook and kenai-coho" in run("study", "new", "a.toml", "--from", "yukon").err
    assert "could not be" in run("study", "new", "nowhere/a.toml").err
    run("study", "new", "a.toml", "--from", "kenai-coho")
    assert "Forms off: gillnet_drift" in run("study", "check", "a.toml").out


def test_the_templates_examples_work_and_a_unit_converts_nothing(run):
    Path("river.toml").write_text(with_examples() + '[codes.sites]\nA = "Weir"\n', encoding="utf-8")
    notes = run("study", "check", "river.toml").out
    assert 'river_mile is shown in "km", but nothing is converted' in notes
    assert "no field uses codes.sites. Did you mean site?" in notes
    field = Catalogue(checked_study(with_examples()))["harvest_sample"].shown_fields()["river_mile"]
    assert (field.label, field.unit) == ("River km", "km")
    Path("fish.csv").write_text(FISH, encoding="utf-8")
    run("init", "c.sqlite", "--study", "river.toml")
    assert run("import", "c.sqlite", "harvest_sample", "fish.csv").code == 0
    assert ",34.5," in run("export", "c.sqlite", "harvest_sample").out


@pytest.mark.parametrize(
    ("lines", "mistake"),
    [
        ('[fields.day_note]\nlabels.wether = "Sky"', "labels names wether, which is not a field"),
        ('[fields.day_note]\nlabels.weather = ""', "labels.weather must not be blank"),
        ('[fields.habitat_unit]\nunits.latitude = "m"', "whose unit cannot be changed"),
        ('[years.2025.fields.habitat_unit]\nunits.width_m = "ft"', "units cannot differ by year"),
        ("[limits", "not valid TOML"),
    ],
)
def test_a_mistake_is_named(run, lines, mistake):
    Path("river.toml").write_text(template_text() + lines, encoding="utf-8")
    checked = run("study", "check", "river.toml")
    assert (checked.code, mistake in checked.err) == (1, True)


def test_a_form_that_is_switched_off_takes_no_import_and_keeps_its_records(run):
    Path("units.csv").write_text("date,habitat_type\n2024-06-04,pool\n", encoding="utf-8")
    run("init", "c.sqlite", "--study", "kenai-chinook")
    run("import", "c.sqlite", "habitat_unit", "units.csv")
    assert run("study", "publish", "c.sqlite", "kenai-coho").code == 0
    assert "has switched the form habitat_unit off" in run("import", "c.sqlite", "habitat_unit", "units.csv").err
    assert run("export", "c.sqlite", "habitat_unit").out.count("pool") == 1


def test_the_coho_creel_has_mondays_and_shorter_september_days():
    study = checked_study(read_study_text("kenai-coho"))
    days = [dt.date(1997, 8, 9), dt.date(1997, 9, 1), dt.date(1997, 9, 5)]
    assert [(study.creel.day_type(day), study.creel.hours_on(day)) for day in days] == [
        ("weekend", 16),
        ("monday", 12),
        ("weekday", 12),
    ]
    schedule = draw_schedule(study, 1997, share=1, counts=4, sites=1, seed=1)
    assert max(plan.count_times[-1] for day, plan in schedule.items() if day.month == 9) < dt.time(18)
