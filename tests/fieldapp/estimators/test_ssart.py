"""Each fit compiles for some seconds, so the tests share them. The reference cases check the posterior itself."""

import datetime as dt
import io
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
import xarray

from fieldapp.analysis.draws import draws_file
from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.analysis.formats import as_csv, run_file
from fieldapp.analysis.kept_runs import packed, unpacked
from fieldapp.analysis.presenting import find_presentation
from fieldapp.analysis.reports.sections import section_of
from fieldapp.analysis.runs import Run
from fieldapp.estimators import harvest_stock_composition as harvest
from fieldapp.estimators import ssart
from fieldapp.estimators._bayes import extra
from forms.errors import Refusal
from tests.fieldapp.analysis.test_report import REFERENCE
from tests.fieldapp.estimators.ssart_studies import simulated

ALIKE, TRUE_RUNS = simulated(2, s=0)
TWO_YEARS = REFERENCE / "ssart" / "two-years" / "input"
TWO_AREAS = REFERENCE / "harvest-stock-composition" / "two-areas" / "input"


def never(stage, done, total):
    raise AssertionError(f"Reached the stage {stage}")


def first_changed(rows, **values):
    return [rows[0].model_copy(update=values), *rows[1:]]


def test_years_of_equal_composition_converge_and_give_a_whole_report():
    tilted = [row.model_copy(update={"count": row.count * 1.4**row.stratum}) for row in ALIKE.sonar]
    inputs = ALIKE.model_copy(update={"sonar": tilted})
    result = ssart.METHOD.run(inputs, ssart.Settings())
    assert result.notes == []
    assert result.figure("min_ess").estimate >= 400
    for year, true in TRUE_RUNS.items():
        total = result.figure("abundance", year=str(year))
        assert abs(total.estimate - true) < 3 * total.se
        for key in ("run", "stratum", "stock"):
            parts = [one.estimate for one in result.by("abundance", "year", key) if one.group["year"] == str(year)]
            assert sum(parts) == pytest.approx(total.estimate)
    assert np.mean([one.estimate for one in result.by("catchability_trend", "year")]) == pytest.approx(-0.34, abs=0.05)

    run = Run(ssart.METHOD, inputs, ssart.Settings(), result)
    section = section_of(run)
    assert "catchability strayed" in section.alerts[0]
    assert {figure.quantity for figure in result.figures} <= find_presentation("ssart").quantities.keys()
    assert run_file(run, "html").count(b"<img") == 8
    assert unpacked(packed(run)).result == result

    with xarray.open_datatree(io.BytesIO(draws_file(result)), engine="h5netcdf") as saved:
        draws = saved["posterior"]["abundance_by_year_stock"].sel(year="2002", stock="stock 3")
        assert draws.dims == ("chain", "draw")
        assert float(draws.mean()) == pytest.approx(result.figure("abundance", year="2002", stock="stock 3").estimate)
        assert saved["sample_stats"]["diverging"].dtype == bool


def test_too_few_draws_are_said_at_the_top_and_a_seed_repeats_in_another_process_on_one_core(monkeypatch):
    command = [sys.executable, "-m", "fieldapp", "estimate", "ssart", TWO_YEARS, "--set", "draws=20", "--format", "csv"]
    other = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Sampling" in other.stderr or "Warming up" in other.stderr
    assert "This run has not converged" in other.stderr

    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    given = read_folder(ssart.METHOD, TWO_YEARS, {"draws": 20})
    result = ssart.METHOD.run(given.inputs, given.settings)
    assert as_csv(result).splitlines() == other.stdout.splitlines()
    run = Run(ssart.METHOD, given.inputs, given.settings, result)
    assert "has not converged" in "".join(run_file(run, "table").decode().splitlines()[:8])


def test_a_run_stops_when_its_progress_raises_and_leaves_no_thread():
    def progress(stage, done, total):
        if stage in ("Warming up", "Sampling"):
            raise Refusal("Stopped.")

    given, before = read_folder(harvest.METHOD, TWO_AREAS, {"as_published": True}), threading.active_count()
    with pytest.raises(Refusal, match="Stopped"):
        harvest.METHOD.run(given.inputs, given.settings, progress)
    assert threading.active_count() == before


def test_without_the_extra_the_message_names_the_command_that_adds_it(monkeypatch):
    monkeypatch.setattr(extra, "find_spec", lambda name: None)
    with pytest.raises(Refusal, match=r'pip install "fieldapp\[bayes\]"'):
        ssart.estimate(ALIKE, ssart.Settings())


