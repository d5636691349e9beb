"""Every method's result as a page, a workbook and text."""

import base64
import datetime as dt
import io
import re
from itertools import pairwise
from pathlib import Path

import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure
from openpyxl import load_workbook

from fieldapp.analysis.folders import read_folder, row_models
from fieldapp.analysis.formats import run_file
from fieldapp.analysis.kept_runs import packed, unpacked
from fieldapp.analysis.presenting import find_presentation
from fieldapp.analysis.presenting.drawing import date_axis
from fieldapp.analysis.reports.sections import section_of
from fieldapp.analysis.runs import Run
from fieldapp.cli.estimate import estimate
from fieldapp.estimators import METHOD_NAMES, age_composition, find_method
from forms.errors import Refusal

REFERENCE = Path(__file__).parents[2] / "reference"
CLASSICAL = [name for name in METHOD_NAMES if not find_method(name).is_sampled]
CASES = [case for name in CLASSICAL for case in sorted((REFERENCE / name).iterdir()) if "refused" not in case.name]
HOSTILE = ["<img src=x>", "=1+1", r"$\frac$", "<r>鮭</r>"]


def run_of(case, **overrides):
    method = find_method(case.parent.name)
    given = read_folder(method, case / "input", overrides)
    return Run(method, given.inputs, given.settings, method.run(given.inputs, given.settings))


def texts(table):
    return [[cell.text for cell in row] for row in table.rows]


@pytest.fixture
def hostile():
    fish = [age_composition.Fish(age=age, sex="F", stratum=name, count=9) for name in HOSTILE for age in ("1.3", "1.4")]
    inputs, settings = age_composition.Inputs(fish=fish), age_composition.Settings()
    return Run(age_composition.METHOD, inputs, settings, age_composition.estimate(inputs, settings), 2024, "<script>")


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.parent.name}/{case.name}")
def test_every_case_gives_a_page_with_its_tables_plots_and_source_and_survives_keeping(case):
    run = run_of(case)
    section, page = section_of(run), run_file(run, "html").decode()
    assert section.tables
    assert page.count("<img") == len(section.plots)
    assert run.method.citation in section.method[0]
    assert not re.search(r"\b(nan|inf|None)\b", run_file(run, "table").decode())
    named = {"chi_square", "df", "p_value", "z", *find_presentation(run.method.name).quantities}
    assert {figure.quantity for figure in run.result.figures} <= named
    kept = unpacked(packed(run))
    assert kept.result == run.result
    assert kept.method.run(kept.inputs, kept.settings).figures == run.result.figures


def test_a_page_escapes_all_text_and_needs_no_other_file(hostile):
    page = run_file(hostile, "html").decode()
    assert not re.search(r"<(r|script|link)\b|<img src=x|https?:", page)
    assert "&lt;img src=x&gt;" in page
    plot = base64.b64decode(re.findall(r"base64,([^\"]+)", page)[-1]).decode()
    assert r"$\frac$" in plot
    assert "<img" not in plot


def test_a_workbook_keeps_text_as_text_and_numbers_whole(hostile):
    book = load_workbook(io.BytesIO(run_file(hostile, "xlsx")))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    figures = list(book["All figures"].iter_rows(min_row=2, values_only=True))
    assert [row[3] for row in figures] == pytest.approx([figure.estimate for figure in hostile.result.figures])
    assert any(cell.value == 0.5 and cell.number_format == "0.0%" for cell in cells)


@pytest.mark.parametrize("as_published", ["true", "false"])
def test_the_source_reports_version_stands_beside_our_correction(as_published):
    section = section_of(run_of(REFERENCE / "darroch" / "kenai-1987", as_published=as_published))
    assert texts(section.tables[-1])[0] == ["Abundance, run early", "29,537", "4,854", "25,643", "4,597"]
    assert bool(section.alerts) == (as_published == "true")


def test_true_values_stand_beside_their_estimates():
    section = section_of(run_of(REFERENCE / "darroch" / "kenai-1987"), {"abundance;run=late": 40_000})
    assert texts(section.tables[0]) == [["Abundance, run late", "39,437", "6,065", "27,550 to 51,324", "40,000"]]


@pytest.mark.parametrize("name", METHOD_NAMES)
def test_the_example_works_and_the_help_names_every_table_and_column(name, tmp_path):
    written = CliRunner().invoke(estimate, [name, "--example", str(tmp_path / "example")])
    assert re.search("published|simulated", written.stderr, re.IGNORECASE)
    method = find_method(name)
    assert read_folder(method, tmp_path / "example").notes == []
    if not method.is_sampled:
        assert CliRunner().invoke(estimate, [name, str(tmp_path / "example")]).exit_code == 0
    described = CliRunner().invoke(estimate, [name, "--help"]).stdout
    for table, model in row_models(method).items():
        assert f"{table}.csv" in described
        assert all(f"  {column} (" in described for column in model.model_fields if column != "calls")


def test_an_example_never_overwrites(tmp_path):
    (tmp_path / "fish.csv").write_text("mine")
    assert isinstance(CliRunner().invoke(estimate, ["age-composition", "--example", str(tmp_path)]).exception, Refusal)
    assert (tmp_path / "fish.csv").read_text() == "mine"


@pytest.mark.parametrize("arguments", [[], ["folder", "--store", "store"], ["folder", "--year", "2024"]])
def test_the_command_wants_a_folder_or_a_store(arguments):
    refusal = CliRunner().invoke(estimate, ["creel", *arguments]).exception
    assert isinstance(refusal, Refusal)
    assert "--store" in str(refusal)


@pytest.mark.parametrize("days", [1, 2, 5, 12, 20, 27, 45, 100, 365])
def test_the_dates_along_a_plot_are_whole_days_with_room_between_them(days):
    axes = Figure().subplots()
    axes.bar([dt.date(2024, 6, 17) + dt.timedelta(day) for day in range(days)], 1)
    date_axis(axes)
    first, last = axes.get_xlim()
    ticks = [tick for tick in axes.get_xticks() if first <= tick <= last]
    assert ticks
    assert all(tick == round(tick) for tick in ticks)
    assert all(later - earlier >= (last - first) / 8 for earlier, later in pairwise(ticks))
