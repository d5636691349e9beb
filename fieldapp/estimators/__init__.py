"""Pure statistics on plain tables: no store, no screens, no files.

Each method is a module named after it, with `Inputs`, `Settings`, `estimate(inputs, settings)` and a `METHOD` that
declares them. Those and the classes of its rows are its `__all__`. Any other name is internal, and may change.

A method is imported only when asked for, so that starting the app does not load NumPy or SciPy.
"""

from importlib import import_module
from typing import Any

from fieldapp.estimators.method import Method
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import did_you_mean, listed, quoted

__all__ = ["METHOD_NAMES", "Figure", "Method", "Result", "find_method"]

METHOD_NAMES = (
    "creel",
    "age-composition",
    "darroch",
    "gillnet-index",
    "gillnet-calibration",
    "telemetry-fates",
    "exploitation",
    "run-timing",
    "projection",
    "run-reconstruction",
    "brood-table",
    "logbook-apportionment",
    "smolt-release",
    "tagged-fraction",
    "petersen",
    "cwt-contribution",
    "stock-mixture",
    "harvest-stock-composition",
    "ssart",
)


def find_method(name: str) -> Method[Any, Any]:
    """The declaration of the method with this name."""
    if name not in METHOD_NAMES:
        known = listed(METHOD_NAMES, "and", most=len(METHOD_NAMES))
        raise Refusal(f"There is no method {quoted(name)}.{did_you_mean(name, METHOD_NAMES)} The methods are {known}.")
    method: Method[Any, Any] = import_module(f"{__name__}.{name.replace('-', '_')}").METHOD
    return method
