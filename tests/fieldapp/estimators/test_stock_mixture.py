import math
import shutil
from importlib.resources import files

import numpy as np
import pytest
from openpyxl import Workbook

from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.analysis.reports.sections import section_of
from fieldapp.analysis.runs import Run
from fieldapp.estimators._bayes.posterior import NOT_CONVERGED
from fieldapp.estimators.stock_mixture import METHOD, BaselineFish, Inputs, MixtureFish, Settings
from fieldapp.estimators.stock_mixture._likelihood import log_likelihoods
from forms.errors import Refusal
from tests.project import PUBLIC_DATA

CHINOOK = PUBLIC_DATA / "chinook-snp-mixture"
HEADER = "sample_type,repunit,collection,indiv,a,a.1\n"


def calls(text):
    """A word for each locus and a letter for each allele. A full stop is no call."""
    return {f"L{index}": tuple(word) for index, word in enumerate(text.split()) if word != "."}


def tables(mixture=("AA",), **stocks):
    baseline = [
        BaselineFish(repunit=stock, collection=stock, indiv=str(number), calls=calls(text))
        for stock, fish in (stocks or {"north": ["AA"], "south": ["GG"]}).items()
        for number, text in enumerate(fish)
    ]
    sampled = [MixtureFish(collection="m", indiv=f"f{n}", calls=calls(text)) for n, text in enumerate(mixture)]
    return Inputs(baseline=baseline, mixture=sampled)


def run(inputs, **settings):
    return METHOD.run(inputs, Settings(**settings))


@pytest.fixture
def example(tmp_path):
    return shutil.copytree(str(files("resources") / "examples" / "stock-mixture"), tmp_path / "example")


def test_each_kind_of_call_has_its_probability():
    inputs = tables(["AA .", "GA .", "TT .", ". x", "AG y", ". ."], north=["AA x", "AG x"], south=["GG y"])
    a, g, t = 3 + 1 / 3, 1 + 1 / 3, 1 / 3
    expected = [a * (a + 1) / 30, 2 * a * g / 30, t * (t + 1) / 30, 2.5 / 3, 2 * a * g / 30 * 0.5 / 3, 1]
    assert np.exp(log_likelihoods(inputs, ["L0", "L1"], ["north", "south"])[:, 0]) == pytest.approx(expected)


def test_fish_of_certain_origin_give_a_beta_posterior_even_when_likelihoods_underflow():
    north, south = "AA " * 400, "GG " * 400
    result = run(tables([north] * 7 + [south] * 3, north=[north] * 5, south=[south] * 5), draws=5000)
    share = result.figure("proportion", mixture="m", stock="north")
    # Beta(7.5, 3.5).
    assert (share.estimate, share.se) == pytest.approx((7.5 / 11, math.sqrt(7.5 * 3.5 / 121 / 12)), abs=0.004)
    assert (share.lower, share.upper) == pytest.approx((0.3942, 0.9073), abs=0.01)
    last = result.figure("assignment_probability", mixture="m", fish="f9", stock="south")
    assert (last.estimate, last.detail) == (pytest.approx(1), True)


def test_the_seed_decides_the_figures_whatever_the_order_of_the_baseline(example):
    inputs = read_folder(METHOD, example).inputs
    turned = Inputs(baseline=inputs.baseline[::-1], mixture=inputs.mixture)
    first = run(inputs, draws=20)
    assert first.figures == run(turned, draws=20).figures != run(inputs, draws=20, seed=2).figures
    assert first.posterior.variables[0].draws.shape == (4, 20, 2, 3)


def test_the_default_goes_on_until_stocks_that_are_alike_have_mixed():
    result = run(tables(["AG"] * 20, north=["AG"], south=["AG"]))
    assert result.posterior.variables[0].draws.shape[1] > 500
    assert result.figure("min_ess").estimate >= 400
    assert result.notes == []


def test_a_short_run_leads_its_notes_and_its_report_with_a_warning():
    inputs, settings = tables(["AA CC"]), Settings(draws=10)
    result = METHOD.run(inputs, settings)
    assert result.notes[0].startswith(NOT_CONVERGED)
    assert "1 locus with no calls in the baseline: L1" in result.notes[1]
    assert section_of(Run(METHOD, inputs, settings, result)).alerts[0] == result.notes[0]


def test_progress_can_stop_the_run():
    def stop(stage, done, total):
        if (stage, done) == ("Sampling", 3):
            raise InterruptedError

    with pytest.raises(InterruptedError):
        METHOD.run(tables(), Settings(draws=100_000), stop)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (tables(north=["AA CC"], south=["GG CC"]), "1 locus with no calls in the mixture: L1"),
        (tables(["AA", "."]), r"missing in 1 fish: f1 (1 missing)"),
        (tables(["AG " * 10, "AA " * 10, "GA " * 10], north=["AA " * 10], south=["GG " * 10]), "genotypes: f0 = f2."),
        (tables(["AT"]), '"T" at L0'),
        (tables(["AA", "00"]), 'Read "0" as an allele'),
        (tables(["AA CC"], north=["AA CC"], south=["GG ."]), "equally likely: south (1)"),
    ],
)
def test_doubtful_data_are_noted(inputs, words):
    assert words in " ".join(run(inputs, draws=10).notes)


