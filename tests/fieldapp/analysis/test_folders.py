import datetime as dt

import pytest

from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.analysis.settings import parse_overrides, settings_for
from fieldapp.estimators import age_composition, creel, darroch
from fieldapp.estimators.age_composition import METHOD, Fish, Inputs, Settings, Stratum
from forms.errors import Refusal

FISH = "age,sex\n1.3,F\n1.4,M\n"


@pytest.fixture
def read(tmp_path):
    def write_then_read(overrides=None, **files):
        for name, text in files.items():
            (tmp_path / name.replace("_", ".")).write_text(text, encoding="utf-8")
        return read_folder(METHOD, tmp_path, overrides)

    return write_then_read


def test_every_bad_cell_and_setting_is_listed_at_once(read):
    with pytest.raises(Refusal) as refusal:
        read(
            fish_csv="age,sex,length_mm,count\n1.3,X,long,1\n\n1.3,F,0,-2\n",
            strata_csv="stratum,total,start_date\n,5,June\nb,,\n",
            settings_toml="alpha = 5",
        )
    assert str(refusal.value).split("\n  ") == [
        "The input has 8 problems:",
        'fish.csv, row 2, column sex: "X" is not F, M or U.',
        'fish.csv, row 2, column length_mm: "long" is not a number.',
        'fish.csv, row 4, column length_mm: "0" must be more than 0.',
        'fish.csv, row 4, column count: "-2" must not be negative.',
        "strata.csv, row 2, column stratum: the cell is blank.",
        'strata.csv, row 2, column start_date: "June" is not a date such as 2024-06-30.',
        "strata.csv, row 3, column total: the cell is blank (fill every row, or remove the column).",
        'Setting alpha: "5" must be less than 1.',
    ]


def test_a_missing_column_is_named_beside_those_found(read):
    with pytest.raises(Refusal, match=r'fish\.csv has no column sex\. Its columns are "age" and "gender"'):
        read(fish_csv="age,gender\n1.3,F\n")


def test_a_missing_table_is_named_with_the_file_that_may_be_meant(read):
    with pytest.raises(Refusal, match=r"has no fish\.csv.*fish\.xls is not read"):
        read(fish_xls="")


def test_a_missing_folder_or_a_file_in_its_place_is_refused(tmp_path):
    with pytest.raises(Refusal, match="There is no folder"):
        read_folder(METHOD, tmp_path / "absent")
    (tmp_path / "fish.csv").touch()
    with pytest.raises(Refusal, match=r"is a file\. Give the folder that holds fish\.csv"):
        read_folder(METHOD, tmp_path / "fish.csv")


def test_spreadsheet_spellings_are_understood(read):
    given = read(Fish_CSV="Age;Sex;Length (mm);Crew\n1,3;female;812,5;a\n1.0;m;NA;b\n")
    assert [(fish.age, fish.sex, fish.length_mm) for fish in given.inputs.fish] == [
        ("1.3", "F", 812.5),
        ("1.0", "M", None),
    ]
    assert given.inputs.strata is None


def test_a_point_that_may_mark_thousands_is_refused_where_decimals_take_commas(read):
    with pytest.raises(Refusal, match=r'length_mm: "1\.020" could mean 1020 or 1\.0200'):
        read(fish_csv="age;sex;length_mm\n1,3;F;1.020\n")
    assert read(fish_csv="age;sex;length_mm\n1.3;F;812.125\n").inputs.fish[0].length_mm == 812.125


def test_a_spreadsheet_error_is_not_an_age(read):
    with pytest.raises(Refusal, match=r"row 2, column age.*spreadsheet error"):
        read(fish_csv="age,sex\n#REF!,F\n")


def test_a_row_with_neither_age_nor_sex_is_a_fish_only_where_it_could_hold_nothing_else(read):
    assert len(read(fish_csv=FISH + ",\n\n").inputs.fish) == 3
    assert len(read(fish_csv="age,sex,stratum\n1.3,F,a\n,,\n").inputs.fish) == 1


def test_likely_slips_get_a_note(read):
    notes = read(fish_csv="age,sex,lenght_mm,stratum\n1.3,F,800,early\n1.3,F,800,Early\n", stratas_csv="").notes
    assert ["stratas.csv" in notes[0], "length_mm" in notes[1], '"early" and "Early"' in notes[2]] == [True] * 3