@pytest.mark.parametrize(
    ("table", "change", "words"),
    [
        ("weirs", lambda rows: [], "no weir count at all"),
        ("weirs", lambda rows: rows + rows[:1], "repeated year and stock"),
        ("weirs", lambda rows: first_changed(rows, stock="rusian"), "unknown stock, rusian.*russian"),
        ("weirs", lambda rows: first_changed(rows, year=1999), "unknown year, 1999"),
        ("weir_tags", lambda rows: None, "killey_benjamin is partial.*no tags"),
        ("weir_tags", lambda rows: first_changed(rows, tags_above_weir=99), "more tags above"),
        ("baseline", lambda rows: [row for row in rows if row.stock != "russian"], "stock is missing.*russian"),
        ("baseline", lambda rows: [row for row in rows if row.locus != "snp03"], "missing from the baseline: snp03"),
        ("baseline", lambda rows: rows[1:], "locus is missing.*snp01 of killey"),
        ("baseline", lambda rows: first_changed(rows, allele_count=9999), "above alleles_scored"),
        ("fish", lambda rows: first_changed(rows, known_stock="moose"), "unknown stock, moose"),
        ("fish", lambda rows: first_changed(rows, date=dt.date(2011, 1, 1)), "no stratum: 2011-0001"),
        ("fish", lambda rows: rows + rows[:1], "repeated fish_id"),
        ("fish", lambda rows: [], "No fish has a genotype"),
        ("travel", lambda rows: first_changed(rows, index_stratum=6), "back in time"),
        ("travel", lambda rows: None, "travel table is needed"),
        ("stocks", lambda rows: first_changed(rows, timing_mean=3.0), "prior values differ in timing_mean"),
        ("stocks", lambda rows: first_changed(rows, spread_rate=3.0), "prior values differ in spread_rate"),
        ("cpue", lambda rows: [row for row in rows if row.year != 2012], "no CPUE for 2012"),
        ("cpue", lambda rows: first_changed(rows, stratum=7), "unknown stratum, 7"),
        ("harvest", lambda rows: rows[:1], "no harvest for 2012"),
        ("strata", lambda rows: rows[:-1], "missing a stratum: 6 of 2012"),
        ("strata", lambda rows: first_changed(rows, end_date=dt.date(2011, 6, 1)), "Overlapping"),
    ],
)
def test_ssart_refuses_before_any_sampling(table, change, words):
    inputs = read_folder(ssart.METHOD, TWO_YEARS).inputs
    with pytest.raises(Refusal, match=words):
        ssart.estimate(inputs.model_copy(update={table: change(getattr(inputs, table))}), ssart.Settings(), never)


@pytest.mark.parametrize(
    ("table", "change", "words"),
    [
        ("harvest", lambda rows: first_changed(rows, harvest=0.0), "stratum 1 of 2009.*join a closed stratum"),
        ("harvest", lambda rows: first_changed(rows, se=0.0), "not above 0"),
        ("harvest", lambda rows: rows[1:], "missing a stratum of area lower: 1 of 2009"),
        ("timing_priors", lambda rows: rows[1:], "missing the prior of tributary in area lower"),
        ("fish", lambda rows: first_changed(rows, area="upper"), "unknown area, upper"),
        ("fish", lambda rows: first_changed(rows, date=dt.date(2009, 1, 1)), "no stratum of area lower"),
        ("genotypes", lambda rows: [], "no genotyped fish"),
        ("baseline", lambda rows: rows[1:], "locus is missing"),
    ],
)
def test_the_harvest_model_refuses_before_any_sampling(table, change, words):
    inputs = read_folder(harvest.METHOD, TWO_AREAS).inputs
    with pytest.raises(Refusal, match=words):
        harvest.estimate(inputs.model_copy(update={table: change(getattr(inputs, table))}), harvest.Settings(), never)


@pytest.fixture
def folder(tmp_path):
    write_folder(ssart.METHOD, tmp_path, ALIKE, ssart.Settings())
    return tmp_path


def test_genotypes_read_alike_wide_or_long(folder):
    wide = read_folder(ssart.METHOD, folder).inputs.genotypes
    rows = [f"{one.fish_id};{locus.upper()};{copies}" for one in wide for locus, copies in one.calls.items()]
    (folder / "genotypes.csv").write_text("\r\n".join(["Fish ID;Locus;Allele count", *rows, "0;snp99;NA"]))
    assert read_folder(ssart.METHOD, folder).inputs.genotypes == wide == ALIKE.genotypes


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("genotypes", "fish_id,snp1\n1,3", 'row 2, column snp1: "3" is not a call of 0, 1 or 2'),
        ("genotypes", "fish_id,snp1\n1,1\n1,1", "row 3: .* has an earlier row"),
        ("genotypes", "fish_id,locus,allele_count\n1,a,1\n1,a,2", "row 3: .* another call"),
        ("cpue", "year,stratum,cpue\n2001,1,0", "row 2, column cpue: .* more than 0"),
        ("harvest", "year,harvest,se\n2001,0,1", "row 2, column harvest: .* more than 0"),
        ("weirs", "year,stock,count,cv,coverage\n2001,stock 4,0,0.05,full", "row 2, column count: .* more than 0"),
    ],
)
def test_a_bad_cell_is_named(folder, name, text, words):
    (folder / f"{name}.csv").write_text(text)
    with pytest.raises(Refusal, match=words):
        read_folder(ssart.METHOD, folder)
