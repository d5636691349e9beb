import subprocess
import sys
from importlib import import_module

import pytest

from fieldapp.analysis.folders import row_models
from fieldapp.analysis.gathering import find_gatherer
from fieldapp.estimators import METHOD_NAMES, Figure, find_method
from fieldapp.estimators.age_composition import METHOD, Fish, Inputs, Settings, Stratum
from forms.errors import Refusal


def test_listing_methods_loads_neither_numpy_nor_scipy():
    script = "import sys, fieldapp.cli.estimate, fieldapp.estimators; print({'numpy', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_every_listed_method_is_declared_under_its_own_name():
    assert [find_method(name).name for name in METHOD_NAMES] == list(METHOD_NAMES)


@pytest.mark.parametrize("name", METHOD_NAMES)
def test_a_method_exports_its_rows_and_four_names_and_nothing_else(name):
    module = import_module(f"fieldapp.estimators.{name.replace('-', '_')}")
    rows = {row.__name__: row for row in row_models(module.METHOD).values()}
    assert sorted(module.__all__) == sorted({"METHOD", "Inputs", "Settings", "estimate", *rows})
    assert all(getattr(module, title) is row and row.__doc__ for title, row in rows.items())
    assert module.estimate.__doc__


@pytest.mark.parametrize("name", METHOD_NAMES)
def test_every_setting_has_words_for_the_help(name):
    fields = [*find_method(name).settings.model_fields.items(), *find_gatherer(name).settings.model_fields.items()]
    assert [key for key, field in fields if not field.description] == []


def test_an_unknown_method_gets_a_suggestion():
    with pytest.raises(Refusal, match="Did you mean darroch"):
        find_method("daroch")


@pytest.mark.parametrize("value", [float("nan"), float("inf")])
def test_a_figure_is_never_nan_or_infinite(value):
    with pytest.raises(Refusal, match="no finite value for abundance"):
        Figure("abundance", {}, 1.0, value)


def test_numbers_that_overflow_are_refused():
    inputs = Inputs(fish=[Fish(age="1.3", sex="F", count=2)], strata=[Stratum(stratum="a", total=1e200)])
    with pytest.raises(Refusal, match="extremely large"):
        METHOD.run(inputs, Settings())
