import json
from pathlib import Path

from click.testing import CliRunner

from fieldapp.analysis.formats import as_csv, as_json
from fieldapp.cli.estimate import estimate
from fieldapp.estimators import Figure, Result
from forms.errors import Refusal

KENAI = str(Path(__file__).parents[2] / "reference" / "darroch" / "kenai-1987" / "input")
RESULT = Result(
    [
        Figure("abundance", {}, 68973.56, 7289.2, 54686.7, 83260.4),
        Figure("proportion", {"age": "1.3", "sex": "F"}, 1 / 3, 0.00512),
        Figure("sample_size", {}, 12),
        Figure("hpue", {"date": "2024-06-01"}, 0.25, detail=True),
        Figure("chi_square", {"test": "mixing"}, 212.158),
        Figure("df", {"test": "mixing"}, 12),
        Figure("p_value", {"test": "mixing"}, 1e-38),
    ],
    ["A note."],
)


def test_the_table_rounds_fish_to_whole_numbers_and_shares_to_tenths_of_a_percent():
    lines = [" ".join(line.split()) for line in CliRunner().invoke(estimate, ["darroch", KENAI]).stdout.splitlines()]
    assert "Abundance: 68,974 (SE 7,289; 95% interval 54,687 to 83,261)" in lines
    assert "2 376 4.2% 8,441 2,905 2,748 to 14,134" in lines
    assert "Complete mixing 212.16 12 <0.001" in lines


def test_csv_keeps_full_precision_and_every_figure():
    lines = as_csv(RESULT).splitlines()
    assert lines[0] == "quantity,group,estimate,se,lower,upper"
    assert lines[2:5] == [
        "proportion,age=1.3;sex=F,0.3333333333333333,0.00512,,",
        "sample_size,,12,,,",
        "hpue,date=2024-06-01,0.25,,,",
    ]


def test_json_is_versioned_and_carries_groups_and_notes():
    document = json.loads(as_json("darroch", RESULT))
    assert (document["format_version"], document["method"], document["notes"]) == (1, "darroch", ["A note."])
    assert document["figures"][1]["group"] == {"age": "1.3", "sex": "F"}
    assert document["figures"][1]["lower"] is None


def test_the_command_prints_results_and_notes_on_separate_streams():
    run = CliRunner().invoke(estimate, ["darroch", KENAI, "--set", "as_published=true"])
    assert "early 25,643 4,597" in " ".join(run.stdout.split())
    assert "Note:" in run.stderr
    assert "Note:" not in run.stdout


def test_the_command_writes_to_a_file_or_says_why_it_cannot(tmp_path):
    run = CliRunner().invoke(estimate, ["darroch", KENAI, "--format", "json", "--out", str(tmp_path / "run.json")])
    assert run.stdout == ""
    assert round(json.loads((tmp_path / "run.json").read_bytes())["figures"][0]["estimate"]) == 68974
    run = CliRunner().invoke(estimate, ["darroch", KENAI, "--out", str(tmp_path / "absent" / "run.txt")])
    assert isinstance(run.exception, Refusal)
