"""Published and independently recomputed answers, through the real command."""

import csv
import io
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.cli.estimate import estimate
from fieldapp.estimators import METHOD_NAMES, find_method
from forms.errors import Refusal

CASES = sorted(path.parent for path in (Path(__file__).parents[2] / "reference").glob("*/*/case.toml"))
# The benchmark checks the full-size case.
QUICK = [case for case in CASES if case.name != "six-years"]
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.parent.name}/{case.name}")


def by_key(text):
    return {(row["quantity"], frozenset(row["group"].split(";"))): row for row in csv.DictReader(io.StringIO(text))}


def disagreements(case, printed_csv):
    printed, found = by_key(printed_csv), []
    for key, expected in by_key((case / "expected.csv").read_text(encoding="utf-8")).items():
        for column in (column for column in ("estimate", "se") if expected[column]):
            target, got = float(expected[column]), float(printed[key][column])
            if not abs(got - target) <= float(expected[f"{column}_tolerance"] or 0) + 1e-9 * abs(target):
                found.append((key, column, got, target))
    return found


def test_every_method_has_a_reference_case():
    assert {case.parent.name for case in CASES} == set(METHOD_NAMES)


@pytest.mark.parametrize("case", QUICK, ids=lambda case: f"{case.parent.name}/{case.name}")
def test_the_command_gives_the_known_answer(case):
    spec = tomllib.loads((case / "case.toml").read_text(encoding="utf-8"))
    run = CliRunner().invoke(estimate, [spec["method"], str(case / "input"), "--format", "csv"])
    if "refuses" in spec:
        assert isinstance(run.exception, Refusal)
        assert any(word in str(run.exception).lower() for word in spec["refuses"])
        return
    assert run.exit_code == 0, run.exception
    assert disagreements(case, run.stdout) == []


@each_case
def test_saved_inputs_read_back_exactly(case, tmp_path):
    method = find_method(case.parent.name)
    given = read_folder(method, case / "input")
    write_folder(method, tmp_path / "saved", given.inputs, given.settings)
    saved = read_folder(method, tmp_path / "saved")
    assert saved.inputs.model_dump() == given.inputs.model_dump()
    assert saved.settings.model_dump() == given.settings.model_dump()
    assert saved.notes == given.notes == []


def test_the_default_creel_rules_give_the_corrected_1997_figures():
    method = find_method("creel")
    case = next(case for case in CASES if case.name == "kenai-1997-published")
    given = read_folder(method, case / "input", {"as_published": "false"})
    result = method.run(given.inputs, given.settings)
    figures = [result.figure(quantity) for quantity in ("effort", "harvest", "catch")]
    assert [(round(row.estimate), round(row.se)) for row in figures] == [(26856, 5554), (3199, 848), (3528, 942)]