def test_dates_that_could_swap_follow_what_the_folder_proves(read):
    given = read(
        fish_csv="age,sex,date\n1.3,F,3/6/2024\n1.3,F,25/6/2024\n",
        strata_csv="stratum,start_date,end_date\na,1/6/2024,1/7/2024\n",
    )
    assert given.inputs.fish[0].date == dt.date(2024, 6, 3)
    assert given.inputs.strata[0].end_date == dt.date(2024, 7, 1)
    assert given.notes == ["strata.csv: dates were read with the day first, as in the other tables."]


def test_dates_that_could_swap_are_refused_when_nothing_proves_their_order(read):
    with pytest.raises(Refusal, match="could be 2024-03-06 or 2024-06-03"):
        read(fish_csv="age,sex,date\n1.3,F,3/6/2024\n")


def test_overrides_outrank_the_settings_file(read):
    overrides = parse_overrides(["pooling=Stratify", "alpha="])
    settings = read(
        overrides, fish_csv=FISH, settings_toml='pooling = "pool"\nalpha = 0.1\ntest_ages = ["1.3"]'
    ).settings
    assert (settings.pooling, settings.alpha, settings.test_ages) == ("stratify", 0.05, ["1.3"])


def test_broken_toml_is_refused_with_its_line(read):
    with pytest.raises(Refusal, match=r"settings\.toml is not valid TOML.*line 2"):
        read(fish_csv=FISH, settings_toml="alpha = 0.1\npooling = pool\n")


@pytest.mark.parametrize(
    ("module", "assignment", "value"),
    [
        (age_composition, "test_ages=1.0,1.4", ["1.0", "1.4"]),
        (age_composition, 'test_ages=["1.3", "1.4"]', ["1.3", "1.4"]),
        (age_composition, 'pooling = "pool"', "pool"),
        (darroch, "length_breaks_mm=[700, 900.5]", [700, 900.5]),
        (creel, "donor_type=1", "1"),
        (creel, "use_incomplete=yes", True),
    ],
)
def test_an_override_is_read_as_the_type_of_its_setting(module, assignment, value):
    overrides = parse_overrides([assignment])
    assert getattr(settings_for(module.METHOD, overrides), *overrides) == value


@pytest.mark.parametrize(
    ("module", "values", "message"),
    [
        (age_composition, {"poolin": "pool"}, 'no setting "poolin". Did you mean pooling'),
        (age_composition, {"pooling": "maybe"}, "pooling.*is not test, pool or stratify"),
        (age_composition, {"test_ages": [1.3]}, "test_ages.*must be text, in quotes"),
        (age_composition, {"alpha": float("nan")}, "alpha.*finite"),
        (creel, {"min_interviews": True}, "min_interviews.*whole number"),
        (creel, {"min_interviews": 0}, "min_interviews.*at least 1"),
        (darroch, {"length_breaks_mm": [900, 700]}, "length_breaks_mm.*must rise"),
    ],
)
def test_a_bad_setting_is_refused_by_name(module, values, message):
    with pytest.raises(Refusal, match=message):
        settings_for(module.METHOD, values)


def test_an_override_needs_an_equals_sign():
    with pytest.raises(Refusal, match="KEY=VALUE"):
        parse_overrides(["as_published"])


@pytest.mark.parametrize("stratum", ["=early; late", None])
def test_awkward_inputs_survive_saving(tmp_path, stratum):
    inputs = Inputs(
        fish=[Fish(age=None, sex=None), Fish(age="1.0", sex="F", stratum=stratum, length_mm=0.1 + 0.2)],
        strata=[Stratum(stratum="-é", total=1.234)],
    )
    write_folder(METHOD, tmp_path, inputs, Settings())
    assert read_folder(METHOD, tmp_path).inputs.model_dump() == inputs.model_dump()


def test_saving_never_overwrites_or_mixes_with_earlier_inputs(tmp_path):
    (tmp_path / "strata.csv").write_text("stratum\na\n", encoding="utf-8")
    with pytest.raises(Refusal, match=r"already holds strata\.csv"):
        write_folder(METHOD, tmp_path, Inputs(fish=[]), Settings())
    with pytest.raises(Refusal, match="Cannot save"):
        write_folder(METHOD, tmp_path / "strata.csv", Inputs(fish=[]), Settings())