def with_baseline_fish(**fields):
    inputs = tables()
    return Inputs(baseline=[*inputs.baseline, inputs.baseline[0].model_copy(update=fields)], mixture=inputs.mixture)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (tables([]), "mixture table has no fish"),
        (tables(north=["AA"]), "1 reporting group"),
        (tables([". AA"]), 'the baseline has "L0", and the mixture has "L1"'),
        (tables(["A"]), "one allele and others two at L0"),
        (tables(["12"]), "no allele in common"),
        (tables(north=["AA"], south=["."]), 'collection "south"'),
        (with_baseline_fish(), "repeated fish: 0 of north"),
        (with_baseline_fish(indiv="9", repunit="south"), "one reporting group"),
        (Inputs(baseline=tables().baseline, mixture=tables().mixture * 2), "repeated fish: f0 of m"),
    ],
)
def test_refusals(inputs, words):
    with pytest.raises(Refusal, match=words):
        run(inputs)


def test_baseline_files_and_workbooks_are_joined(example):
    whole = read_folder(METHOD, example).inputs
    header, *rows = (example / "baseline.csv").read_text().splitlines()
    (example / "baseline.csv").unlink()
    (example / "Baseline-1.csv").write_text("\n".join(["Our baseline", header, *rows[:9], header, *rows[9:70]]))
    book = Workbook()
    for row in (header, *rows[70:]):
        book.active.append([int(cell) if cell.isdigit() else cell for cell in row.split(",")])
    book.save(example / "baseline_2.xlsx")
    joined = read_folder(METHOD, example)
    assert joined.inputs == whole
    assert joined.notes[0] == "Joined Baseline-1.csv and baseline_2.xlsx as one table."
    with pytest.raises(Refusal, match="already holds Baseline-1"):
        write_folder(METHOD, example, whole, Settings())


@pytest.mark.parametrize(("locus", "cells", "call"), [("a,a.1", "1,2", ("1", "2")), ("a,", "1,", ("1",))])
def test_empty_columns_on_the_right_are_ignored(example, locus, cells, call):
    (example / "mixture.csv").write_text(f"sample_type,repunit,collection,indiv,{locus},,\nmixture,,m,f,{cells},,\n")
    assert [fish.calls for fish in read_folder(METHOD, example).inputs.mixture] == [{"a": call}]


def test_awkward_names_and_alleles_are_saved_exactly(tmp_path):
    odd = {"-Ots.1": ("-", "+A"), "-Ots.1.1": ("01",), "indiv_": ("a,b", '"'), "OTS_a": ("1", "1.0")}
    inputs = Inputs(
        baseline=[BaselineFish(repunit="=r", collection="007", indiv="@1", calls=odd)],
        mixture=[MixtureFish(collection="m;1", indiv=name, calls=own) for name, own in (("a", odd), ("b", {}))],
    )
    write_folder(METHOD, tmp_path, inputs, Settings())
    assert read_folder(METHOD, tmp_path).inputs == inputs


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        ("mixture", f"{HEADER}reference,r,c,f,1,1", "mixture.csv, row 2: the sample_type must be mixture"),
        ("baseline2", f"{HEADER}mixture,NA,c,f,1,1", "baseline2.csv, row 2: the sample_type must be reference"),
        ("baseline", f"{HEADER}reference,NA,c,f,1,1", "row 2: a baseline fish needs a repunit"),
        ("mixture", f"{HEADER}mixture,NA,c,f,1,1\nmixture,NA,c,g,1,NA", "row 3: .a. has only one"),
        ("mixture", "sample_type,repunit,collection,indiv,a,b,c\nmixture,NA,c,f,1,1,1", "the same name"),
        ("mixture", "fish_id,a\nf,1", "not a rubias table: it has no column sample_type"),
        ("mixture", "", "mixture.csv is empty"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(example, file, text, words):
    (example / f"{file}.csv").write_text(text)
    with pytest.raises(Refusal, match=words):
        read_folder(METHOD, example)


@pytest.mark.skipif(not CHINOOK.exists(), reason="The public data sets are not here.")
def test_the_chinook_mixtures_of_rubias():
    inputs = read_folder(METHOD, CHINOOK).inputs
    result = run(inputs)
    stocks = ("CentralValleyfa", "KlamathR", "RogueR", "CaliforniaCoast", "NCaliforniaSOregonCoast", "UColumbiaRsufa")
    means = {
        "rec1": [0.821, 0.067, 0.061, 0.030, 0.009, 0.004],
        "rec2": [0.816, 0.069, 0.049, 0.030, 0.021],
        "rec3": [0.792, 0.074, 0.070, 0.035, 0.020],
    }
    shares = {name: [result.figure("proportion", mixture=name, stock=stock) for stock in stocks] for name in means}
    for name, expected in means.items():
        assert [one.estimate for one in shares[name][: len(expected)]] == pytest.approx(expected, abs=0.005)
    assert [one.lower for one in shares["rec1"]] == pytest.approx([0.79, 0.0495, 0.0436, 0.0186, 0.0031, 0], abs=0.005)
    uppers = [0.848, 0.0865, 0.0814, 0.0437, 0.0184, 0.0122]
    assert [one.upper for one in shares["rec1"]] == pytest.approx(uppers, abs=0.005)
    assert [result.figure("fish", mixture=name).estimate for name in means] == [743, 772, 741]
    notes = " ".join(result.notes)
    assert NOT_CONVERGED not in notes
    assert "(84 missing)" in notes
    assert "T124864 = T124866 = T125335" in notes

    collections = sorted({fish.collection for fish in inputs.baseline})
    logs = log_likelihoods(inputs, sorted({locus for fish in inputs.mixture for locus in fish.calls}), collections)
    assert (inputs.mixture[0].indiv, round(logs[0, collections.index("Feather_H_sp")], 2)) == ("T124711", -136.96)
