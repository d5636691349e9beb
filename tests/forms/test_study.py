import datetime as dt

import pytest

from forms.catalogue import Catalogue
from forms.errors import Refusal
from forms.study import built_in_studies, parse_study, read_study_text
from forms.study_checks import checked_study
from tests.project import FISH

KENAI = read_study_text("kenai-chinook")
WINTER = """
format = 1
name = "steelhead"
river = "Situk"
time_zone = "America/Juneau"
target_species = "540"
season = { start = "11-01", end = "03-31" }
species.540.name = "Steelhead"
genetics.default_collection.harvest_sample = "S{yyyy}"
strata.age.periods = [{ name = "all", start = "12-01", end = "02-29" }]
"""


def rules(text, typed):
    return [problem.rule for problem in Catalogue(checked_study(text))["harvest_sample"].check(typed).problems]


@pytest.mark.parametrize("name", built_in_studies())
def test_a_built_in_study_has_no_mistakes(name):
    assert checked_study(read_study_text(name)).name == name


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('river = "Kenai River"', "", "river is missing"),
        ('river = "Kenai River"', 'river = "Kenai', "not valid TOML"),
        ("format = 1", "format = 2", "newer fieldapp"),
        ("America/Anchorage", "Alaska", "time_zone must be the name of a time zone"),
        ('target_species = "410"', "target_species = 410", "target_species must be text"),
        ('target_species = "410"', 'target_species = "999"', "target_species 999"),
        ('end = "08-20" }', 'end = "08-32" }', "season.end must be a month and day"),
        ("[200, 1500]", "[1500, 200]", "species.410.possible_length_mm must give the lower limit first"),
        ("drift_minutes", "drift_minuets", "limits.drift_minuets is not a key"),
        ("every = 2", "every = 0", "tagging.radio_rates[2].every must"),
        ('angler_type = "shore"', 'angler_type = "bank"', "creel.tallies.shore_anglers.angler_type"),
        ('boats = "guided_drift_boats"', 'boats = "rafts"', "has no tally rafts"),
        ('color = "green"', 'color = "grene"', "tagging.colors names grene"),
        ('["2", "4"]', '["2", "7"]', "tagging.poor_injuries names 7"),
        ('end = "06-08"', 'end = "06-09"', "strata.age: periods early-1 and early-2 overlap"),
        ('end = "06-08"', 'end = "05-08"', "strata.age: period early-1 ends before it starts"),
        ("people = []", 'forms = ["harvest_samples"]', "Did you mean harvest_sample?"),
        ("people = []", 'forms = ["gillnet_catch"]', "needs gillnet_drift"),
        ("people = []", 'fields.harvest_sample.required = ["lenght_mm"]', "Did you mean length_mm?"),
        ("people = []", 'fields.harvest_sample.hidden = ["species"]', "hidden names species, which is required"),
        ("people = []", 'fields.harvest_sample.extra.sex.label = "S"', "cannot add sex"),
        ("people = []", 'fields.harvest_sample.extra.id.label = "S"', "cannot add id"),
        ("people = []", 'fields.day_note.extra.Girth.label = "S"', "lower-case"),
        ("people = []", 'fields.day_note.extra.ice = { label = "I", kind = "code" }', "[codes.ice]"),
        ("people = []", "years.2020.limits.card_positions = 0", "years.2020.limits.card_positions"),
        ("people = []", "years.last.limits.card_positions = 1", "named by a year"),
    ],
)
def test_a_mistake_is_reported_by_its_key(old, new, message):
    assert old in KENAI
    with pytest.raises(Refusal) as refusal:
        checked_study(KENAI.replace(old, new, 1))
    assert message in str(refusal.value)


def test_a_published_study_may_hold_keys_from_a_newer_app():
    text = KENAI.replace("format = 1", "format = 2\nsonar = true").replace("[limits]", "[limits]\nboats = 3")
    assert parse_study(text, published=True).limits.card_positions == 10


def test_a_year_overrides_only_its_own_keys_in_its_own_season():
    text = KENAI + "[years.1987.species.410]\nusual_length_mm = [350, 1400]\n"
    assert rules(text, FISH | {"length_mm": 1300, "date": "1987-06-04"}) == []
    assert rules(text, FISH | {"length_mm": 1501, "date": "1987-06-04"}) == ["length_impossible"]
    assert rules(text, FISH | {"length_mm": 1300}) == ["length_unusual"]


def test_a_winter_season_is_named_by_the_year_in_which_it_starts():
    study = checked_study(WINTER)
    days = [dt.date(2022, 11, 1), dt.date(2023, 3, 31), dt.date(2023, 4, 1), dt.date(2023, 10, 31)]
    assert [study.season.year_of(day) for day in days] == [2022, 2022, 2022, 2023]
    assert [study.season.holds(day) for day in days] == [True, True, False, False]
    assert study.default_collection("harvest_sample", days[1]) == "S2022"
    (period,) = study.strata["age"].dated(study.season, 2022)
    assert (period.start, period.end) == (dt.date(2022, 12, 1), dt.date(2023, 2, 28))


def test_equal_strata_run_from_a_day_of_the_year_to_the_seasons_end():
    study = checked_study(KENAI + "[strata.weir]\ndays = 14\nfirst_day_of_year = 154\n")
    periods = study.strata["weir"].dated(study.season, 2016)
    assert (periods[0].start, periods[0].end, len(periods)) == (dt.date(2016, 6, 2), dt.date(2016, 6, 15), 6)


def test_a_study_adds_hides_and_requires_fields():
    text = KENAI + (
        '[fields.harvest_sample]\nrequired = ["girth_mm"]\nhidden = ["skin_color"]\n'
        'extra.girth_mm = { label = "Girth", kind = "whole", limits = [100, 900] }\n'
    )
    form = Catalogue(checked_study(text))["harvest_sample"]
    assert form.check(FISH | {"girth_mm": "900"}).values["girth_mm"] == 900
    assert rules(text, FISH | {"girth_mm": "901"}) == ["unreadable"]
    assert rules(text, FISH) == ["required"]
    assert "girth_mm" in form.routine_fields()
    assert "skin_color" not in form.shown_fields()
    assert form.check(FISH | {"skin_color": "R"}).values["skin_color"] == "R"


def test_an_unlisted_crew_is_only_a_warning():
    text = KENAI.replace("crews = []", 'crews = ["AB"]')
    assert [rules(text, FISH | {"crew": crew}) for crew in ("ab", "office", "ZZ")] == [[], [], ["unlisted_crew"]]
    assert Catalogue(checked_study(text))["harvest_sample"].check(FISH | {"crew": "ZZ"}).errors == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_saved_by_notepad_is_the_same_study(tmp_path, encoding):
    path = tmp_path / "study.toml"
    path.write_text(KENAI, encoding=encoding, newline="\r\n")
    assert read_study_text(path) == KENAI


def test_a_missing_study_lists_the_built_in_ones(tmp_path):
    with pytest.raises(Refusal, match="kenai-chinook"):
        read_study_text(tmp_path / "none.toml")
