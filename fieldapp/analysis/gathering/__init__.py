"""From a store's records to a method's inputs. Each method has a module here, named after it, with a `GATHERER`."""

from importlib import import_module
from typing import Any

from fieldapp.analysis.gathering.gatherer import Gatherer, StoreSettings
from fieldapp.analysis.gathering.season import SeasonRecords
from fieldapp.estimators import find_method

__all__ = ["Gatherer", "SeasonRecords", "StoreSettings", "find_gatherer"]


def find_gatherer(method_name: str) -> Gatherer[Any, Any]:
    module = find_method(method_name).name.replace("-", "_")
    gatherer: Gatherer[Any, Any] = import_module(f"{__name__}.{module}").GATHERER
    return gatherer
