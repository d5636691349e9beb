import pytest

from forms.catalogue import Catalogue
from forms.study import parse_study, read_study_text

FORMS = Catalogue(parse_study(read_study_text("kenai-chinook")))


def read(place, text):
    form, field = place.split(".")
    checked = FORMS[form].read({"date": "2024-06-04", field: text})
    return checked.values.get(field), [p.message for p in checked.problems if p.field == field]


@pytest.mark.parametrize(
    ("place", "text", "value"),
    [
        ("harvest_sample.age", "1.3", "1.3"),
        ("harvest_sample.age", "1,3", "1.3"),
        ("harvest_sample.age", "X.3", "x.3"),
        ("harvest_sample.age", "1", "1.0"),
        ("harvest_sample.age", "0.3", "0.3"),
        ("harvest_sample.location", "3", "03"),
        ("harvest_sample.location", "stewart’s", "04"),
        ("harvest_sample.species", "chinook", "410"),
        ("harvest_sample.species", "410.0", "410"),
        ("harvest_sample.sex", " f ", "F"),
        ("harvest_sample.length_mm", "1,025", 1025),
        ("harvest_sample.length_mm", "850.0", 850),
        ("harvest_sample.radio_frequency", "151.2", "151200"),
        ("harvest_sample.radio_frequency", "151205", "151205"),
        ("harvest_sample.pulse_code", "1", "01"),
        ("harvest_sample.scale_card", "03", "3"),
        ("harvest_sample.scale_card", "3-12", "3-12"),
        ("harvest_sample.river_mile", "6,4", 6.4),
        ("harvest_sample.time", "3:30 PM", "15:30"),
        ("harvest_sample.already_sampled", "No", False),
        ("harvest_sample.crew", "01", "01"),
        ("daily_count.site", "Mile\u00a0 9", "Mile 9"),
        ("harvest_sample.gsi_collection", "kkenh24", "KKENH24"),
        ("harvest_sample.comment", "one\r\ntwo", "one\ntwo"),
        ("gillnet_drift.start_time", "8:05", "08:05:00"),
        ("gillnet_drift.mesh_inches", "5", 5.0),
        ("gillnet_catch.tag_number", "000123", "000123"),
        ("gillnet_catch.tag_number", "985121012345678", "985121012345678"),
        ("gillnet_catch.tag_number", "12E345", "12E345"),
        ("gillnet_catch.handling_time", "2:05", 125),
        ("gillnet_catch.maturity", "0", "0"),
        ("gillnet_catch.number_caught", "99", 99),
        ("gillnet_catch.disposition", "Poor condition", "poor_condition"),
        ("creel_count.shore_anglers", "0", 0),
        ("creel_count.shore_anglers", "", None),
        ("creel_interview.hours_fished", "1,5", 1.5),
        ("creel_interview.anglers", " ", 1),
        ("genetic_vial.preservative", "", "ethanol"),
    ],
)
def test_typed_text_becomes_one_plain_value_that_reads_back_the_same(place, text, value):
    found, problems = read(place, text)
    assert (found, type(found), problems) == (value, type(value), [])
    assert read(place, value) == (value, [])


@pytest.mark.parametrize(
    ("place", "text", "cause"),
    [
        ("harvest_sample.age", "5", "not an age"),
        ("harvest_sample.age", "x.x", "not an age"),
        ("harvest_sample.sex", "U", "F (Female) or M (Male)"),
        ("harvest_sample.length_mm", "85.5", "whole number"),
        ("harvest_sample.length_mm", "nan", "not a number"),
        ("harvest_sample.river_mile", "6.45", "nearest 0.1"),
        ("harvest_sample.radio_frequency", "151", "not a frequency"),
        ("harvest_sample.pulse_code", "1234", "not a pulse code"),
        ("harvest_sample.scale_card", "12-Mar", "into a date"),
        ("harvest_sample.scale_card", "Mar-12", "into a date"),
        ("harvest_sample.scale_card", "2024-03-12", "into a date"),
        ("harvest_sample.fish_number", "0", "1 or more"),
        ("harvest_sample.time", "0.25", "fraction of a day"),
        ("harvest_sample.date", "6/7/2024", "2024-06-07 or 2024-07-06"),
        ("harvest_sample.crew", "A\nB", "one line"),
        ("harvest_sample.crew", "A" * 41, "longer than 40"),
        ("harvest_sample.comment", "a\0b", "cannot be printed"),
        ("gillnet_drift.mesh_inches", "6", "5.0 or 7.5"),
        ("gillnet_catch.tag_number", "9.85E+14", "lost digits"),
        ("gillnet_catch.tag_number", "123.0", "lost digits"),
        ("gillnet_catch.number_caught", "0", "from 1 to 99"),
        ("gillnet_catch.number_caught", "100", "from 1 to 99"),
        ("gillnet_catch.handling_time", "25:00:00", "from 0 to 86,400"),
        ("creel_count.shore_anglers", "-1", "from 0 to"),
        ("genetic_vial.tissue", "Adipose fin", "lab does not take adipose"),
    ],
)
def test_text_that_cannot_be_read_gives_no_value_and_one_reason(place, text, cause):
    value, (message,) = read(place, text)
    assert value is None
    assert cause in message


@pytest.mark.parametrize(
    ("form", "required"),
    [
        ("creel_count", "time"),
        ("creel_interview", "angler_type completed_trip hours_fished"),
        ("creel_catch", "interview_number species kept released"),
        ("harvest_sample", "location species"),
        ("gillnet_drift", "drift_number start_time stop_time mesh_inches"),
        ("gillnet_catch", "drift_number species number_caught"),
        ("genetic_vial", "gsi_collection vial_number status"),
        ("daily_count", "site method species"),
        ("tag_recovery", "kind"),
        ("escapement_sample", "species"),
        ("day_note", ""),
    ],
)
def test_an_empty_form_names_its_required_fields(form, required):
    missing = {problem.field for problem in FORMS[form].check({}).errors if problem.rule == "required"}
    assert missing == {"date", "crew", *required.split()}


def test_every_field_has_a_label_and_every_routine_field_exists():
    for form in FORMS.values():
        assert all(field.label for field in form.fields.values())
        assert set(form.model.form_routine) <= set(form.fields)
